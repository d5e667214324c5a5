#include "declick/clicks/edge_extender.h"

#include <algorithm>
#include <cmath>
#include <random>

#include "declick/clicks/bandwidth.h"
#include "declick/levels.h"

namespace tsm::declick {
namespace {

// In standard deviations of the errors: where a click near the edge begins.
constexpr double least_edge_spike = 4;
// It may begin this much sooner, under the audio.
constexpr double soft_start_seconds = 0.0001;
constexpr int edge_rounds = 6;

}  // namespace

EdgeExtender::EdgeExtender(const Sizes& sizes)
    : sizes_(sizes),
      model_(sizes.highest_short_order, reach(sizes)),
      estimator_(sizes.longest_click + sizes.highest_short_order),
      audio_(2 * reach(sizes)),
      errors_(reach(sizes)),
      damaged_(reach(sizes)) {}

std::span<const double> EdgeExtender::extend(std::span<const double> audio) noexcept {
  const int count = static_cast<int>(audio.size());
  const int order = sizes_.highest_short_order;
  const auto made = std::span(audio_).subspan(count, reach(sizes_));
  std::ranges::fill(made, 0);
  if (count < least_frames(sizes_)) return made;

  std::ranges::copy(audio, audio_.begin());
  model_.fit(audio, order, model_floor);
  const auto errors = std::span(errors_).first(count - order);
  model_.errors(&audio_[order], errors);
  const double background =
      typical_power<5>(errors.last(std::min<std::size_t>(errors.size(), 10 * sizes_.millisecond)));

  // A click in the last samples must not be carried on, so it is estimated together with what follows the
  // edge.
  const auto last_errors = errors.last(sizes_.longest_click);
  const auto spike = std::ranges::find_if(last_errors, [&](double error) {
    return error * error > least_edge_spike * least_edge_spike * background;
  });
  if (spike != last_errors.end()) {
    const int damaged = std::min(sizes_.longest_click, static_cast<int>(last_errors.end() - spike) +
                                                           sizes_.frames(soft_start_seconds));
    const int from = count - damaged;
    predict(from, count + 2 * order, 0);
    const auto added = std::span(damaged_).first(damaged + order);
    std::ranges::fill(added, 0);
    for (int i = 0; i < damaged; ++i) added[i] = audio[from + i] - audio_[from + i];
    std::ranges::copy(audio.last(damaged), &audio_[from]);
    estimator_.refine(model_, background, &audio_[from], added, edge_rounds, order);
    precise::add_scaled(added.data(), -1, &audio_[from], damaged);
  }
  // Noise makes the errors as they are in the real audio, once it can no longer mislead an estimate there.
  predict(count, count + order, 0);
  predict(count + order, count + reach(sizes_), background);
  return made;
}

void EdgeExtender::predict(int from, int to, double noise_power) noexcept {
  std::minstd_rand random;
  const double noise_span = std::sqrt(12 * noise_power);
  for (int i = from; i < to; ++i) {
    audio_[i] = 0;
    double error = 0;
    model_.errors(&audio_[i], {&error, 1});
    audio_[i] = noise_span * (static_cast<double>(random()) / std::minstd_rand::max() - 0.5) - error;
  }
}

}  // namespace tsm::declick
