#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/aligned.h"
#include "core/fft.h"
#include "core/sample_queue.h"
#include "stretch/auto/grain_kernels.h"
#include "stretch/auto/ladder.h"

namespace tsm {

/// Makes grains that continue the output, by turning the phase of each bin of the input's spectrum. One
/// rotation serves all channels.
class PhaseTurner {
 public:
  /// A grain reaches `longest_hop` frames to each side of its centre.
  PhaseTurner(int channels, int fft_size, int longest_hop);

  /// How far the input is read on each side of a grain's centre.
  [[nodiscard]] int reach_ahead() const noexcept { return fft_.size() / 2; }
  [[nodiscard]] int reach_behind() const noexcept { return fft_.size() / 2 + longest_hop_; }

  /// Forgets all spectra. The last grain was a plain copy.
  void reset() noexcept;
  /// The last grain was a plain copy.
  void unturn() noexcept;
  [[nodiscard]] bool turned() const noexcept { return turned_; }

  void analyse(const SampleQueue& input, std::int64_t centre) noexcept;
  [[nodiscard]] std::span<const float> magnitudes() const noexcept {
    return std::span(magnitude_).subspan(magnitude_offset, fft_.bins());
  }

  /// The share of the analysed window that the one before did not cover.
  [[nodiscard]] float novelty() const noexcept { return novelty_; }

  /// Finds the rotations for the analysed grain, whose centre lies `gained` frames before the place that
  /// reading on would have reached.
  void turn(int gained, kernels::Pulls pulls) noexcept;

  /// Writes a channel of the turned grain, from `before` frames before its centre to the longest hop after.
  void synthesise(int channel, int before, float* grain) noexcept;

 private:
  // Leaves room for mirrored bins below the first, and keeps the first aligned.
  static constexpr int magnitude_offset = vector_alignment / sizeof(float);

  bool transform(const float* centre, std::span<Complex> spectrum) noexcept;
  kernels::Split rotation() noexcept { return {rotation_[0].data(), rotation_[1].data()}; }
  kernels::Split advance() noexcept { return {advance_[0].data(), advance_[1].data()}; }

  RealFft fft_;
  int longest_hop_;
  AlignedVector<float> window_;
  AlignedVector<float> unwindow_;
  AlignedVector<float> samples_;
  AlignedVector<Complex> turned_spectrum_;
  Rows<Complex> spectra_;
  Rows<Complex> last_spectra_;
  std::vector<char> sounding_;
  AlignedVector<float> magnitude_;
  AlignedVector<float> settled_;
  Rows<float> advance_;
  Rows<float> rotation_;
  Ladder ladder_;

  std::optional<std::int64_t> centre_;
  int measured_ = 0;
  float novelty_ = 0;
  bool turned_ = false;
  bool settled_known_ = false;
};

}  // namespace tsm
