#include "tsm/denoiser.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "core/kernels.h"
#include "core/start_frame.h"
#include "denoise/filter_bank.h"
#include "denoise/suppressor.h"
#include "stream/block_stream.h"

namespace tsm {
namespace {

using denoise::Framing;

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
  require(settings.method >= DenoiseMethod::automatic && settings.method <= DenoiseMethod::speech,
          "there is no such method of denoising");
  require(is_reduction(settings.reduction_db), "the reduction must be 0 to 60 dB");
  require(is_oversubtraction(settings.oversubtraction), "the oversubtraction must be 1 to 10");
  require(is_smoothing(settings.smoothing), "the smoothing must be 0 to 0.95");
  require(settings.learn_start.count() >= 0, "the span to learn from must not start before 0");
  require(settings.learn_duration.count() == 0 ||
              settings.learn_duration >= DenoiseSettings::least_learn_duration,
          "the span to learn from must last at least 0.1 s (100000000 ns)");
  return settings;
}

}  // namespace

// Synthesises what is to be removed and subtracts that, so the audio passes exactly wherever the gain is 1.
class TSM_HIDDEN Denoiser::Stream final : public BlockStream {
 public:
  Stream(Format format, const DenoiseSettings& settings, DenoiseLatency latency)
      : BlockStream(format.channels),
        output_removed(settings.output_removed),
        shape{floor_for(settings.reduction_db), static_cast<float>(settings.oversubtraction),
              static_cast<float>(settings.smoothing)},
        framing_(format, latency == DenoiseLatency::low),
        suppressor_(framing_, settings),
        delay_(suppressor_.lookahead() * framing_.hop),
        input_(format.channels, framing_.size + delay_ + write_ahead),
        removed_(format.channels, framing_.size),
        cleaned_(format.channels, framing_.hop),
        bank_(framing_),
        weights_(framing_.bins) {
    reset_at(0);
  }

  void reset_at(std::int64_t start) noexcept {
    restart_at(start);
    next_frame_ = start + framing_.hop - framing_.size;
    const std::int64_t first = next_frame_ - delay_;
    input_.reset(first);
    input_.append_silence(static_cast<int>(start - first));
    removed_.reset(first);
    cleaned_.reset(first + framing_.size - framing_.synthesis_size);
    bank_.reset();
    suppressor_.reset();
  }

  [[nodiscard]] std::size_t latency() const noexcept { return framing_.synthesis_size + delay_; }
  [[nodiscard]] const denoise::Suppressor& suppressor() const noexcept { return suppressor_; }

  bool output_removed;
  denoise::GainShape shape;

 private:
  [[nodiscard]] std::size_t input_room() const noexcept override { return input_.room(); }
  void take_input(std::span<const float> samples) noexcept override { input_.append(samples); }
  [[nodiscard]] std::int64_t ready_end() const noexcept override { return cleaned_.end(); }
  void give_output(std::span<float> samples, std::int64_t position) noexcept override {
    (output_removed ? removed_ : cleaned_).copy_to(samples, position);
  }

  bool make_block() noexcept override {
    // The start of the frame whose gains are decided now.
    const std::int64_t decided = next_frame_ - delay_;
    input_.discard_before(decided);
    removed_.discard_before(decided);
    const std::int64_t frame_end = next_frame_ + framing_.size;
    if (!await_input(input_, frame_end)) return false;
    if (frame_end > written()) suppressor_.end_input();
    bank_.analyse(input_, next_frame_);
    suppressor_.decide(bank_, next_frame_, shape, weights_);
    for (float& weight : weights_) weight = 1 - weight;

    removed_.append_silence(removed_.room());
    bank_.synthesise(suppressor_.lookahead(), weights_, removed_, decided);
    // No later frame adds to the first hop of this one's synthesis window.
    const std::int64_t finished = cleaned_.end();
    cleaned_.reset(finished);
    cleaned_.extend(framing_.hop);
    for (int c = 0; c < input_.channels(); ++c) {
      std::copy_n(input_.at(c, finished), framing_.hop, cleaned_.at(c, finished));
      kernels::add_scaled(removed_.at(c, finished), -1, cleaned_.at(c, finished), framing_.hop);
    }
    next_frame_ += framing_.hop;
    return true;
  }

  Framing framing_;
  denoise::Suppressor suppressor_;
  int delay_;
  SampleQueue input_;
  SampleQueue removed_;
  /// The hop that was finished last.
  SampleQueue cleaned_;
  denoise::FilterBank bank_;
  std::vector<float> weights_;
  std::int64_t next_frame_ = 0;
};

Denoiser::Denoiser(Format format, const DenoiseSettings& settings)
    : Denoiser(format, settings, DenoiseLatency::normal) {}
Denoiser::Denoiser(Format format, const DenoiseSettings& settings, DenoiseLatency latency)
    : stream_(std::make_unique<Stream>(checked(format), checked(settings), latency)) {}
Denoiser::~Denoiser() = default;

std::size_t Denoiser::write(std::span<const float> samples) noexcept { return stream_->write(samples); }
std::size_t Denoiser::read(std::span<float> samples) noexcept { return stream_->read(samples); }
void Denoiser::finish() noexcept { stream_->finish(); }
void Denoiser::reset_at(std::int64_t start_frame) noexcept {
  stream_->reset_at(clamped_start_frame(start_frame));
}
std::size_t Denoiser::latency() const noexcept { return stream_->latency(); }
void Denoiser::set_output_removed(bool removed) noexcept { stream_->output_removed = removed; }
bool Denoiser::has_learned() const noexcept { return stream_->suppressor().has_learned(); }
std::optional<NoiseProfile> Denoiser::noise_profile() const { return stream_->suppressor().profile(); }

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
