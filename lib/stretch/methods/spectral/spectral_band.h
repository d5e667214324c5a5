#pragma once

#include <span>

namespace tsm {

/// The part of the spectrum that one length of window serves. Frequencies are in cycles per frame of the
/// stream.
class SpectralBand {
 public:
  SpectralBand(int fft_size, double usual_lowest) : fft_size_(fft_size), usual_lowest_(usual_lowest) {}

  [[nodiscard]] double lowest() const noexcept { return lowest_; }
  [[nodiscard]] int begin() const noexcept { return bin_at(lowest_); }
  [[nodiscard]] int end() const noexcept { return bin_at(highest_); }
  /// At most one past the last bin.
  [[nodiscard]] int bin_at(double frequency) const noexcept;
  [[nodiscard]] double frequency_of(double bin) const noexcept { return bin / fft_size_; }

  /// Moves the border with the band below to the quietest place near the usual one, so that it cuts through
  /// no partial (Bonada 2000). `power` is this band's spectrum.
  void meet(SpectralBand& below, std::span<const float> power) noexcept;

 private:
  int fft_size_;
  double usual_lowest_;
  double lowest_ = 0;
  double highest_ = 1;
};

}  // namespace tsm
