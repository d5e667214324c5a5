// Matches a film's audio in 48 kHz stereo with a PAL broadcast of it, and prints the CPU time and the memory.
// Usage: tsm-match-bench [resampled|stretched|unrelated MINUTES]...

#include <sys/resource.h>

#include <cmath>
#include <cstdio>
#include <ctime>
#include <string>

#include "generated_film.h"
#include "tsm/match.h"

namespace tsm::testing {
namespace {

constexpr Format bench_format{48000, 2};
constexpr double pal_speed = 1001.0 / 960;

double cpu_seconds_of(const auto& work) {
  const std::clock_t start = std::clock();
  work();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

struct Release {
  Recording recording{bench_format};
  double cpu_seconds = 0;

  void add(const Samples& scene, double speed) {
    const Samples mono = played_at(scene, speed * film_rate / bench_format.sample_rate);
    const Samples stereo = interleave({mono, mono});
    cpu_seconds += cpu_seconds_of([&] { recording.add_sound(stereo); });
  }
};

// Two minutes in every twenty have no music.
Samples scene_of(unsigned number, Language language, double speed) {
  Samples speech = scene_speech(number, language, speed);
  return number % 120 >= 30 && number % 120 < 42 ? speech
                                                 : mixed(std::move(speech), scene_music(number, speed));
}

// In every twenty minutes the broadcast lacks 30 s, and has three minutes of advertisements.
void run(const std::string& kind, int minutes) {
  Release film;
  Release dub;
  const double stretch = kind == "stretched" ? pal_speed : 1;
  std::vector<TimeMap::KeyPoint> truth;
  for (unsigned scene = 0; scene < minutes * 60 / scene_seconds; ++scene) {
    const auto broadcast = [&](unsigned number) {
      dub.add(scene_of(number, Language::dubbed, stretch), pal_speed / stretch);
    };
    for (unsigned i = 0; scene % 120 == 60 && i < 18; ++i) broadcast(120000 + 2 * scene + 50 + i);
    if (scene % 120 < 90 || scene % 120 >= 93) {
      const auto second = std::chrono::seconds(1);
      truth.push_back({dub.recording.length() + 5 * second,
                       film.recording.length() + std::chrono::round<TimeMap::Time>(5 * pal_speed * second)});
      broadcast(kind == "unrelated" ? scene + 60000 : scene);
    }
    film.add(scene_of(scene, Language::original, 1), 1);
  }
  std::optional<Match> match;
  const double matching = cpu_seconds_of([&] { match = find_match(dub.recording, film.recording); });
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  std::printf("%-9s %4d min: %5.1f s of CPU (%.1f s to take the audio in), peak %ld MB, ", kind.c_str(),
              minutes, matching + dub.cpu_seconds + film.cpu_seconds, dub.cpu_seconds + film.cpu_seconds,
              usage.ru_maxrss * 1024 / 1000000);
  if (!match) {
    std::puts("no match");
    return;
  }
  std::chrono::duration<double, std::milli> worst{};
  for (const auto& [input, output] : truth) {
    worst = std::max<decltype(worst)>(worst,
                                      std::chrono::abs(match->map.output_time(input, match->tempo) - output));
  }
  std::printf("%zu pieces, worst error %.1f ms\n", match->pieces.size(), worst.count());
}

}  // namespace
}  // namespace tsm::testing

int main(int argc, char** argv) {
  using tsm::testing::run;
  for (int i = 1; i + 1 < argc; i += 2) run(argv[i], std::atoi(argv[i + 1]));
  if (argc > 1) return 0;
  for (const int minutes : {30, 60, 120}) run("resampled", minutes);
  for (const char* kind : {"stretched", "unrelated"}) run(kind, 120);
}
