// Gives fit_verdict.py the library's own suspects and cues, through ctypes.
#include <algorithm>
#include <cmath>

#include "declick/mending_stream.h"

namespace {

// A row is the cues, and then these.
enum Column { seconds, error_before, error_after, log_odds, extra_columns };

}  // namespace

extern "C" int suspect_cue_count() { return tsm::declick::Cues::count; }

/// Fills a row for each suspect in the one channel `damaged`, up to `most_rows`. Returns how many.
extern "C" int list_suspects(const float* clean, const float* damaged, int frames, int sample_rate,
                             float* rows, int most_rows) {
  using namespace tsm::declick;
  MendingStream stream(Sizes({sample_rate, 1}, 0));
  int count = 0;
  stream.workshop().observer = [&](Extent suspect, const Cues& cues, std::span<const float> draft,
                                   double& odds) {
    if (count == most_rows) return;
    float* row = std::ranges::copy(cues.values, rows + count++ * (Cues::count + extra_columns)).out;
    row[seconds] = static_cast<float>(suspect.begin) / static_cast<float>(sample_rate);
    row[error_before] = row[error_after] = 0;
    for (int i = 0; i < suspect.size(); ++i) {
      row[error_before] += std::pow(damaged[suspect.begin + i] - clean[suspect.begin + i], 2.0F);
      row[error_after] += std::pow(draft[i] - clean[suspect.begin + i], 2.0F);
    }
    row[log_odds] = static_cast<float>(odds);
    odds = -HUGE_VAL;  // saves the repair, on which no cue depends
  };
  std::vector<float> output(MendingStream::write_ahead);
  while (stream.delivered() < frames) {
    stream.write({damaged + stream.written(), damaged + frames});
    if (stream.written() == frames) stream.finish();
    stream.read(output);
  }
  return count;
}
