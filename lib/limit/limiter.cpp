#include "tsm/limiter.h"

#include <array>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "core/kernels.h"
#include "limit/gain_curve.h"
#include "limit/hold_chooser.h"
#include "limit/make_up.h"
#include "stream/block_stream.h"

namespace tsm {
namespace {

float checked_ceiling(double decibels) {
  if (!(decibels >= LimiterSettings::lowest_ceiling_db && decibels <= LimiterSettings::highest_ceiling_db)) {
    throw std::invalid_argument("the ceiling must be -60 to 24 dB");
  }
  return static_cast<float>(std::pow(10.0, decibels / 20));
}

}  // namespace

// Frames count from the last reset. They stay interleaved, since all channels get the same treatment.
class TSM_HIDDEN Limiter::Stream final : public BlockStream {
 public:
  Stream(Format format, const LimiterSettings& settings)
      : BlockStream(format.channels),
        timing_(format, settings.low_latency),
        ceiling_(checked_ceiling(settings.ceiling_db)),
        keep_loudness_(settings.keep_loudness),
        history_(frames_in(limit::HoldChooser::history_seconds, format) + timing_.step),
        capacity_(history_ + timing_.latency() + timing_.step + write_ahead),
        samples_(1, capacity_ * channels()),
        guarded_(capacity_ / timing_.step + 2),
        meter_(timing_),
        holds_(timing_, ceiling_),
        curve_(timing_, limit::Timing::batch_steps + timing_.attack_steps + 1) {
    reset();
  }

  void reset() noexcept {
    samples_.reset(-history_ * channels());
    samples_.append_silence(history_ * channels());
    holds_.reset();
    curve_.reset();
    make_up_ = {};
    restart_at(0);
    next_step_ = frames_changed_ = 0;
    highest_peak_ = 0;
    lowest_gain_ = 1;
  }

  [[nodiscard]] std::size_t latency() const noexcept { return timing_.latency(); }

  [[nodiscard]] LimiterReport report() const noexcept {
    return {20 * std::log10(static_cast<double>(highest_peak_)), 20 * std::log10(1.0 / lowest_gain_),
            frames_changed_};
  }

  bool bypassed = false;

 private:
  [[nodiscard]] std::size_t input_room() const noexcept override { return samples_.room() / channels(); }

  void take_input(std::span<const float> samples) noexcept override {
    samples_.append(samples);
    const std::int64_t end = samples_.end() / channels();
    std::size_t slot = written() / timing_.step % guarded_.size();
    for (std::int64_t start = written() - written() % timing_.step; start < end; start += timing_.step) {
      guarded_[slot] = !bypassed || (start < written() && guarded_[slot]);
      if (++slot == guarded_.size()) slot = 0;
    }
  }

  [[nodiscard]] std::int64_t ready_end() const noexcept override {
    return (next_step_ - timing_.attack_steps) * timing_.step;
  }

  [[nodiscard]] const float* frames_at(std::int64_t frame) const noexcept {
    return samples_.at(0, frame * channels());
  }

  bool make_block() noexcept override {
    curve_.discard_before(next_step_ - timing_.attack_steps - 1);
    if (finished()) samples_.append_silence(static_cast<int>(input_room()) * channels());
    const std::int64_t measurable = (samples_.end() / channels() - timing_.reach) / timing_.step - next_step_;
    if (measurable <= 0) return false;

    const auto peaks = std::span(peaks_).first(std::min<std::size_t>(measurable, peaks_.size()));
    const bool may_rise = keep_loudness_ && !(make_up_.at_rest() && is_flat());
    const float least = std::min(highest_peak_, may_rise ? ceiling_ / limit::MakeUp::most_gain : ceiling_);
    meter_.measure(frames_at(next_step_ * timing_.step), least, peaks);
    curve_.extend_to(next_step_ + static_cast<std::int64_t>(peaks.size()));
    for (const limit::Peak peak : peaks) {
      plan_step(peak);
      ++next_step_;
      // The steps after a first dip are measured again, for the lower peaks that make-up may lift too far.
      if (keep_loudness_ && !may_rise && !is_flat()) break;
    }
    return true;
  }

