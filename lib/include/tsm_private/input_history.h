#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace tsm {

/// Frames as a host delivers them: in one interleaved plane, or in a plane for each channel.
struct InputBlock {
  std::span<void* const> planes;
  std::int64_t frames;
};

/// The latest input in its own sample format, interleaved and in the order of play. Frames are numbered from
/// the last clear().
class InputHistory {
 public:
  explicit InputHistory(std::size_t bytes_per_frame) : bytes_per_frame_(bytes_per_frame) {}

  void clear() { stored_from_ = begin_ = end_ = 0; }
  /// `first` counts in the order of play, so from the buffer's end if it plays `backward`.
  void append(const InputBlock& block, std::int64_t first, std::int64_t count, bool backward);
  void forget_before(std::int64_t frame);

  [[nodiscard]] std::int64_t begin() const { return begin_; }
  [[nodiscard]] std::int64_t end() const { return end_; }
  [[nodiscard]] const std::byte* at(std::int64_t frame) const { return bytes_.data() + offset_of(frame); }

 private:
  [[nodiscard]] std::size_t offset_of(std::int64_t frame) const {
    return (frame - stored_from_) * bytes_per_frame_;
  }

  std::size_t bytes_per_frame_;
  std::vector<std::byte> bytes_;
  std::int64_t stored_from_ = 0;
  std::int64_t begin_ = 0;
  std::int64_t end_ = 0;
};

}  // namespace tsm
