#pragma once

#include <optional>

#include "common/bytes.h"
#include "tsm/ratio.h"

/// The headers of MPEG-1 and MPEG-2 video (ISO/IEC 13818-2, section 6.2). Their fields have fixed places, so
/// they are changed where they lie.
namespace tsm::conform {

/// Where the next start code (0, 0, 1) begins, or the size of `bytes`.
std::size_t next_start_code(ByteView bytes, std::size_t from);

struct Mpeg2Frame {
  bool repeats_field = false;
  bool progressive = true;
  /// Any but a B-frame.
  bool reference = true;

  static Mpeg2Frame read(ByteView packet);
};

class Mpeg2Headers {
 public:
  /// `remove_pulldown` clears the flags that repeat fields.
  Mpeg2Headers(bool mpeg1, Ratio frame_rate, bool remove_pulldown);

  /// Whether the headers can state the rate, to within a part in a thousand. Else they state the nearest.
  [[nodiscard]] bool fits_rate() const { return fits_rate_; }
  /// Corrects a packet, or the headers that a container keeps apart.
  void correct(std::span<std::uint8_t> bytes);

 private:
  void correct_timecode(std::span<std::uint8_t> fields);

  int timecode_rate_;
  bool remove_pulldown_;
  /// The rate is that of the code, times (n + 1) / (d + 1).
  unsigned code_ = 0;
  unsigned n_ = 0;
  unsigned d_ = 0;
  bool fits_rate_ = false;

  bool progressive_sequence_ = false;
  std::optional<std::int64_t> first_second_;
  std::int64_t fields_ = 0;
};

}  // namespace tsm::conform
