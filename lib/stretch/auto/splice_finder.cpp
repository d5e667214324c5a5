#include "stretch/auto/splice_finder.h"

#include <algorithm>
#include <cmath>

#include "core/kernels.h"
#include "core/window.h"

namespace tsm {
namespace {

constexpr int lowest_search_rate = 8000;
// Gives the formants a say beside the fundamental.
constexpr float search_emphasis = 0.75F;

void emphasise(std::span<float> samples) {
  for (std::size_t i = 0; i + 1 < samples.size(); ++i)
    samples[i] = samples[i + 1] - search_emphasis * samples[i];
}

}  // namespace

SpliceFinder::SpliceFinder(Format format, int length, int widest_offset)
    : coarse_(format, lowest_search_rate, 2.0 * (length + 2 * widest_offset) / format.sample_rate),
      widest_offset_(widest_offset),
      low_taper_(hann_window(length / coarse_.factor())),
      taper_(hann_window(length / coarse_.factor() * coarse_.factor())),
      pattern_(length),
      match_(2 * widest_offset / coarse_.factor() + 1),
      power_(match_.size()) {}

SpliceFinder::Match SpliceFinder::find(const SampleQueue& input, ChannelSet channels,
                                       std::span<const float* const> tails, Range range) noexcept {
  const int channel =
      leading_channel(input, channels, std::clamp(range.goal, range.first, range.last), reach());
  const float* candidates = input.at(channel, range.first);
  const Match rough = find_roughly(tails[channel], candidates, range);
  return coarse_.factor() == 1 ? rough
                               : Match{refine(tails[channel], candidates, range, rough.place), rough.score};
}

SpliceFinder::Match SpliceFinder::find_roughly(const float* tail, const float* candidates,
                                               Range range) noexcept {
  const int factor = coarse_.factor();
  const int length = static_cast<int>(low_taper_.size());
  const int lags = static_cast<int>(range.last - range.first) / factor + 1;

  std::span<float> low = coarse_.decimate(tail, length + 1);
  emphasise(low);
  kernels::multiply(low.data(), low_taper_.data(), pattern_.data(), length);
  const float own = kernels::dot(low.data(), pattern_.data(), length);

  low = coarse_.decimate(candidates, length + lags);
  emphasise(low);
  kernels::correlate(pattern_.data(), length, low.data(), match_.data(), lags);
  kernels::multiply(low.data(), low.data(), low.data(), length + lags - 1);
  kernels::correlate(low_taper_.data(), length, low.data(), power_.data(), lags);

  for (int lag = 0; lag < lags; ++lag) match_[lag] /= std::sqrt(own) * std::sqrt(power_[lag]) + 1e-12F;
  std::int64_t best = range.first;
  float best_score = -1e9F;
  for (int lag = 0; lag < lags; ++lag) {
    float score = match_[lag];
    float shift = 0;
    if (lag > 0 && lag + 1 < lags) {
      const float slope = 0.5F * (match_[lag + 1] - match_[lag - 1]);
      const float bend = 2 * score - match_[lag - 1] - match_[lag + 1];
      // A peak may lie between two lags.
      if (2 * std::abs(slope) < bend) shift = slope / bend;
      score += 0.5F * slope * shift;
    }
    const auto offset = static_cast<float>(range.first + lag * factor - range.goal) / widest_offset_;
    score -= range.offset_cost * offset * offset;
    if (score > best_score) {
      best_score = score;
      best = range.first + std::lround((lag + shift) * factor);
    }
  }
  return {best, best_score};
}

std::int64_t SpliceFinder::refine(const float* tail, const float* candidates, Range range,
                                  std::int64_t rough) noexcept {
  const int length = static_cast<int>(taper_.size());
  kernels::multiply(tail, taper_.data(), pattern_.data(), length);
  std::int64_t best = rough;
  float best_match = 0;
  for (std::int64_t place = std::max(range.first, rough - 1); place <= std::min(range.last, rough + 1);
       ++place) {
    const float match = kernels::dot(pattern_.data(), candidates + (place - range.first), length);
    if (match > best_match) {
      best_match = match;
      best = place;
    }
  }
  return best;
}

}  // namespace tsm
