#include <algorithm>
#include <array>
#include <cmath>
#include <random>

#include "experiments.h"
#include "stretch/methods/splice/sola.h"

namespace tsm::testing {
namespace {

// Dorran's set-up: speech at 16 kHz made twice as long, a search of 10 ms, overlaps of up to 20 ms, and an
// analysis hop of 15 ms.
constexpr int speech_rate = 16000;
constexpr SolaFrame thesis_frame{160, 320, 80};
constexpr int thesis_hop = 240;
constexpr int timed_rounds = 5;

struct Procedure {
  const char* name;
  std::optional<Alignment> alignment;
  double published_cost;
  double published_quality;
};

constexpr std::array procedures{
    Procedure{"normalised", Alignment::normalised, 111.01, 2.55},
    Procedure{"mean-square", Alignment::mean_square, 358.75, 2.50},
    Procedure{"amdf", Alignment::amdf, 239.50, 2.35},
    Procedure{"simplified", Alignment::simplified, 94.11, 1.93},
    Procedure{"unbiased", Alignment::unbiased, 91.63, 1.76},
    Procedure{"mem", Alignment::mem, 21.67, 1.58},
    Procedure{"em", Alignment::em, 43.58, 0.98},
    Procedure{"peak", Alignment::peak, 1.00, -1.12},
    Procedure{"gls", Alignment::gls, 4.04, -2.22},
    Procedure{"a random offset", std::nullopt, 0, -10.33},
};
constexpr std::size_t nine = procedures.size() - 1;
constexpr std::size_t peak_row = 7;

using Measures = std::array<double, 4>;
using Column = std::array<double, procedures.size()>;

// Equations 5-8 to 5-11, with the last two negated so that more is better.
void add_measures(const Search& search, int lag, Measures& sums) {
  const int length = search.overlap(lag);
  double match = 0;
  double pattern = 1e-20;
  double signal = 1e-20;
  for (int i = 0; i < length; ++i) {
    const double x = search.pattern[0][i];
    const double y = search.signal[0][lag + i];
    match += x * y;
    pattern += x * x;
    signal += y * y;
    sums[2] -= std::abs(x - y) / length;
    sums[3] -= (x - y) * (x - y) / length;
  }
  sums[0] += match / std::sqrt(pattern * signal);
  sums[1] += match / length;
}

std::unique_ptr<Aligner> aligner_for(Alignment alignment) {
  return make_aligner(alignment, {speech_rate, 1}, thesis_frame.overlap + thesis_frame.search);
}

Measures splice_quality(const Procedure& procedure, const Clips& clips) {
  const std::unique_ptr<Aligner> aligner = procedure.alignment ? aligner_for(*procedure.alignment) : nullptr;
  std::mt19937 random(1);
  Measures sums{};
  Rows<float> played(1, 2 * thesis_hop);
  for (const Samples& clip : clips) {
    SampleQueue queue(1, static_cast<int>(clip.size()));
    queue.append(clip);
    const Readable input{queue, 0, queue.end()};
    Tape tape(1, 2 * thesis_hop + thesis_frame.overlap);
    tape.start(input, 0);
    for (std::int64_t read = thesis_hop; read + 4 * thesis_hop < queue.end(); read += thesis_hop) {
      tape.play(played, 2 * thesis_hop);
      tape.fill(input, thesis_frame.overlap);
      const Search search = thesis_frame.search_for(tape, input, -read);
      const int lag = aligner ? aligner->best_lag(search) : static_cast<int>(random() % search.lags);
      add_measures(search, lag, sums);
      thesis_frame.join(tape, input, -read, lag);
      tape.fill(input, 2 * thesis_hop);
    }
  }
  return sums;
}

double microseconds_per_search(Alignment alignment, const Clips& clips) {
  const std::unique_ptr<Aligner> aligner = aligner_for(alignment);
  const auto search_all = [&] {
    for (const Samples& clip : clips) {
      for (std::size_t at = 0; at + 3 * thesis_hop < clip.size(); at += thesis_hop) {
        aligner->best_lag({{&clip[at], 0, 1, thesis_frame.overlap},
                           {&clip[at + thesis_hop], 0, 1, thesis_frame.overlap},
                           thesis_frame.search + 1});
      }
    }
  };
  double least = cpu_seconds(search_all);
  const auto searches = static_cast<double>(aligner->searches());
  for (int round = 1; round < timed_rounds; ++round) least = std::min(least, cpu_seconds(search_all));
  return 1e6 * least / searches;
}

// Equation 5-12: each measure as a standard score over the procedures, summed.
Column total_scores(const Clips& clips) {
  std::array<Measures, procedures.size()> measures{};
  std::ranges::transform(procedures, measures.begin(),
                         [&](const Procedure& one) { return splice_quality(one, clips); });
  Column totals{};
  for (std::size_t m = 0; m < Measures().size(); ++m) {
    double mean = 0;
    double variance = 0;
    for (const Measures& row : measures) mean += row[m] / procedures.size();
    for (const Measures& row : measures) variance += std::pow(row[m] - mean, 2) / nine;
    for (std::size_t row = 0; row < totals.size(); ++row)
      totals[row] += (measures[row][m] - mean) / std::sqrt(variance);
  }
  return totals;
}

// Spearman's, over the nine.
double rank_correlation(const Column& ours, double Procedure::*published) {
  double squares = 0;
  for (std::size_t row = 0; row < nine; ++row) {
    int difference = 0;
    for (std::size_t other = 0; other < nine; ++other) {
      difference += (ours[other] < ours[row] ? 1 : 0) -
                    (procedures[other].*published < procedures[row].*published ? 1 : 0);
    }
    squares += difference * difference;
  }
  return 1 - 6 * squares / (nine * (nine * nine - 1));
}

}  // namespace

bool compare_alignments(const Recordings& recordings) {
  const Clips clips = recordings.speech(speech_rate);
  const Column quality = total_scores(clips);
  Column cost{};
  for (std::size_t row = 0; row < nine; ++row)
    cost[row] = microseconds_per_search(procedures[row].alignment.value_or(Alignment{}), clips);

  std::puts("## The nine alignments (Dorran 2005, tables 5-1 and 5-2)\n");
  std::puts(
      "| Alignment | Quality, published | Ours | Operations, published | Our CPU time | Microseconds |");
  std::puts("|---|--:|--:|--:|--:|--:|");
  for (std::size_t row = 0; row < procedures.size(); ++row) {
    std::printf("| %s | %.2f | %.2f |", procedures[row].name, procedures[row].published_quality,
                quality[row]);
    if (row == nine) {
      std::puts(" | | |");
    } else {
      std::printf(" %.1f | %.1f | %.1f |\n", procedures[row].published_cost, cost[row] / cost[peak_row],
                  cost[row]);
    }
  }
  std::printf("\nRank correlation with the published order: quality %.2f, cost %.2f.\n",
              rank_correlation(quality, &Procedure::published_quality),
              rank_correlation(cost, &Procedure::published_cost));
  const auto [worst_feature, best_feature] = std::minmax(quality[peak_row], quality[peak_row + 1]);
  return report_finding(
      "The three best measures of similarity beat both that match features, and those beat chance",
      std::min({quality[0], quality[1], quality[2]}) > best_feature && worst_feature > quality[nine]);
}

}  // namespace tsm::testing
