#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>

#include "stretch/methods/align/excerpt.h"
#include "tsm/processor.h"
#include "tsm/stretch_settings.h"

namespace tsm {

/// A search for the lag, among the first `lags` frames of `signal`, at which the start of `pattern` matches
/// best.
struct Search {
  Excerpt pattern;
  /// At least `lags` long.
  Excerpt signal;
  int lags;

  /// How many frames are compared at a lag.
  [[nodiscard]] int overlap(int lag) const noexcept { return std::min(pattern.length, signal.length - lag); }
};

/// One of the nine ways to find a splice that Dorran (2005, chapter 5) compares.
class Aligner {
 public:
  Aligner() = default;
  Aligner(const Aligner&) = delete;
  Aligner& operator=(const Aligner&) = delete;
  virtual ~Aligner() = default;

  int best_lag(const Search& search) noexcept {
    ++searches_;
    return find(search);
  }
  [[nodiscard]] std::int64_t searches() const noexcept { return searches_; }

 private:
  virtual int find(const Search& search) noexcept = 0;

  std::int64_t searches_ = 0;
};

/// For searches in which neither the signal, nor the pattern plus the lags, is longer than `longest`.
std::unique_ptr<Aligner> make_aligner(Alignment alignment, Format format, int longest);

/// The lag with the highest score; of equal ones, that nearest the middle.
int highest_score(std::span<const float> scores) noexcept;

}  // namespace tsm
