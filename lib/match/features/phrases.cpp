#include "match/features/phrases.h"

#include <algorithm>
#include <cmath>

#include "match/features/fingerprint.h"

namespace tsm::match {
namespace {

// Speech lies this far above the background and less than this far below the loud words nearby, in dB.
constexpr float above_background = 8;
constexpr float below_loud = 26;
// A breath or a click does not rise this many dB above the threshold.
constexpr float least_rise = 6;
constexpr float faintest_speech = -42;
// A shorter silence is a stop consonant.
constexpr double shortest_pause_seconds = 0.2;
constexpr double shortest_phrase_seconds = 0.15;

float speech_threshold(const Levels& levels, double time, double seconds) {
  const auto around = [&](double reach, double share) {
    return levels.quantile(std::max(time - reach, 0.0), std::min(time + reach, seconds), share);
  };
  return std::max({around(3, 0.1) + above_background, around(6, 0.93) - below_loud, faintest_speech});
}

}  // namespace

std::vector<Phrase> find_phrases(const Levels& levels, double seconds) {
  constexpr int frames_per_threshold = 16;
  std::vector<Phrase> phrases;
  std::vector<float> rises;
  float threshold = 0;
  for (int i = 0; i * print_seconds < seconds; ++i) {
    const double time = i * print_seconds;
    if (i % frames_per_threshold == 0) threshold = speech_threshold(levels, time, seconds);
    const float rise = levels.at(time) - threshold;
    if (rise <= 0) continue;
    if (phrases.empty() || time - print_seconds / 2 - phrases.back().end > shortest_pause_seconds) {
      phrases.push_back({time - print_seconds / 2});
      rises.push_back(0);
    }
    phrases.back().end = time + print_seconds / 2;
    rises.back() = std::max(rises.back(), rise);
  }

  std::vector<Phrase> spoken;
  for (std::size_t i = 0; i < phrases.size(); ++i) {
    Phrase phrase = phrases[i];
    if (rises[i] < least_rise || phrase.end - phrase.begin < shortest_phrase_seconds) continue;
    phrase.pause_before = phrase.begin - (spoken.empty() ? 0 : spoken.back().end);
    phrase.pause_after = seconds - phrase.end;
    if (!spoken.empty()) spoken.back().pause_after = phrase.pause_before;
    spoken.push_back(phrase);
  }
  return spoken;
}

}  // namespace tsm::match
