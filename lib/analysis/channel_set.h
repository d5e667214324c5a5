#pragma once

#include <bit>
#include <cstdint>

#include "tsm/processor.h"

namespace tsm {

/// Some of a stream's channels. A range-based `for` gives their numbers in rising order.
class ChannelSet {
 public:
  ChannelSet() = default;
  static ChannelSet all(int channels) noexcept { return ChannelSet(~std::uint64_t{0} >> (64 - channels)); }
  static ChannelSet only(int channel) noexcept { return ChannelSet(std::uint64_t{1} << channel); }

  [[nodiscard]] bool empty() const noexcept { return bits_ == 0; }
  [[nodiscard]] int size() const noexcept { return std::popcount(bits_); }
  [[nodiscard]] int first() const noexcept { return std::countr_zero(bits_); }
  [[nodiscard]] bool contains(int channel) const noexcept { return (bits_ >> channel & 1) != 0; }

  friend ChannelSet operator|(ChannelSet a, ChannelSet b) noexcept { return ChannelSet(a.bits_ | b.bits_); }
  friend ChannelSet operator&(ChannelSet a, ChannelSet b) noexcept { return ChannelSet(a.bits_ & b.bits_); }
  friend ChannelSet operator-(ChannelSet a, ChannelSet b) noexcept { return ChannelSet(a.bits_ & ~b.bits_); }
  friend bool operator==(ChannelSet, ChannelSet) = default;

  // A set is its own iterator.
  [[nodiscard]] ChannelSet begin() const noexcept { return *this; }
  [[nodiscard]] static ChannelSet end() noexcept { return {}; }
  int operator*() const noexcept { return first(); }
  void operator++() noexcept { bits_ &= bits_ - 1; }

 private:
  static_assert(max_channels <= 64);
  explicit ChannelSet(std::uint64_t bits) : bits_(bits) {}

  std::uint64_t bits_ = 0;
};

}  // namespace tsm
