#pragma once

#include <algorithm>
#include <cstddef>
#include <new>
#include <span>
#include <vector>

namespace tsm {

/// Enough for the widest vectors, and what FFTW's plans expect.
inline constexpr std::size_t vector_alignment = 64;

template <typename T>
struct AlignedAllocator {
  using value_type = T;

  AlignedAllocator() = default;
  template <typename U>
  explicit AlignedAllocator(const AlignedAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) {
    return static_cast<T*>(::operator new (count * sizeof(T), std::align_val_t{vector_alignment}));
  }
  void deallocate(T* block, std::size_t /*count*/) {
    ::operator delete (block, std::align_val_t{vector_alignment});
  }
  friend bool operator==(AlignedAllocator, AlignedAllocator) { return true; }
};

/// Leaves new elements uninitialised.
template <typename T>
struct UnfilledAllocator : AlignedAllocator<T> {
  template <typename U>
  void construct(U* place) noexcept {
    ::new (static_cast<void*>(place)) U;
  }
};

template <typename T>
using AlignedVector = std::vector<T, AlignedAllocator<T>>;

/// Aligned rows of equal length, such as one for each channel.
template <typename T>
class Rows {
 public:
  Rows(int count, int length)
      : count_(count), length_(length), stride_(padded(length)), values_(stride_ * count) {}

  [[nodiscard]] int count() const noexcept { return count_; }
  [[nodiscard]] int length() const noexcept { return length_; }
  [[nodiscard]] std::size_t stride() const noexcept { return stride_; }
  std::span<T> operator[](int row) noexcept { return {values_.data() + stride_ * row, row_size()}; }
  std::span<const T> operator[](int row) const noexcept {
    return {values_.data() + stride_ * row, row_size()};
  }
  void clear() noexcept { std::fill(values_.begin(), values_.end(), T{}); }

 private:
  // One spare cache line keeps rows of a power-of-two length from sharing cache sets.
  static std::size_t padded(int length) {
    constexpr std::size_t line = vector_alignment / sizeof(T);
    return ((length + line - 1) / line + 1) * line;
  }
  [[nodiscard]] std::size_t row_size() const noexcept { return static_cast<std::size_t>(length_); }

  int count_;
  int length_;
  std::size_t stride_;
  AlignedVector<T> values_;
};

}  // namespace tsm
