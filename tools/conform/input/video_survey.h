#pragma once

#include <optional>
#include <vector>

#include "bitstream/display_order.h"
#include "input/cadence.h"
#include "input/input.h"

namespace tsm::conform {

struct SourceFrame {
  /// When it is shown, without the rounding, pulldown or wrong order of its timestamp.
  Time time;
  bool key;
};

/// What copying a video track needs to know of all of it.
struct SourceVideo {
  /// One for each packet, in the order of the file.
  std::vector<SourceFrame> frames;
  /// When the earliest frame begins, and the latest one that no edit list hides ends.
  TimeSpan span{};
  /// Nothing for a single frame whose header names no rate.
  std::optional<Cadence::Rate> rate;
  /// Whether the packets' own durations are not to be used.
  bool evened = false;
  bool pulldown = false;
  /// Whether every frame of MPEG-2 says that it is progressive.
  bool progressive = false;
  bool packed_b_frames = false;
  /// Whether the container gives the codec new headers along the way.
  bool new_headers = false;
  int reorder_depth = 0;
  std::int64_t hidden_at_start = 0;
  std::int64_t hidden_at_end = 0;
  /// Why its frames cannot be put in order, if so.
  std::string fault;
};

/// Finds the true time of every frame of a video track.
class VideoSurvey {
 public:
  VideoSurvey(const Input& input, const AVStream& stream);

  void add(const AVPacket& packet);
  [[nodiscard]] SourceVideo finish();

 private:
  struct StoredFrame {
    /// In the track's time base. `pts` may be missing.
    std::int64_t pts;
    std::int32_t duration;
    bool key;
    bool hidden;
    /// For MPEG-1 and MPEG-2: any but a B-frame.
    std::optional<bool> reference{};
  };

  void read_headers(const AVPacket& packet);
  void note_slot(const AVPacket& packet);
  void take_order_from_headers();
  void measure_times();
  void even_out_frames();
  void remove_rounding();
  void note_cut(Time near);

  const Input& input_;
  const AVStream& stream_;
  SourceVideo found_;
  std::vector<StoredFrame> stored_;
  /// Whether the container stores no presentation times, or none to be trusted, so that FFmpeg guesses them.
  bool times_are_guessed_;
  /// For such a container: the time of each packet's place in the file.
  std::vector<std::int64_t> slots_;
  std::int64_t slot_offset_ = 0;
  /// Dropped as soon as the timestamps show that they know the order.
  std::optional<DisplayOrder> order_;
  std::int64_t latest_pts_ = AV_NOPTS_VALUE;
  bool repeated_fields_ = false;
  bool interlaced_frames_ = false;
  int probes_ = 0;
};

/// Frames a second, also where the packets are fields.
Ratio frame_rate_of(const AVStream& stream, const Cadence::Rate& rate);

}  // namespace tsm::conform
