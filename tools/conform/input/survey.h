#pragma once

#include <optional>
#include <vector>

#include "common/report.h"
#include "input/cadence.h"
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

  // For pictures.
  std::optional<Cadence::Rate> rate;
  int reorder_depth = 0;
  std::int64_t hidden_at_start = 0;
  std::int64_t hidden_at_end = 0;
};

/// What only reading a whole file tells: that it is whole, and its true frame rate, length and bit rates.
struct Survey {
  std::vector<TrackSurvey> tracks;
  /// Where picture and sound end.
  Time length{};
};

/// Throws a Failure if the file is cut short or damaged, or has neither picture nor sound.
Survey survey_file(const std::string& path, Report& report);

/// Frames a second, also where the packets are fields.
Ratio frame_rate_of(const AVStream& stream, const Cadence::Rate& rate);

}  // namespace tsm::conform
