// print-decisions RATE TEMPO < mono.f32: one line for each grain, which tests/scorecard/decision_picture.py
// plots.
#include <cstdlib>
#include <iostream>
#include <vector>

#include "support/grain_decisions.h"

int main(int argc, char** argv) {
  const long rate = argc == 3 ? std::strtol(argv[1], nullptr, 10) : 0;
  const double tempo = argc == 3 ? std::strtod(argv[2], nullptr) : 0;
  if (rate < 8000 || rate > 192000 || !(tempo >= 0.05 && tempo <= 32)) {
    std::cerr << "usage: print-decisions RATE TEMPO < mono.f32 (8000 to 192000 Hz, tempo 0.05 to 32)\n";
    return EXIT_FAILURE;
  }
  std::vector<float> input;
  for (float sample = 0; std::cin.read(reinterpret_cast<char*>(&sample), sizeof sample);)
    input.push_back(sample);

  for (const auto& [channels, decision] :
       tsm::testing::grain_decisions(input, {static_cast<int>(rate), 1}, tempo)) {
    const bool speech = decision.long_grain && decision.long_grain->rotation.voice_shift;
    std::cout << decision.grain.position << ' ' << decision.grain.centre << ' '
              << static_cast<int>(decision.treatment) << ' ' << decision.grain.carries_attack << ' '
              << speech;
    if (decision.long_grain) {
      for (const float share : decision.long_grain->shares.low) std::cout << ' ' << share;
    }
    std::cout << '\n';
  }
  return EXIT_SUCCESS;
}
