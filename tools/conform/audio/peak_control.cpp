#include "audio/peak_control.h"

#include <algorithm>
#include <utility>

namespace tsm::conform {

PeakControl::PeakControl(Format format, PeakPolicy policy, BlockSink sink)
    : format_(format), policy_(std::move(policy)), sink_(std::move(sink)), meter_(format) {
  if (!policy_.input_is_compliant && policy_.treatment != Peaks::lower) engage();
}

void PeakControl::settle_ceiling() {
  if (!policy_.input_is_compliant || meter_.highest() <= policy_.strict_ceiling_db) return;
  // A limiter loses little by a ceiling that turns out too strict, so the input so far decides. Lowering a
  // whole track, or limiting one that needs no limiter, waits for the evidence of all of it.
  const Time so_far = to_time(frames_, {1, format_.sample_rate});
  if (!policy_.input_is_compliant(policy_.treatment == Peaks::limit ? so_far : longest_time)) return;
  policy_.ceiling_db = policy_.strict_ceiling_db;
  if (policy_.treatment == Peaks::leave) policy_.treatment = Peaks::limit;
}

void PeakControl::engage() {
  settle_ceiling();
  const bool limits = policy_.treatment == Peaks::limit;
  limiter_.emplace(format_, LimiterSettings{.ceiling_db = policy_.ceiling_db, .keep_loudness = true})
      .set_bypassed(!limits);
  limiting_.emplace(*limiter_, format_, limits ? sink_ : BlockSink([](const Samples&) {}));
  for (Samples& samples : std::exchange(waiting_, {})) treat(std::move(samples));
}

void PeakControl::finish_measuring() {
  meter_.finish();
  settle_ceiling();
  gain_db_ = std::min(policy_.ceiling_db - meter_.highest(), 0.0);
}

void PeakControl::write(Samples samples) {
  frames_ += std::ssize(samples) / format_.channels;
  if (limiting_ || policy_.treatment == Peaks::lower) return treat(std::move(samples));
  meter_.add(samples);
  samples_waiting_ += std::ssize(samples);
  waiting_.push_back(std::move(samples));
  if (meter_.highest() > policy_.strict_ceiling_db) return engage();
  // A block is longer than the meter lags and the limiter looks ahead.
  const auto kept = static_cast<std::int64_t>(block_seconds * format_.sample_rate) * format_.channels;
  for (; samples_waiting_ - std::ssize(waiting_.front()) >= kept; waiting_.pop_front()) {
    samples_waiting_ -= std::ssize(waiting_.front());
    sink_(std::move(waiting_.front()));
  }
}

void PeakControl::treat(Samples samples) {
  if (limiting_) limiting_->write(samples);
  if (policy_.treatment != Peaks::limit) pass_on(std::move(samples));
}

void PeakControl::pass_on(Samples samples) {
  if (gain_db_ < 0) {
    const auto gain = static_cast<float>(std::pow(10, gain_db_ / 20));
    for (float& sample : samples) sample *= gain;
  }
  samples_over_ += std::ranges::count_if(samples, [](float sample) { return std::abs(sample) > 1; });
  sink_(std::move(samples));
}

void PeakControl::finish() {
  if (!limiting_ && policy_.treatment != Peaks::lower) {
    meter_.finish();
    engage();
  }
  if (limiting_) limiting_->finish();
}

PeakOutcome PeakControl::outcome() const {
  const LimiterReport limited =
      limiter_ ? limiter_->report() : LimiterReport{meter_.highest(), std::abs(gain_db_), 0};
  const double rate = format_.sample_rate;
  return {policy_.treatment,
          policy_.ceiling_db,
          std::max(meter_.highest(), limited.highest_peak_db),
          limited.deepest_reduction_db,
          static_cast<double>(limited.frames_changed) / rate,
          static_cast<double>(frames_) / rate,
          samples_over_};
}

}  // namespace tsm::conform
