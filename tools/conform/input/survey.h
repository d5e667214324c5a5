#pragma once

#include <optional>
#include <vector>

#include "common/report.h"
#include "input/audio_survey.h"
#include "input/video_survey.h"

namespace tsm::conform {

struct TrackSurvey {
  std::int64_t packets = 0;
  std::int64_t bytes = 0;
  /// Of all packets, also those that an edit list hides.
  Time start{};
  Time end{};
  /// Without those.
  Time shown_end{};
  /// The sum of the packets' durations, which leaves gaps out.
  Time filled{};
  /// For a packet that states no duration, the time until the next one counts.
  Time longest_packet{};

  /// Nothing for audio that cannot be decoded.
  std::optional<SourceAudio> audio;
  /// Empty for other kinds of track.
  SourceVideo video;
};

/// What only reading a whole file tells: that it is whole, and its true frame rate, length and bit rates.
struct Survey {
  std::vector<TrackSurvey> tracks;
  /// Where video and audio end.
  Time length{};
  /// How many packets a recording marks as damaged.
  std::int64_t damaged_packets = 0;
  /// Of a raw audio stream: the holes whose length is known, and the bytes of those whose length is not.
  std::int64_t holes = 0;
  std::int64_t unexplained_bytes = 0;
  /// If the clock jumps or has holes. All else is then wrong, until the file is surveyed again with this.
  std::optional<ClockRepair> clock_repair;
};

/// Reads `input` to its end, and completes what its header left open about its tracks.
Survey survey_file(Input& input, Report& report);

}  // namespace tsm::conform
