#include "tsm/denoiser.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <vector>

#include "core/denormals.h"
#include "core/kernels.h"
#include "denoise/filter_bank.h"
#include "denoise/gain_rule.h"
#include "denoise/noise_estimator.h"

namespace tsm {
namespace {

using denoise::Framing;

// What one write() can take beyond the frames that a hop needs.
constexpr int denoise_intake_frames = 4096;

constexpr std::int64_t no_end_yet = std::numeric_limits<std::int64_t>::max();

// A hop has digital silence in it if one of this many parts is all zeros.
constexpr int parts_per_hop = 4;

bool is_reduction(double decibels) { return decibels >= 0 && decibels <= DenoiseSettings::max_reduction_db; }
bool is_oversubtraction(double factor) {
  return factor >= 1 && factor <= DenoiseSettings::max_oversubtraction;
}
bool is_smoothing(double share) { return share >= 0 && share <= DenoiseSettings::max_smoothing; }

float floor_for(double reduction_db) { return static_cast<float>(std::pow(10, -reduction_db / 20)); }

const DenoiseSettings& checked(const DenoiseSettings& settings) {
  const auto require = [](bool holds, const char* message) {
    if (!holds) throw std::invalid_argument(message);
  };
  require(settings.method >= DenoiseMethod::automatic && settings.method <= DenoiseMethod::switching,
          "there is no such method of denoising");
  require(is_reduction(settings.reduction_db), "the reduction must be 0 to 60 dB");
  require(is_oversubtraction(settings.oversubtraction), "the oversubtraction must be 1 to 10");
  require(is_smoothing(settings.smoothing), "the smoothing must be 0 to 0.95");
  require(settings.learn_start.count() >= 0, "the stretch to learn from must not start before 0");
  require(settings.learn_duration.count() == 0 ||
              settings.learn_duration >= DenoiseSettings::least_learn_duration,
          "the stretch to learn from must last at least 0.1 s (100000000 ns)");
  return settings;
}

}  // namespace

// Synthesises what is to be removed and subtracts that, so sound passes exactly wherever the gain is 1.
class Denoiser::Stream {
 public:
  Stream(Format format, const DenoiseSettings& settings)
      : output_removed(settings.output_removed),
        shape{floor_for(settings.reduction_db), static_cast<float>(settings.oversubtraction),
              static_cast<float>(settings.smoothing)},
        framing_(format),
        rule_(settings.method == DenoiseMethod::automatic
                  ? denoise::make_context_gain(framing_)
                  : denoise::make_classic_gain(framing_, settings.method)),
        delay_(rule_->lookahead() * framing_.hop),
        input_(format.channels, framing_.size + delay_ + denoise_intake_frames),
        removed_(format.channels, framing_.size),
        bank_(framing_, std::max(rule_->lookahead(), denoise::HumTracker::lag_hops) + 1),
        estimator_(framing_, settings),
        weights_(framing_.bins) {
    reset_at(0);
  }

  void reset_at(std::int64_t start) noexcept {
    next_frame_ = start + framing_.hop - framing_.size;
    done_ = next_frame_ - delay_;
    next_read_ = start;
    end_ = no_end_yet;
    whole_hops_ = 0;
    input_.reset(done_);
    input_.append_silence(static_cast<int>(start - done_));
    removed_.reset(done_);
    bank_.reset();
    estimator_.reset();
    rule_->reset();
  }

  std::size_t write(std::span<const float> samples) noexcept {
    if (end_ != no_end_yet) return 0;
    const std::size_t frames = std::min<std::size_t>(samples.size() / input_.channels(), input_.room());
    input_.append(samples.first(frames * input_.channels()));
    return frames;
  }

  std::size_t read(std::span<float> samples) noexcept {
    const FlushDenormals flush;
    const int channels = input_.channels();
    const std::size_t wanted = samples.size() / channels;
    std::size_t given = 0;
    while (given < wanted && next_read_ < end_) {
      if (next_read_ >= done_) {
        if (!advance()) break;
        continue;
      }
      const auto frames = std::min<std::size_t>(wanted - given, std::min(done_, end_) - next_read_);
      (output_removed ? removed_ : input_)
          .copy_to(samples.subspan(given * channels, frames * channels), next_read_);
      next_read_ += static_cast<std::int64_t>(frames);
      given += frames;
    }
    return given;
  }

