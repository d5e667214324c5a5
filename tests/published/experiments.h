#pragma once

#include <cstdio>
#include <ctime>

#include "recordings.h"

// Each prints a table beside the published one, and returns whether the published finding holds. Findings
// about CPU time are shown but not judged, since they depend on the machine.
namespace tsm::testing {

bool compare_alignments(const Recordings& recordings);
bool compare_vsola_with_saola(const Recordings& recordings);
bool compare_band_delays(const Recordings& recordings);
bool compare_expansions(const Recordings& recordings);
bool compare_hybrid_with_vocoder(const Recordings& recordings);
bool compare_round_trips(const Recordings& recordings);

template <typename Work>
double cpu_seconds(Work work) {
  const std::clock_t start = std::clock();
  work();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

inline bool report_finding(const char* finding, bool holds) {
  std::printf("\n%s: %s.\n", finding, holds ? "holds" : "DOES NOT HOLD");
  return holds;
}

}  // namespace tsm::testing
