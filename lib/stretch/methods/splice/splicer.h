#pragma once

#include <cmath>
#include <memory>

#include "stream/engine.h"
#include "stretch/methods/align/aligner.h"
#include "stretch/methods/splice/tape.h"

namespace tsm {

/// The buffer sizes that a splicer needs, in frames.
struct Extent {
  /// How much of the tape, and of the input from its new shift, a splice works on.
  int window = 0;
  /// How far past the tape's position it looks at the time map: about the middle of what a splice brings in.
  int lead = 0;
  /// How far the tape's shift may be from the time map's.
  int stray = 0;
  int longest_wait = 0;

  [[nodiscard]] Reach reach() const noexcept {
    // The span played between two splices can be longer than the window, and must be readable too.
    return {lead + stray, std::max(0, std::max(window, longest_wait) + stray - lead),
            std::max(lead, longest_wait)};
  }
  [[nodiscard]] int tape_length() const noexcept { return window + longest_wait + stray; }
};

/// Where the time map wants a tape to be.
struct Goal {
  /// Input position minus output position, `lead` frames on.
  double shift;
  double tempo;

  static Goal on(const FrameMap& map, std::int64_t output) noexcept {
    const auto frame = static_cast<double>(output);
    return {map.input_at(frame) - frame, map.tempo_at(frame)};
  }
};

/// A scheme for when and where to splice a tape.
class Splicer {
 public:
  Splicer(const Splicer&) = delete;
  Splicer& operator=(const Splicer&) = delete;
  virtual ~Splicer() = default;

  [[nodiscard]] const Extent& extent() const noexcept { return extent_; }
  [[nodiscard]] std::int64_t searches() const noexcept { return aligner_->searches(); }
  /// The searches that were not needed.
  [[nodiscard]] std::int64_t predictions() const noexcept { return predictions_; }

  virtual void reset() noexcept {}
  /// Splices if it is time to, and returns how many frames to play before the next call.
  virtual int step(Tape& tape, const Readable& input, Goal goal) noexcept = 0;

 protected:
  Splicer() = default;
  /// `longest_search` bounds each search's signal, and its pattern plus its lags.
  void prepare(Extent extent, Alignment alignment, Format format, int longest_search) {
    extent_ = extent;
    aligner_ = make_aligner(alignment, format, longest_search + 1);
  }
  int best_lag(const Search& search) noexcept { return aligner_->best_lag(search); }
  /// At the lag `known`, the input is the same samples that the tape was copied from. If the search includes
  /// that lag, no other can match better.
  int predicted_or_best_lag(const Search& search, std::int64_t known) noexcept {
    if (known < 0 || known >= search.lags) return best_lag(search);
    ++predictions_;
    return static_cast<int>(known);
  }

 private:
  Extent extent_;
  std::unique_ptr<Aligner> aligner_;
  std::int64_t predictions_ = 0;
};

/// The frames to play, 1 to `longest`, until `drift` has grown to +-`limit` at this tempo.
inline int wait_for_drift(double drift, double limit, double tempo, int longest) noexcept {
  const double left = limit - (tempo > 1 ? drift : -drift);
  const double rate = std::abs(tempo - 1);
  return left >= rate * longest ? longest : std::max(1, static_cast<int>(std::ceil(left / rate)));
}

}  // namespace tsm
