#pragma once

#include <cstdint>
#include <vector>

#include "support/signals.h"

// The scenes of any number of films, each made from its number alone.
namespace tsm::testing {

inline constexpr int film_rate = 8000;
inline constexpr double scene_seconds = 10;

enum class Language { original, dubbed };

/// Notes and hits at -30 dBFS. Only their times are divided by `speed`, as if a stretcher had been at work.
Samples scene_music(unsigned scene, double speed = 1);
/// Syllables at -24 dBFS, in phrases that have about the same times in both languages.
Samples scene_speech(unsigned scene, Language language, double speed = 1);

/// Reads `samples` at this many frames a frame, along straight lines.
Samples played_at(const Samples& samples, double step);

inline constexpr int video_width = 64;
/// Moving blobs, in shots of some seconds, with `bar_rows` black rows above and below 36 of image.
std::vector<std::uint8_t> film_frame(double seconds, int bar_rows = 0);

}  // namespace tsm::testing
