#include <exception>

#include "experiments.h"

int main(int argc, char** argv) {
  using namespace tsm::testing;
  if (argc > 2 || (argc == 2 && argv[1][0] == '-')) {
    std::fputs(
        "usage: published-results [FOLDER]\n"
        "Repeats the experiments of the papers behind the stretching methods, on the recordings in "
        "FOLDER/speech\n"
        "and FOLDER/music (or FOLDER/mix, or FOLDER itself), or on generated audio. Exits with 1 if a "
        "published\n"
        "finding does not hold.\n",
        stderr);
    return 2;
  }
  try {
    const Recordings recordings(argc == 2 ? std::optional<std::filesystem::path>(argv[1]) : std::nullopt);
    bool all_hold = true;
    for (const auto experiment : {compare_alignments, compare_vsola_with_saola, compare_band_delays,
                                  compare_expansions, compare_hybrid_with_vocoder, compare_round_trips}) {
      all_hold = experiment(recordings) && all_hold;
      std::puts("");
    }
    return all_hold ? 0 : 1;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "published-results: %s\n", error.what());
    return 2;
  }
}
