#pragma once

#include <span>
#include <vector>

#include "denoise/filter_bank.h"

namespace tsm::denoise {

/// Finds mains hum, which in bins 23 Hz wide looks like any low held note. The advance of its phase gives a
/// steady line's frequency far more exactly. No note of the tempered scale comes within 0.5 % of the lowest
/// three multiples of 50 or 60 Hz, so a line there is hum. Up to 4.5 % away, where a tape or a turntable may
/// have moved it, it must also last, and be faint or lie well under a programme.
class HumTracker {
 public:
  explicit HumTracker(const Framing& framing);

  void reset() noexcept;
  /// To be called for every frame.
  void add(const FilterBank& bank) noexcept;
  /// Raises `noise` to the hum where there is any.
  void add_to(std::span<float> noise) const noexcept;
  /// From `first_bin` up, lowers `gains` to the share of the last frames' power that is not hum.
  void limit(std::span<float> gains, int first_bin) const noexcept;

  /// For each bin up to 2.5 kHz, how evenly its phase advances: 1 at a clear line, and about 0.2 in noise.
  [[nodiscard]] std::span<const float> steadiness() const noexcept { return steadiness_; }
  /// Whether several lines now lie where hum could, be it confirmed or not.
  [[nodiscard]] bool is_suspected() const noexcept { return suspected_; }
  /// Whether the last seconds held something well above the audio that there is now.
  [[nodiscard]] bool has_heard_louder() const noexcept;

 private:
  struct Bin {
    Complex advance = 0;  // of the phase in one frame's length, as a mean of unit vectors
    float power = 0;      // over the frames that the filter bank holds
    float recent = 0;
    float floor = 0;
    float hum = 0;
    bool has_line = false;
  };
  /// Lines at the multiples of one frequency.
  struct Series {
    double hertz = 0;
    double power = 0;  // mean square
    int lines = 0;
  };
  /// The search around 50 or 60 Hz.
  struct Mains {
    double nominal_hertz;
    double hertz = 0;
    int blocks_heard = 0;
  };

  void follow_bins(const FilterBank& bank) noexcept;
  /// The frequency of the steady line in the bin of `hertz`, or 0 if there is none.
  [[nodiscard]] double line_near(double hertz) const noexcept;
  /// Visits the bins of the lines that lie at multiples of about `hertz`.
  template <typename Visit>
  Series walk_series(double hertz, Visit visit) const noexcept;
  [[nodiscard]] Series best_series(double nominal_hertz) const noexcept;
  void search(Mains& mains) noexcept;

  Framing framing_;
  std::vector<Bin> bins_;
  std::vector<float> steadiness_;
  std::vector<Mains> mains_;
  double mean_square_ = 0;
  double loudest_ = 0;  // the mean square of the loudest recent moment
  int hops_to_block_ = 0;
  int blocks_seen_ = 0;
  float fullest_advance_ = 0;  // the length that a clear line has reached since the start
  bool suspected_ = false;
  bool found_ = false;
};

}  // namespace tsm::denoise
