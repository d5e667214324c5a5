#pragma once

#include <optional>
#include <vector>

#include "common/libav.h"

/// The clock of a recording or a DVD may jump forward or start again. All tracks jump at one place in the
/// file, and must be moved by one amount to stay in sync.
namespace tsm::conform {

/// What to add to a file's times to make them run on without a jump.
struct ClockRepair {
  struct Step {
    /// Counted within the track.
    std::int64_t first_packet;
    Time offset;
  };
  /// By track, and in the order of its packets.
  std::vector<std::vector<Step>> steps;
  /// Where parts now meet.
  std::vector<Time> joins;
};

/// Finds the jumps. An epoch is a part of the file with one clock, and a run is a track's share of an epoch.
class ClockSurvey {
 public:
  enum class Role { video, audio, other };

  /// A longer pause in all tracks is taken for a jump and closed. A shorter one is a dropout, and stays.
  static constexpr Time longest_dropout = std::chrono::seconds(10);

  /// Takes every packet in the order of the file.
  void add(const AVPacket& packet, Role role);
  /// Nothing if the clock runs on.
  [[nodiscard]] std::optional<ClockRepair> finish();

 private:
  struct Run {
    std::int64_t first_packet;
    std::size_t epoch;
    /// What it shows.
    TimeSpan span;
    /// The decoding time of its latest packet, and that packet's length.
    Time latest;
    Time length;
    /// A few packets with damaged times, after which the old clock goes on.
    bool stray = false;
    Time offset{};
  };
  struct Track {
    Role role = Role::other;
    std::int64_t packets = 0;
    std::vector<Run> runs;
  };
  struct Epoch {
    /// The decoding times in it so far.
    TimeSpan clock;
    /// If audio began it with a short step back: where the video was then.
    std::optional<Time> video_at_doubt{};
    std::size_t parent = 0;
  };

  std::size_t epoch_for(Track& track, Time time);
  std::size_t open_epoch(const Track& track, Time time);
  void settle_doubt(const Run& video, Time patience);
  [[nodiscard]] Time offset_of(std::size_t epoch, Time end_so_far) const;
  [[nodiscard]] std::size_t epoch_of_subtitles(const Track& track, std::size_t run) const;

  std::vector<Track> tracks_;
  std::vector<Epoch> epochs_;
  std::size_t current_ = 0;
  std::optional<std::size_t> video_;
};

}  // namespace tsm::conform
