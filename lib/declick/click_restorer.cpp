#include "declick/click_restorer.h"

#include <algorithm>

#include "core/prediction/precise_kernels.h"

namespace tsm::declick {
namespace {

// Twice the longest click. More gains nothing, and nor does a higher sample rate need more than the limit.
constexpr double restoring_order_seconds = 0.006;
constexpr int highest_restoring_order = 800;

constexpr int restoring_rounds = 3;

}  // namespace

ClickRestorer::ClickRestorer(const Sizes& sizes)
    : surroundings_(sizes.surroundings),
      order_(std::min(sizes.frames(restoring_order_seconds), highest_restoring_order)),
      model_(order_, sizes.longest_click + 2 * surroundings_),
      estimator_(sizes.longest_click),
      sound_(sizes.longest_click + 2 * surroundings_),
      added_(sizes.longest_click) {}

std::span<const double> ClickRestorer::restore(Track heard, Track draft, Extent click) noexcept {
  sound_.load(draft, click.widened(surroundings_));
  model_.fit(sound_[sound_.extent()], order_, model_floor);
  const auto sound = sound_[click];
  const auto added = std::span(added_).first(click.size());
  std::ranges::transform(heard[click], sound, added.begin(), std::minus<>());
  std::ranges::copy(heard[click], sound.begin());
  estimator_.refine(model_, model_.variance(), sound.data(), added, restoring_rounds);
  precise::add_scaled(added.data(), -1, sound.data(), click.size());
  return sound;
}

}  // namespace tsm::declick
