#pragma once

#include <optional>
#include <vector>

#include "common/report.h"
#include "input/audio_survey.h"
#include "input/cadence.h"
#include "input/frame_grid.h"
#include "input/input.h"

namespace tsm::conform {

struct TrackSurvey {
  std::int64_t packets = 0;
  std::int64_t bytes = 0;
  /// Of all packets, also those that an edit list hides.
  Time start{};
  Time end{};
  /// The sum of the packets' durations, which leaves gaps out.
  Time filled{};

  /// Nothing for audio that cannot be decoded.
  std::optional<SourceAudio> audio;

  // For pictures.
  std::optional<Cadence::Rate> rate;
  /// Where the frames' own times are not to be used.
  std::optional<FrameGrid> grid;
  bool pulldown = false;
  /// Whether every frame of MPEG-2 says that it is progressive.
  bool progressive = false;
  /// Whether the container gives the codec new headers along the way.
  bool new_headers = false;
  int reorder_depth = 0;
  std::int64_t hidden_at_start = 0;
  std::int64_t hidden_at_end = 0;
  /// Why its frames cannot be put in order, if so.
  std::string fault;
};

/// What only reading a whole file tells: that it is whole, and its true frame rate, length and bit rates.
struct Survey {
  std::vector<TrackSurvey> tracks;
  /// Where video and audio end.
  Time length{};
  /// How many packets a recording marks as damaged.
  std::int64_t damaged_packets = 0;
  /// If the clock jumps. All else is then wrong, until the file is surveyed again with this.
  std::optional<ClockRepair> clock_repair;
};

/// Reads `input` to its end, and completes what its header left open about its tracks.
Survey survey_file(Input& input, Report& report);

/// Frames a second, also where the packets are fields.
Ratio frame_rate_of(const AVStream& stream, const Cadence::Rate& rate);

}  // namespace tsm::conform
