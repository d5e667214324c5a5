#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "plan/audio_settings.h"

namespace tsm::conform {

/// By ITU-R BS.1770 and EBU Tech 3342. Silence has minus infinity for its levels.
struct Loudness {
  double integrated_lufs;
  double range_lu;
  double true_peak_dbtp;
};

/// Levels by time and by frequency, on a logarithmic scale.
struct Spectrogram {
  static constexpr int columns = 1000;
  static constexpr int rows = 220;
  static constexpr double lowest_hertz = 40;
  /// The levels that 0 and 255 stand for, in dB against a sine at full scale.
  static constexpr double lowest_db = -120;
  static constexpr double highest_db = -20;

  TimeSpan span;
  double highest_hertz;
  /// Row by row, from the highest frequency down.
  std::vector<std::uint8_t> levels;
};

struct Measures {
  std::optional<Loudness> loudness;
  std::optional<Spectrogram> spectrogram;
};

struct PeakOutcome {
  Peaks treatment;
  double ceiling_db;
  double highest_dbtp;
  double reduction_db;
  double seconds_limited;
  double seconds_in_all;
  /// Beyond full scale.
  std::int64_t samples_over;
};

/// A fault that several channels have at once counts once.
struct RepairCounts {
  std::int64_t clicks = 0;
  std::int64_t dropouts = 0;
  double seconds = 0;
};

/// In dB against full scale.
struct NoiseLevels {
  /// Of what was taken out.
  double removed_db;
  /// Of the quietest tenth of the track.
  double quiet_before_db;
  double quiet_after_db;
};

/// What was done to an audio track, and what was measured on the way.
struct AudioOutcome {
  std::optional<PeakOutcome> peaks;
  std::optional<RepairCounts> repairs;
  std::optional<NoiseLevels> noise;
  Measures before;
  Measures after;
};

}  // namespace tsm::conform
