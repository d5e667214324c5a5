#include "declick/classifier/feature_meter.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "declick/clicks/bandwidth.h"
#include "declick/levels.h"

namespace tsm::declick {
namespace {

// In milliseconds on either side: what the model is fitted to, and the background.
constexpr int model_reach = 12;
constexpr int near_reach = 5;
// How far back a twin is looked for: a period of the lowest note.
constexpr int twin_reach = 42;

constexpr double reference_hertz = 16000;
constexpr double highest_fitted_rate = 96000;

// Rounding moves samples by up to this many steps of the format, of which that of 8 bits has the largest. A
// lone tick in silence makes too few steps to tell the format's.
constexpr double most_rounding = 3;
constexpr double coarsest_quantum = 1.0 / 120;
constexpr int least_steps = 3;

int metered_frames(const Sizes& sizes) {
  return twin_reach * sizes.millisecond + sizes.highest_short_order + sizes.block + sizes.longest_click +
         sizes.surroundings;
}

double peak_power_of(std::span<const double> values) {
  return std::pow(precise::largest_magnitude(values.data(), static_cast<int>(values.size())), 2) +
         least_energy;
}

double quantum_of(std::span<const double> samples) {
  double smallest = HUGE_VAL;
  int steps = 0;
  for (std::size_t i = 1; i < samples.size(); ++i) {
    const double step = std::abs(samples[i] - samples[i - 1]);
    smallest = std::min(smallest, step > 0 ? step : HUGE_VAL);
    steps += static_cast<int>(step > 0);
  }
  return steps >= least_steps && smallest <= coarsest_quantum ? smallest : 0;
}

}  // namespace

FeatureMeter::FeatureMeter(const Sizes& sizes)
    : sizes_(sizes),
      model_(sizes.highest_short_order, metered_frames(sizes)),
      input_(metered_frames(sizes)),
      draft_(metered_frames(sizes)),
      input_errors_(metered_frames(sizes)),
      draft_errors_(metered_frames(sizes)),
      scratch_(sizes.longest_click + sizes.millisecond),
      twins_(sizes, metered_frames(sizes)) {}

void FeatureMeter::fit(Track input, Track draft, Extent candidates, double bandwidth,
                       Extent stream) noexcept {
  bandwidth_ = bandwidth;
  sample_weight_ = std::min(bandwidth, highest_fitted_rate / sizes_.format.sample_rate);
  stream_ = stream;
  const Extent searched{candidates.begin - twin_reach * sizes_.millisecond,
                        candidates.end + sizes_.surroundings};
  input_.load(input, {searched.begin - sizes_.highest_short_order, searched.end});
  draft_.load(draft, input_.extent());
  fit_within(bandwidth, draft_[candidates.widened(model_reach * sizes_.millisecond)],
             short_order_within(bandwidth, sizes_), model_);
  model_.errors(input_.at(searched.begin), input_errors_.cover(searched));
  const Extent around = candidates.widened(sizes_.surroundings);
  model_.errors(draft_.at(around.begin), draft_errors_.cover(around));
  twins_.load(input_errors_);
  quantum_ = quantum_of(input_[around.within(stream)]);
}

Features FeatureMeter::measure(Extent candidate, int neighbours, double loud_power) noexcept {
  const Extent near = candidate.widened(near_reach * sizes_.millisecond);
  const auto near_errors = draft_errors_[near];
  const double background = power_of(near_errors);
  const double level = power_of(draft_[near]);
  const double magnitude = precise::magnitude_sum(near_errors.data(), near.size()) / near.size();

  Features features;
  const std::int64_t top = measure_shape(candidate, background, level, features);
  measure_surroundings(candidate, background, features);
  twins_.measure(top, draft_, features);
  features[Feature::audibility] = features[Feature::peak_loudness] + ratio_db(level, loud_power);
  features[Feature::predictability] = ratio_db(level, background);
  features[Feature::spikiness] = ratio_db(background, std::numbers::pi / 2 * magnitude * magnitude);
  features[Feature::relief] =
      ratio_db(power_of(input_errors_[candidate.widened(sizes_.surroundings)]), background);
  features[Feature::neighbours] = ratio_db(neighbours, 1);
  features[Feature::bandwidth] =
      ratio_db(std::min(bandwidth_ * sizes_.format.sample_rate / 2, 1.5 * reference_hertz), reference_hertz);
  features[Feature::narrowing] = ratio_db(bandwidth_, 1);
  const Extent room = candidate.widened(sizes_.surroundings).within(stream_);
  const auto room_db = [this](std::int64_t frames) {
    return ratio_db(static_cast<double>(frames + sizes_.millisecond),
                    sizes_.surroundings + sizes_.millisecond);
  };
  features[Feature::after_start] = room_db(candidate.begin - room.begin);
  features[Feature::before_end] = room_db(room.end - candidate.end);
  return features;
}

std::int64_t FeatureMeter::measure_shape(Extent candidate, double background, double level,
                                         Features& features) noexcept {
  const int ms = sizes_.millisecond;
  const int length = candidate.size();
  // A click spoils the prediction of the samples after it too.
  const auto errors = input_errors_[{candidate.begin, candidate.end + ms / 2}];
  const double error_energy = energy_of(errors);
  const double error_peak = peak_power_of(errors);
  features[Feature::prominence] = ratio_db(error_energy * sample_weight_, background);
  features[Feature::height] = ratio_db(error_peak, background);
  features[Feature::duration] = ratio_db(length, ms);
  features[Feature::length] = ratio_db(length * sample_weight_, 1);
  features[Feature::error_sharpness] = ratio_db(error_peak, error_energy * sample_weight_);

  const auto click = std::span(scratch_).first(length);
  std::ranges::transform(input_[candidate], draft_[candidate], click.begin(), std::minus<>());
  const double energy = energy_of(click);
  const double peak = peak_power_of(click);
  features[Feature::loudness] = ratio_db(energy, level * ms);
  features[Feature::peak_loudness] = ratio_db(peak, level);
  features[Feature::brightness] = ratio_db(error_energy, energy * model_.curvature()[0]);
  features[Feature::sharpness] = ratio_db(peak, energy * sample_weight_);
  const double front = energy_of(click.first((length + 2) / 3));
  features[Feature::front_loading] = ratio_db(front, energy - 0.99 * front);
  features[Feature::softening] =
      ratio_db(power_of(draft_[candidate]), power_of(draft_[{candidate.end, candidate.end + ms}]));

  measure_fit(candidate, click, features);

  // What strikes a resonator is sharper forward than backward. What was added to the audio is as sharp either
  // way.
  const auto backward = std::span(scratch_).first(errors.size());
  precise::correlate(model_.error_filter().data(), model_.order() + 1, input_.at(candidate.begin - ms / 2),
                     backward.data(), static_cast<int>(backward.size()));
  features[Feature::asymmetry] =
      ratio_db(error_peak / error_energy, peak_power_of(backward) / energy_of(backward));
  return candidate.begin +
         (std::ranges::max_element(errors, {}, [](double error) { return std::abs(error); }) -
          errors.begin());
}

void FeatureMeter::measure_fit(Extent candidate, std::span<const double> click, Features& features) noexcept {
  const int side = sizes_.millisecond / 2;
  const auto mean_from = [&](std::int64_t from) {
    return std::reduce(draft_.at(from), draft_.at(from + side)) / side;
  };
  const double before = mean_from(candidate.begin - side);
  const double after = mean_from(candidate.end);
  features[Feature::step] = ratio_db((after - before) * (after - before), peak_power_of(click));

  double together = 0;
  double apart = 0;
  double steepest = 0;
  for (int i = 0; i < candidate.size(); ++i) {
    const std::int64_t frame = candidate.begin + i;
    const double audio = *draft_.at(frame) - (before + after) / 2;
    together += (audio + click[i]) * (audio + click[i]);
    apart += audio * audio + click[i] * click[i];
    steepest = std::max(steepest, std::abs(*input_.at(frame) - *input_.at(frame - 1)));
  }
  features[Feature::agreement] = ratio_db(together, apart);
  const Extent near = candidate.widened(near_reach * sizes_.millisecond);
  const double* audio = draft_.at(near.begin);
  const double step_energy = precise::dot(audio, audio, near.size()) +
                             precise::dot(audio + 1, audio + 1, near.size()) -
                             2 * precise::dot(audio, audio + 1, near.size());
  features[Feature::steepness] = ratio_db(steepest * steepest, step_energy / near.size());
}

void FeatureMeter::measure_surroundings(Extent candidate, double background, Features& features) noexcept {
  const int ms = sizes_.millisecond;
  const auto before = [&](int from, int to) {
    return Extent{candidate.begin - from * ms, candidate.begin - to * ms};
  };
  const auto after = [&](int from, int to) {
    return Extent{candidate.end + from * ms, candidate.end + to * ms};
  };
  const auto errors_in = [&](Extent part) { return ratio_db(power_of(draft_errors_[part]), background); };
  features[Feature::errors_far_before] = ratio_db(typical_power<5>(draft_errors_[before(18, 6)]), background);
  features[Feature::errors_before] = ratio_db(typical_power<5>(draft_errors_[before(6, 1)]), background);
  features[Feature::errors_just_before] = errors_in(before(1, 0));
  features[Feature::errors_within] = errors_in({candidate.begin, candidate.end + ms / 4});
  features[Feature::errors_just_after] = errors_in(after(0, 1));
  features[Feature::errors_soon_after] = errors_in(after(1, 3));
  features[Feature::errors_after] = ratio_db(typical_power<5>(draft_errors_[after(3, 8)]), background);
  features[Feature::errors_far_after] = ratio_db(typical_power<5>(draft_errors_[after(8, 20)]), background);

  const double level_before = power_of(draft_[before(10, 0)]);
  features[Feature::audio_just_after] = ratio_db(power_of(draft_[after(0, 3)]), level_before);
  features[Feature::audio_after] = ratio_db(power_of(draft_[after(3, 10)]), level_before);
  features[Feature::audio_far_after] = ratio_db(power_of(draft_[after(10, 20)]), level_before);
}

bool FeatureMeter::is_rounding(Extent candidate) noexcept {
  return std::ranges::equal(input_[candidate], draft_[candidate], [this](double with, double without) {
    return std::abs(with - without) <= most_rounding * quantum_;
  });
}

}  // namespace tsm::declick
