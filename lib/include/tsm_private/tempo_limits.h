#pragma once

namespace tsm {

/// The tempos that a user may ask for in a property, an option or a time map. Stretcher::min_tempo and
/// max_tempo are wider, because a playback rate or a pitch shift multiplies the tempo.
inline constexpr double min_user_tempo = 0.05;
inline constexpr double max_user_tempo = 32;

constexpr bool is_user_tempo(double tempo) { return tempo >= min_user_tempo && tempo <= max_user_tempo; }

}  // namespace tsm
