#include "generated_film.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <random>
#include <utility>

#include "support/measures.h"

namespace tsm::testing {
namespace {

// The standard's distributions differ between libraries.
class Dice {
 public:
  Dice(unsigned a, unsigned b) {
    std::seed_seq seeds{a, b};
    random_.seed(seeds);
  }
  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(random_()) / 0x1p32;
  }
  const Samples& one_of(const std::vector<Samples>& sounds) { return sounds[random_() % sounds.size()]; }

 private:
  std::mt19937 random_;
};

Samples at_rms(Samples sound, double level) {
  const auto gain = static_cast<float>(level / rms(sound));
  return scaled(std::move(sound), gain);
}

// A pulse train, or noise for the pitch 0, through two resonances.
Samples excited(Dice& dice, double seconds, double from_hertz, double to_hertz) {
  Samples source(static_cast<std::size_t>(seconds * film_rate));
  double phase = 0;
  for (std::size_t i = 0; i < source.size(); ++i) {
    phase += std::lerp(from_hertz, to_hertz, static_cast<double>(i) / film_rate / seconds) / film_rate;
    source[i] = static_cast<float>(std::floor(phase) + dice.between(-0.02, 0.02));
    phase -= std::floor(phase);
  }
  Samples sound(source.size());
  for (const double hertz : {dice.between(300, 800), dice.between(900, 2800)}) {
    constexpr double radius = 0.92;
    const double feedback = 2 * radius * std::cos(2 * std::numbers::pi * hertz / film_rate);
    for (double last = 0, before = 0; float& sample : sound) {
      before =
          std::exchange(last, source[&sample - sound.data()] + feedback * last - radius * radius * before);
      sample += static_cast<float>(last);
    }
  }
  return sound;
}

std::vector<Samples> make_sounds(unsigned seed, const auto& make, const auto& envelope) {
  Dice dice(seed, 0);
  std::vector<Samples> sounds(200);
  for (Samples& sound : sounds) {
    sound = make(dice);
    for (std::size_t i = 0; i < sound.size(); ++i) {
      sound[i] *= static_cast<float>(envelope(static_cast<double>(i) / static_cast<double>(sound.size())));
    }
    sound = at_rms(std::move(sound), 1);
  }
  return sounds;
}

std::vector<Samples> make_syllables(unsigned seed, double hertz) {
  return make_sounds(
      seed,
      [=](Dice& dice) {
        const double seconds = dice.between(0.1, 0.28);
        const double from = hertz * dice.between(0.8, 1.3);
        return excited(dice, seconds, from, hertz * dice.between(0.8, 1.3));
      },
      [](double share) { return std::sin(std::numbers::pi * share); });
}

void add_sound(Samples& to, double seconds, const Samples& sound, double gain) {
  const auto start = static_cast<std::size_t>(seconds * film_rate);
  for (std::size_t i = 0; i < sound.size() && start + i < to.size(); ++i)
    to[start + i] += static_cast<float>(gain) * sound[i];
}

Samples empty_scene(double speed) { return Samples(std::lround(scene_seconds * film_rate / speed)); }

}  // namespace

Samples scene_music(unsigned scene, double speed) {
  static const std::vector<Samples> sounds = make_sounds(
      1,
      [](Dice& dice) {
        const double hertz = dice.between(0, 1) < 0.3 ? 0 : dice.between(80, 600);
        return excited(dice, dice.between(0.3, 1.2), hertz, hertz);
      },
      [](double share) { return std::exp(-3 * share) * (1 - share); });
  Dice dice(scene, 1);
  Samples music = empty_scene(speed);
  for (double time = 0; time < scene_seconds; time += dice.between(0.05, 0.35)) {
    const double gain = dice.between(0.008, 0.024);
    add_sound(music, time / speed, dice.one_of(sounds), gain);
  }
  return music;
}

Samples scene_speech(unsigned scene, Language language, double speed) {
  static const std::array voices{make_syllables(2, 115), make_syllables(3, 190)};
  Dice phrases(scene, 2);
  Dice dice(scene, 3 + static_cast<unsigned>(language));
  Samples speech = empty_scene(speed);
  for (double end = 0; end < scene_seconds;) {
    const double start = end + phrases.between(0.3, 1.5);
    end = start + phrases.between(1, 3);
    for (double time = start + dice.between(0, 0.15); time < end;) {
      const Samples& syllable = dice.one_of(voices[static_cast<std::size_t>(language)]);
      add_sound(speech, time / speed, syllable, dice.between(0.04, 0.11));
      time += static_cast<double>(syllable.size()) / film_rate + dice.between(-0.02, 0.05);
    }
  }
  return speech;
}

Samples played_at(const Samples& samples, double step) {
  Samples played(std::lround(static_cast<double>(samples.size()) / step));
  for (std::size_t i = 0; i < played.size(); ++i) {
    const double position = static_cast<double>(i) * step;
    const std::size_t before = std::min(static_cast<std::size_t>(position), samples.size() - 2);
    played[i] = samples[before] + static_cast<float>(position - static_cast<double>(before)) *
                                      (samples[before + 1] - samples[before]);
  }
  return played;
}

std::vector<std::uint8_t> film_frame(double seconds, int bar_rows) {
  constexpr int height = 36;
  constexpr double shot_seconds = 3.7;
  Dice dice(static_cast<unsigned>(seconds / shot_seconds), 5);
  std::vector<std::uint8_t> luma(static_cast<std::size_t>(height + 2 * bar_rows) * video_width, 16);
  std::uint8_t* picture = &luma[static_cast<std::size_t>(bar_rows) * video_width];
  std::fill_n(picture, height * video_width, 70);
  for (int blob = 0; blob < 20; ++blob) {
    const auto wander = [&](int size) {
      const double middle = dice.between(0, size);
      return middle + 5 * std::sin(dice.between(1, 5) * seconds + blob);
    };
    const double x0 = wander(video_width);
    const double y0 = wander(height);
    const double radius = dice.between(3, 8);
    for (int y = std::max(static_cast<int>(y0 - radius), 0); y < height && y < y0 + radius; ++y) {
      for (int x = std::max(static_cast<int>(x0 - radius), 0); x < video_width && x < x0 + radius; ++x) {
        const double rise = 1 - ((x - x0) * (x - x0) + (y - y0) * (y - y0)) / (radius * radius);
        std::uint8_t& pixel = picture[y * video_width + x];
        pixel = static_cast<std::uint8_t>(std::min(pixel + 70 * std::max(rise, 0.0), 235.0));
      }
    }
  }
  return luma;
}

}  // namespace tsm::testing
