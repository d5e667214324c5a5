// Gives the classifier's training the library's own candidates and features. probe.py wraps these functions.
#include <algorithm>
#include <cmath>

#include "declick/repair_stream.h"

#pragma GCC visibility push(default)
extern "C" {

/// Gives the numbers of a candidate's own features and of those of its history.
void declick_layout(int* numbers) {
  numbers[0] = tsm::declick::Features::count;
  numbers[1] = tsm::declick::DamageHistory::count;
}

/// Writes a row for each candidate in the one channel `damaged`, up to `most_rows`, and returns how many. A
/// row has the features, the first frame and the length. Each candidate's draft repair is written to
/// `repaired`.
int declick_candidates(const float* damaged, int frames, int sample_rate, float* rows, int most_rows,
                       float* repaired) {
  using namespace tsm::declick;
  RepairStream stream(Sizes({sample_rate, 1}, 0));
  int count = 0;
  stream.scratch().observer = [&](Extent candidate, const Features& features, std::span<const float> draft,
                                  double& log_odds) {
    log_odds = -HUGE_VAL;  // saves the repair, on which no feature depends
    if (count == most_rows) return;
    ++count;
    rows = std::ranges::copy(features.values, rows).out;
    *rows++ = static_cast<float>(candidate.begin);
    *rows++ = static_cast<float>(candidate.size());
    std::ranges::copy(draft, repaired + candidate.begin);
  };
  std::vector<float> output(RepairStream::write_ahead);
  while (stream.delivered() < frames) {
    stream.write({damaged + stream.written(), damaged + frames});
    if (stream.written() == frames) stream.finish();
    stream.read(output);
  }
  return count;
}

/// Writes the features of the history before each of a channel's `count` candidates.
void declick_history(const float* log_odds, const float* seconds, int count, float* rows) {
  tsm::declick::DamageHistory history;
  for (int i = 0; i < count; ++i) rows = std::ranges::copy(history.add(log_odds[i], seconds[i]), rows).out;
}

}  // extern "C"
#pragma GCC visibility pop
