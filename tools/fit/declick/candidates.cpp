// Gives fit_classifier.py the library's own candidates and features, through ctypes.
#include <algorithm>
#include <cmath>

#include "declick/repair_stream.h"

namespace {

// A row is the features, and then these.
enum Column { seconds, error_before, error_after, log_odds, extra_columns };

}  // namespace

extern "C" int candidate_feature_count() { return tsm::declick::Features::count; }

/// Fills a row for each candidate in the one channel `damaged`, up to `most_rows`. Returns how many.
extern "C" int list_candidates(const float* clean, const float* damaged, int frames, int sample_rate,
                               float* rows, int most_rows) {
  using namespace tsm::declick;
  RepairStream stream(Sizes({sample_rate, 1}, 0));
  int count = 0;
  stream.scratch().observer = [&](Extent candidate, const Features& features, std::span<const float> draft,
                                  double& odds) {
    if (count == most_rows) return;
    float* row = std::ranges::copy(features.values, rows + count++ * (Features::count + extra_columns)).out;
    row[seconds] = static_cast<float>(candidate.begin) / static_cast<float>(sample_rate);
    row[error_before] = row[error_after] = 0;
    for (int i = 0; i < candidate.size(); ++i) {
      row[error_before] += std::pow(damaged[candidate.begin + i] - clean[candidate.begin + i], 2.0F);
      row[error_after] += std::pow(draft[i] - clean[candidate.begin + i], 2.0F);
    }
    row[log_odds] = static_cast<float>(odds);
    odds = -HUGE_VAL;  // saves the repair, on which no feature depends
  };
  std::vector<float> output(RepairStream::write_ahead);
  while (stream.delivered() < frames) {
    stream.write({damaged + stream.written(), damaged + frames});
    if (stream.written() == frames) stream.finish();
    stream.read(output);
  }
  return count;
}
