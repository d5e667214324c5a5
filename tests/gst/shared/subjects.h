#pragma once

#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <ostream>

#include "gstreamer.h"

namespace tsm::testing {

struct Subject {
  const char* name;
  /// Set so that it has work to do.
  const char* working;
  /// Set so that it leaves a clean tone alone.
  const char* idle;
  double tempo;
  /// A property that may change at any time, and one that needs a new processor, with two values each.
  std::array<const char*, 3> live_property;
  std::array<const char*, 3> structural_property;
};

inline std::ostream& operator<<(std::ostream& stream, const Subject& subject) {
  return stream << subject.name;
}

inline constexpr std::array<Subject, 4> subjects{{
    {"tsmstretch",
     "tsmstretch tempo=1.25",
     "tsmstretch",
     1.25,
     {"tempo", "0.9", "1.5"},
     {"low-latency", "true", "false"}},
    {"pitchshift",
     "pitchshift semitones=3",
     "pitchshift",
     1,
     {"semitones", "-2", "4"},
     {"low-latency", "true", "false"}},
    {"denoise", "denoise", "denoise reduction=0", 1, {"reduction", "6", "20"}, {"method", "wiener", "auto"}},
    {"declick", "declick", "declick", 1, {"sensitivity", "0.2", "0.7"}, {"max-gap", "0", "20000000"}},
}};

inline constexpr int rate = 16000;
inline constexpr AudioFormat mono_floats{GST_AUDIO_FORMAT_F32, rate, 1};

/// Audio that every element passes at about its level.
inline Samples speech(double length) {
  return mixed(voice(140, length, rate), noise(length, rate, 1, 0.003F));
}

class EveryElement : public ::testing::TestWithParam<Subject> {
 protected:
  static std::string working() { return GetParam().working; }
  static std::int64_t frames_from(std::int64_t input_frames) {
    return std::llround(static_cast<double>(input_frames) / GetParam().tempo);
  }
  static GstClockTime time_from(double input_seconds) { return seconds(input_seconds / GetParam().tempo); }
};

}  // namespace tsm::testing
