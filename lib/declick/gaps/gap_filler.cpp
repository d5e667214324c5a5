#include "declick/gaps/gap_filler.h"

#include <algorithm>
#include <utility>

#include "declick/clicks/bandwidth.h"
#include "declick/levels.h"

namespace tsm::declick {
namespace {

// The model must reach across the gap, and over a period of a voice. The limits bound the work.
constexpr double order_per_gap_frame = 2;
constexpr double least_order_seconds = 0.008;
constexpr int most_order_per_gap_frame = 20;
constexpr double highest_order_seconds = 0.025;
// How much audio on each side it is fitted to, and how far away that counts half.
constexpr double context_per_order = 2.5;
constexpr double half_weight_per_order = 1.5;

// A blurred gap is a dropout if the filling has this many times the power that was left in it, and lowers the
// errors by this many times what the audio has in a millisecond.
constexpr double least_refill = 10;
constexpr double least_relief = 40;
// The short model sorts out most others first, at a hundredth of the cost.
constexpr double least_short_relief = 5;

// Slopes are computed in batches that fill whole vectors.
constexpr int slopes_at_once = 32;

int longest_context(const Sizes& sizes) { return sizes.history + sizes.latency; }
int longest_fill(const Sizes& sizes) { return sizes.longest_gap + 2 * sizes.millisecond; }

}  // namespace

GapFiller::GapFiller(const Sizes& sizes)
    : sizes_(sizes),
      model_(sizes.frames(highest_order_seconds), 0),
      burg_(longest_context(sizes)),
      solver_(longest_fill(sizes)),
      audio_(longest_context(sizes)),
      slopes_(slopes_at_once) {}

void GapFiller::begin(Track audio, Gap gap, Extent known) noexcept {
  gap_ = gap;
  room_ = static_cast<int>(std::min(gap.extent.begin - known.begin, known.end - gap.extent.end));
  filling_ = {};
  is_done_ = room_ < 1;
  if (is_done_) return;
  audio_.load(audio, known);
  is_trial_ = gap.blurred;
  if (is_trial_) {
    begin_attempt(std::min(sizes_.short_order, room_), 2 * sizes_.longest_click);
  } else {
    begin_attempt(full_order(), static_cast<int>(context_per_order * full_order()));
  }
}

int GapFiller::full_order() const noexcept {
  const int size = gap_.extent.size();
  const int wanted = sizes_.frames(least_order_seconds) + static_cast<int>(order_per_gap_frame * size);
  return std::min({wanted, most_order_per_gap_frame * size, sizes_.frames(highest_order_seconds), room_});
}

void GapFiller::begin_attempt(int order, int context) noexcept {
  const Extent gap = gap_.extent;
  const Extent around = gap.widened(context).within(audio_.extent());
  burg_.begin(audio_[{around.begin, gap.begin}], audio_[{gap.end, around.end}],
              context * half_weight_per_order / context_per_order, model_floor);
  model_.clear(order);
  steps_done_ = 0;
  explained_ = 0;
}

bool GapFiller::work(int parts) noexcept {
  const int size = gap_.extent.size();
  const int steps_left = model_.order() + size - steps_done_ + (is_trial_ ? full_order() + size : 0);
  for (int steps = (steps_left + parts - 1) / parts; steps > 0 && !is_done_; --steps) step();
  return is_done_;
}

void GapFiller::step() noexcept {
  const int size = gap_.extent.size();
  const int frame = steps_done_++ - model_.order();
  if (frame < 0) return burg_.add_stage(model_);
  if (frame == 0) {
    model_.complete(burg_.variance());
    solver_.begin(model_.curvature(), size);
  }
  if (frame % slopes_at_once == 0) {
    model_.slopes(audio_.at(gap_.extent.begin + frame),
                  std::span(slopes_).first(std::min(slopes_at_once, size - frame)));
  }
  const auto gain = solver_.add_unknown(slopes_[frame % slopes_at_once]);
  is_done_ = !gain;
  explained_ += gain.value_or(0);
  if (gain && frame + 1 == size) end_attempt(explained_ / (model_.variance() * sizes_.millisecond));
}

void GapFiller::end_attempt(double relief) noexcept {
  if (std::exchange(is_trial_, false)) {
    is_done_ = relief < least_short_relief;
    if (!is_done_) begin_attempt(full_order(), static_cast<int>(context_per_order * full_order()));
    return;
  }
  is_done_ = true;
  const Extent extent = gap_.extent;
  const Extent core = extent.widened(-std::min(extent.size() / 3, sizes_.millisecond / 2));
  const double energy_left = energy_of(audio_[core]);
  precise::add_scaled(solver_.solution().data(), -1, audio_.at(extent.begin), extent.size());
  const bool was_missing = relief >= least_relief && energy_of(audio_[core]) >= least_refill * energy_left;
  if (gap_.blurred ? was_missing : relief > 0) filling_ = audio_[extent];
}

}  // namespace tsm::declick
