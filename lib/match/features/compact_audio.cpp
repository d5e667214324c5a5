#include "match/features/compact_audio.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/kernels.h"
#include "core/sample_queue.h"

namespace tsm::match {
namespace {

// The filters are short: what they let alias is only a little more noise to the match.
constexpr int sinc_zero_crossings = 8;
constexpr int sinc_phases = 64;
constexpr double kept_share_of_band = 0.92;
// Flattens the spectrum of speech and music, so that eight bits leave the treble above their noise.
constexpr float pre_emphasis = 0.85F;
constexpr std::size_t mixed_frames_at_once = 4096;

// Row p weighs `taps` samples for a position p / sinc_phases after the one at taps / 2 - 1.
std::vector<float> sinc_table(int taps, double cutoff) {
  std::vector<float> table;
  for (int phase = 0; phase <= sinc_phases; ++phase) {
    for (int tap = 0; tap < taps; ++tap) {
      const double x = std::numbers::pi * (tap + 1 - taps / 2.0 - static_cast<double>(phase) / sinc_phases);
      const double window = 0.54 + 0.46 * std::cos(2 * x / taps);
      table.push_back(static_cast<float>(window * (x == 0 ? cutoff : std::sin(cutoff * x) / x)));
    }
  }
  return table;
}

// The centre holds the voices, which differ. Left and right are unequal so that opposite phase does not
// cancel.
std::vector<float> matching_weights(int channels) {
  constexpr std::array front{0.6F, 0.4F, 0.15F};
  constexpr float others = 0.2F;
  std::vector<float> weights(channels, others);
  std::copy_n(front.begin(), std::min<int>(channels, front.size()), weights.begin());
  return weights;
}

}  // namespace

CompactAudio::CompactAudio(Format format)
    : format_(format),
      channel_weights_(matching_weights(format.channels)),
      taps_(sinc_zero_crossings * ((format.sample_rate + rate - 1) / rate)),
      low_pass_(sinc_table(taps_, kept_share_of_band * rate / format.sample_rate)),
      waiting_(taps_),
      waiting_begin_(-taps_) {}

void CompactAudio::append(std::span<const float> samples) {
  const std::size_t channels = format_.channels;
  while (samples.size() >= channels) {
    const std::size_t frames = std::min(samples.size() / channels, mixed_frames_at_once);
    mix_down(samples.first(frames * channels));
    decimate();
    samples = samples.subspan(frames * channels);
  }
}

void CompactAudio::mix_down(std::span<const float> samples) {
  const std::size_t channels = format_.channels;
  const std::size_t frames = samples.size() / channels;
  waiting_.resize(waiting_.size() + frames);
  float* mix = &waiting_[waiting_.size() - frames];
  for (std::size_t c = 0; c < channels; ++c) {
    const float weight = channel_weights_[c];
    for (std::size_t i = 0; i < frames; ++i) mix[i] += weight * samples[i * channels + c];
  }
  kernels::sanitise(mix, loudest_sample, static_cast<int>(frames));
  frames_in_ += static_cast<std::int64_t>(frames);
}

void CompactAudio::decimate() {
  while (true) {
    const std::int64_t position = samples_out_ * format_.sample_rate;
    const std::int64_t first = position / rate + 1 - taps_ / 2;
    if (first + taps_ > frames_in_) {
      waiting_.erase(waiting_.begin(), waiting_.begin() + (first - waiting_begin_));
      waiting_begin_ = first;
      return;
    }
    const std::int64_t phase = (position % rate * sinc_phases + rate / 2) / rate;
    const float sample = kernels::dot(&low_pass_[phase * taps_], &waiting_[first - waiting_begin_], taps_);
    block_[samples_out_ % block_size] = sample - pre_emphasis * last_sample_;
    last_sample_ = sample;
    if (++samples_out_ % block_size == 0) store_block();
  }
}

void CompactAudio::store_block() {
  if (pages_.empty() || std::ssize(pages_.back()) == page_blocks) pages_.emplace_back().reserve(page_blocks);
  Block& block = pages_.back().emplace_back();
  float peak = 0;
  for (const float sample : block_) peak = std::max(peak, std::abs(sample));
  constexpr float faintest_peak = 1e-9F;
  if (peak < faintest_peak) return;
  constexpr float largest_code = 127;
  block.scale = peak / largest_code;
  block.power = kernels::dot(block_.data(), block_.data(), block_size) / block_size;
  const float gain = largest_code / peak;
  for (int i = 0; i < block_size; ++i) {
    // Truncating a positive number rounds down, and vectorises where std::round does not.
    block.samples[i] = static_cast<std::int8_t>(static_cast<int>(block_[i] * gain + 128.5F) - 128);
  }
}

const CompactAudio::Block& CompactAudio::block_at(std::int64_t index) const noexcept {
  static const Block silence;
  if (index < 0 || index >= samples_out_ / block_size) return silence;
  return pages_[index / page_blocks][index % page_blocks];
}

void CompactAudio::unpack(std::int64_t first, std::span<float> samples) const noexcept {
  while (!samples.empty()) {
    const int offset = static_cast<int>(first & (block_size - 1));
    const Block& block = block_at((first - offset) / block_size);
    const int count = std::min(block_size - offset, static_cast<int>(samples.size()));
    const std::int8_t* codes = &block.samples[offset];
    const float scale = block.scale;
    float* out = samples.data();
    for (int i = 0; i < count; ++i) out[i] = scale * static_cast<float>(codes[i]);
    first += count;
    samples = samples.subspan(count);
  }
}

void CompactAudio::read(double centre_seconds, double step, std::span<float> samples) const {
  const int count = static_cast<int>(samples.size());
  const double start = centre_seconds * rate - 0.5 * count * step;
  constexpr double negligible_samples = 1e-3;
  if (step == 1 && std::abs(start - std::round(start)) < negligible_samples) {
    return unpack(std::llround(start), samples);
  }
  constexpr int taps = sinc_zero_crossings;
  static const std::vector<float> table = sinc_table(taps, 1);
  const double whole = std::floor(start);
  std::vector<float> source(static_cast<std::size_t>(count * step) + taps + 2);
  unpack(static_cast<std::int64_t>(whole) + 1 - taps / 2, source);
  for (int i = 0; i < count; ++i) {
    const auto position = static_cast<unsigned>(std::lrint((start - whole + i * step) * sinc_phases));
    const float* x = &source[position / sinc_phases];
    const float* h = &table[position % sinc_phases * taps];
    std::array<float, taps / 2> sums{};
    for (int k = 0; k < taps / 2; ++k) sums[k] = x[k] * h[k] + x[k + taps / 2] * h[k + taps / 2];
    samples[i] = (sums[0] + sums[2]) + (sums[1] + sums[3]);
  }
}

float CompactAudio::power_at(double seconds) const noexcept {
  constexpr int blocks = 4;
  const std::int64_t first = std::llround(seconds * rate / block_size) - blocks / 2;
  float sum = 0;
  for (int i = 0; i < blocks; ++i) sum += block_at(first + i).power;
  return sum / blocks;
}

}  // namespace tsm::match
