#include "audio/peak_control.h"

#include <algorithm>
#include <array>

#include "common/text.h"

namespace tsm::conform {
namespace {

/// Lossy coding moves peaks, and EBU R 128 leaves this much room for it, in dB of true peak.
constexpr double lossy_ceiling_db = -1;

LimiterSettings limiter_settings(bool lossy) {
  LimiterSettings settings;
  if (lossy) settings.ceiling_db = lossy_ceiling_db;
  settings.keep_loudness = true;
  return settings;
}

}  // namespace

PeakControl::PeakControl(Format format, Peaks treatment, bool lossy, ProcessorChain::Sink sink)
    : format_(format),
      treatment_(treatment),
      settings_(limiter_settings(lossy)),
      limiter_(format, settings_),
      sink_(std::move(sink)),
      chain_({&limiter_}, format,
             treatment == Peaks::limit ? sink_ : ProcessorChain::Sink([](const Samples&) {})) {
  limiter_.set_bypassed(treatment != Peaks::limit);
}

void PeakControl::measure(const Samples& samples) { chain_.write(samples); }

void PeakControl::finish_measuring() {
  chain_.finish();
  gain_db_ = std::min(settings_.ceiling_db - limiter_.report().highest_peak_db, 0.0);
}

void PeakControl::write(Samples samples) {
  frames_ += std::ssize(samples) / format_.channels;
  if (treatment_ != Peaks::lower) chain_.write(samples);
  if (treatment_ == Peaks::limit) return;
  if (gain_db_ < 0) {
    const auto gain = static_cast<float>(std::pow(10, gain_db_ / 20));
    for (float& sample : samples) sample *= gain;
  }
  samples_over_ += std::ranges::count_if(samples, [](float sample) { return std::abs(sample) > 1; });
  sink_(std::move(samples));
}

void PeakControl::finish() {
  if (treatment_ != Peaks::lower) chain_.finish();
}

std::string PeakControl::outcome() const {
  const LimiterReport done = limiter_.report();
  const std::string peaks = print("peaks of up to %+.1f dBTP", done.highest_peak_db);
  if (gain_db_ < 0) return print("lowered by %.1f dB to make room for %s", -gain_db_, peaks.c_str());
  if (done.frames_changed == 0) return samples_over_ > 0 ? peaks + " left as they are" : "";
  const auto changed = static_cast<double>(done.frames_changed);
  return print("%s limited to %+.1f, by up to %.1f dB, for %.2f s (%.1f%% of the time)", peaks.c_str(),
               settings_.ceiling_db, done.deepest_reduction_db, changed / format_.sample_rate,
               100 * changed / static_cast<double>(frames_));
}

Json PeakControl::facts() const {
  const LimiterReport done = limiter_.report();
  Json facts;
  facts["treatment"] = std::array{"limit", "lower", "leave"}.at(static_cast<std::size_t>(treatment_));
  facts["highest_dbtp"] = done.highest_peak_db;
  facts["reduction_db"] = std::max(done.deepest_reduction_db, std::abs(gain_db_));
  facts["seconds_limited"] = static_cast<double>(done.frames_changed) / format_.sample_rate;
  facts["samples_over"] = samples_over_;
  return facts;
}

}  // namespace tsm::conform
