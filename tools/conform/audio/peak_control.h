#pragma once

#include <deque>

#include "audio/block_runner.h"
#include "audio/outcome.h"
#include "tsm/limiter.h"

namespace tsm::conform {

/// Measures the highest true peak of a stream.
class PeakMeter {
 public:
  explicit PeakMeter(Format format) : limiter_(format), runner_(limiter_, format, [](const Samples&) {}) {
    limiter_.set_bypassed(true);
  }

  void add(const Samples& samples) { runner_.write(samples); }
  void finish() { runner_.finish(); }
  /// In dBTP. Until finish(), it leaves out the last few milliseconds.
  [[nodiscard]] double highest() const { return limiter_.report().highest_peak_db; }

 private:
  Limiter limiter_;
  BlockRunner runner_;
};

struct PeakPolicy {
  Peaks treatment;
  double ceiling_db;
  /// If set, tells whether the input keeps to the true-peak limit of EBU R 128 for this much of the output.
  /// Peaks are then held under `strict_ceiling_db`. It decodes the input again, so it is asked only once a
  /// peak goes over.
  std::function<bool(Time)> input_is_compliant{};
  double strict_ceiling_db = 0;
};

/// Deals with the peaks that processing raises beyond what the output holds, with one gain for all channels.
class PeakControl {
 public:
  /// `sink` gets the result.
  PeakControl(Format format, PeakPolicy policy, BlockSink sink);

  /// For Peaks::lower, which must be given all the audio once before.
  void measure(const Samples& samples) { meter_.add(samples); }
  void finish_measuring();

  void write(Samples samples);
  void finish();
  [[nodiscard]] PeakOutcome outcome() const;

 private:
  void settle_ceiling();
  void engage();
  void treat(Samples samples);
  void pass_on(Samples samples);

  Format format_;
  PeakPolicy policy_;
  BlockSink sink_;
  /// Until the ceiling is settled, audio goes through the meter, and waits here until the meter has seen it.
  PeakMeter meter_;
  std::deque<Samples> waiting_;
  std::int64_t samples_waiting_ = 0;
  /// From then on. The limiter only measures, unless the treatment is to limit.
  std::optional<Limiter> limiter_;
  std::optional<BlockRunner> limiting_;
  double gain_db_ = 0;
  std::int64_t frames_ = 0;
  std::int64_t samples_over_ = 0;
};

}  // namespace tsm::conform