  void finish() noexcept { end_ = std::min(end_, input_.end()); }
  [[nodiscard]] std::size_t latency() const noexcept { return framing_.size + delay_; }
  [[nodiscard]] const denoise::NoiseEstimator& estimator() const noexcept { return estimator_; }

  bool output_removed;
  denoise::GainShape shape;

 private:
  // Completes one more hop, if there is input for it.
  bool advance() noexcept {
    input_.discard_before(done_);
    removed_.discard_before(done_);
    const std::int64_t frame_end = next_frame_ + framing_.size;
    if (input_.end() < frame_end) {
      if (end_ == no_end_yet) return false;
      estimator_.end_lesson();
      input_.append_silence(static_cast<int>(frame_end - input_.end()));
    }
    whole_hops_ =
        has_silence(frame_end - framing_.hop) ? 0 : std::min(whole_hops_ + 1, Framing::hops_per_frame);
    bank_.analyse(input_, next_frame_);
    estimator_.add(bank_, next_frame_ + framing_.size / 2, whole_hops_ == Framing::hops_per_frame);
    rule_->decide(bank_.power(), estimator_.noise(), shape, weights_);
    for (float& weight : weights_) weight = 1 - weight;

    removed_.append_silence(removed_.room());
    bank_.synthesise(rule_->lookahead(), weights_, removed_, done_);
    // No later frame reaches back to this hop, so the input can turn into the output in place.
    for (int c = 0; c < input_.channels(); ++c) {
      kernels::add_scaled(removed_.at(c, done_), -1, input_.at(c, done_), framing_.hop);
    }
    next_frame_ += framing_.hop;
    done_ += framing_.hop;
    return true;
  }

  [[nodiscard]] bool has_silence(std::int64_t hop_start) const noexcept {
    const int length = framing_.hop / parts_per_hop;
    for (int part = 0; part < parts_per_hop; ++part) {
      bool silent = true;
      for (int c = 0; silent && c < input_.channels(); ++c) {
        const float* samples = input_.at(c, hop_start + part * length);
        silent = std::all_of(samples, samples + length, [](float sample) { return sample == 0; });
      }
      if (silent) return true;
    }
    return false;
  }

  Framing framing_;
  std::unique_ptr<denoise::GainRule> rule_;
  int delay_;
  SampleQueue input_;
  SampleQueue removed_;
  denoise::FilterBank bank_;
  denoise::NoiseEstimator estimator_;
  std::vector<float> weights_;
  int whole_hops_ = 0;
  std::int64_t next_frame_ = 0;
  std::int64_t done_ = 0;
  std::int64_t next_read_ = 0;
  std::int64_t end_ = no_end_yet;
};

Denoiser::Denoiser(Format format, const DenoiseSettings& settings)
    : stream_(std::make_unique<Stream>(checked(format), checked(settings))) {}
Denoiser::~Denoiser() = default;

std::size_t Denoiser::write(std::span<const float> samples) noexcept { return stream_->write(samples); }
std::size_t Denoiser::read(std::span<float> samples) noexcept { return stream_->read(samples); }
void Denoiser::finish() noexcept { stream_->finish(); }
void Denoiser::reset_at(std::int64_t start_frame) noexcept { stream_->reset_at(start_frame); }
std::size_t Denoiser::latency() const noexcept { return stream_->latency(); }
void Denoiser::set_output_removed(bool removed) noexcept { stream_->output_removed = removed; }
bool Denoiser::has_learned() const noexcept { return stream_->estimator().has_learned(); }
std::optional<NoiseProfile> Denoiser::noise_profile() const { return stream_->estimator().profile(); }

bool Denoiser::set_reduction(double decibels) noexcept {
  if (!is_reduction(decibels)) return false;
  stream_->shape.floor = floor_for(decibels);
  return true;
}

bool Denoiser::set_oversubtraction(double factor) noexcept {
  if (!is_oversubtraction(factor)) return false;
  stream_->shape.oversubtraction = static_cast<float>(factor);
  return true;
}

bool Denoiser::set_smoothing(double share) noexcept {
  if (!is_smoothing(share)) return false;
  stream_->shape.smoothing = static_cast<float>(share);
  return true;
}

}  // namespace tsm
