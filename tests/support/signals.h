#pragma once

#include <vector>

// Seeded test signals. They are mono; interleave() makes more channels of them.
namespace tsm::testing {

using Samples = std::vector<float>;

Samples tone(double hertz, double seconds, int rate, float amplitude = 0.5F);
Samples chord(const std::vector<double>& partials, double seconds, int rate, float amplitude_each = 0.1F);
Samples sweep(double from_hertz, double to_hertz, double seconds, int rate, float amplitude = 0.5F);
Samples noise(double seconds, int rate, unsigned seed, float rms = 0.1F);
/// Glottal pulses through three formants, with a pitch that glides and a level that moves like syllables.
Samples voice(double pitch_hertz, double seconds, int rate);
/// A burst of noise that decays in 3 ms, at each of `times`.
Samples hits(const std::vector<double>& times, double seconds, int rate, unsigned seed);

Samples scaled(Samples samples, float gain);
/// As long as `a`.
Samples mixed(Samples a, const Samples& b);
Samples interleave(const std::vector<Samples>& channels);
Samples channel_of(const Samples& frames, int channel, int channels);

}  // namespace tsm::testing
