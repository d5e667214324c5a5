#pragma once

#include <cstdint>

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

namespace tsm {

/// Flushes denormal numbers to zero in this thread while it lives. They are up to 100 times slower.
class FlushDenormals {
 public:
  FlushDenormals() noexcept : saved_(mode()) { set_mode(saved_ | flush_bits); }
  ~FlushDenormals() { set_mode(saved_); }
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

 private:
#if defined(__SSE2__)
  static constexpr std::uint64_t flush_bits = 0x8040;  // FTZ and DAZ
  static std::uint64_t mode() noexcept { return _mm_getcsr(); }
  static void set_mode(std::uint64_t bits) noexcept { _mm_setcsr(static_cast<unsigned>(bits)); }
#elif defined(__aarch64__)
  static constexpr std::uint64_t flush_bits = 1 << 24;  // FZ
  static std::uint64_t mode() noexcept {
    std::uint64_t bits = 0;
    asm volatile("mrs %0, fpcr" : "=r"(bits));
    return bits;
  }
  static void set_mode(std::uint64_t bits) noexcept { asm volatile("msr fpcr, %0" : : "r"(bits)); }
#elif defined(__arm__) && defined(__ARM_FP)
  static constexpr std::uint64_t flush_bits = 1 << 24;  // FZ
  static std::uint64_t mode() noexcept {
    std::uint32_t bits = 0;
    asm volatile("vmrs %0, fpscr" : "=r"(bits));
    return bits;
  }
  static void set_mode(std::uint64_t bits) noexcept {
    asm volatile("vmsr fpscr, %0" : : "r"(static_cast<std::uint32_t>(bits)));
  }
#else
  static constexpr std::uint64_t flush_bits = 0;
  static std::uint64_t mode() noexcept { return 0; }
  static void set_mode(std::uint64_t /*bits*/) noexcept {}
#endif

  std::uint64_t saved_;
};

}  // namespace tsm