  [[nodiscard]] bool is_flat() const noexcept {
    return curve_.is_flat_from(next_step_ - timing_.attack_steps - 1);
  }

  void plan_step(limit::Peak peak) noexcept {
    float level = make_up_.gain();
    if (keep_loudness_ && !(make_up_.at_rest() && is_flat())) {
      follow_loudness(next_step_ - timing_.attack_steps - 1);
      curve_.set_level(next_step_, make_up_.gain());
      level = std::max(level, make_up_.gain());
    }
    if (peak.level == 0 || next_step_ * timing_.step >= written()) return;
    highest_peak_ = std::max(highest_peak_, peak.level);
    if (peak.level * level <= ceiling_ || !guarded_[next_step_ % guarded_.size()]) return;
    double hold = limit::HoldChooser::longest_seconds;
    if (!holds_.is_steady(next_step_, peak.level)) {
      hold = holds_.choose(next_step_, frames_at(next_step_ * timing_.step), peak, level);
      if (peak.level > ceiling_) make_up_.note_dip();
    }
    curve_.dip(next_step_, ceiling_ / peak.level, hold);
  }

  void follow_loudness(std::int64_t settled_step) noexcept {
    const float* frames = frames_at(settled_step * timing_.step);
    const int count = timing_.step * channels();
    make_up_.follow(kernels::dot(frames, frames, count) / (static_cast<float>(count) * ceiling_ * ceiling_),
                    curve_.gain(settled_step));
  }

  void give_output(std::span<float> out, std::int64_t from) noexcept override {
    const std::int64_t end = from + std::ssize(out) / channels();
    std::copy(frames_at(from), frames_at(end), out.begin());
    samples_.discard_before((end - history_) * channels());
    for (std::int64_t step = from / timing_.step; step * timing_.step < end && !curve_.is_flat_from(step);
         ++step) {
      const float first = curve_.gain(step);
      const float rise = (curve_.gain(step + 1) - first) / static_cast<float>(timing_.step);
      if (first == 1 && rise == 0) continue;
      const std::int64_t start = step * timing_.step;
      for (std::int64_t frame = std::max(start, from); frame < std::min(start + timing_.step, end); ++frame) {
        const float gain = first + rise * static_cast<float>(frame - start);
        for (int c = 0; c < channels(); ++c) out[(frame - from) * channels() + c] *= gain;
        lowest_gain_ = std::min(lowest_gain_, gain);
        frames_changed_ += gain != 1 ? 1 : 0;
      }
    }
  }

  limit::Timing timing_;
  float ceiling_;
  bool keep_loudness_;
  int history_;
  int capacity_;
  SampleQueue samples_;
  // A ring buffer with one flag per step: whether any of its frames was written while not bypassed.
  std::vector<std::uint8_t> guarded_;
  limit::TruePeakMeter meter_;
  limit::HoldChooser holds_;
  limit::GainCurve curve_;
  limit::MakeUp make_up_;
  std::array<limit::Peak, limit::Timing::batch_steps> peaks_;

  std::int64_t next_step_ = 0;

  float highest_peak_ = 0;
  float lowest_gain_ = 1;
  std::int64_t frames_changed_ = 0;
};

Limiter::Limiter(Format format, const LimiterSettings& settings)
    : stream_(std::make_unique<Stream>(checked(format), settings)) {}
Limiter::~Limiter() = default;

std::size_t Limiter::write(std::span<const float> samples) noexcept { return stream_->write(samples); }
std::size_t Limiter::read(std::span<float> samples) noexcept { return stream_->read(samples); }
void Limiter::finish() noexcept { stream_->finish(); }
void Limiter::reset_at(std::int64_t /*start_frame*/) noexcept { stream_->reset(); }
std::size_t Limiter::latency() const noexcept { return stream_->latency(); }
void Limiter::set_bypassed(bool bypassed) noexcept { stream_->bypassed = bypassed; }
LimiterReport Limiter::report() const noexcept { return stream_->report(); }

}  // namespace tsm
