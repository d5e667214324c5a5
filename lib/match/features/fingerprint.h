#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

/// Binary fingerprints, after Haitsma and Kalker (2002). Each bit says whether one cell of a spectrum or a
/// video frame lies above its neighbours in space and time. All cells count alike, so soft shared music shows
/// beside a loud voice, and level and equalisation do not matter.
namespace tsm::match {

inline constexpr int print_bits = 256;
inline constexpr int print_bytes = print_bits / 8;
/// In the film's time.
inline constexpr double print_seconds = 0.032;
/// Offsets are tried at half that distance.
inline constexpr double lag_seconds = print_seconds / 2;

/// One frame of a track, with the trend over neighbouring cells taken out.
using Cells = std::array<float, print_bits>;

struct CellSource {
  /// Returns false if there is nothing at that time.
  std::function<bool(double seconds, Cells& cells)> read;
  /// Smaller changes give random bits, so that two still tracks do not agree.
  float noise = 0;
  /// A cell is compared with its mean over this many prints on each side, which leaves out hum and still
  /// images.
  int trend_prints = 0;
};

class Fingerprints {
 public:
  /// `seed` must differ between tracks that are compared.
  Fingerprints(const CellSource& source, double start_seconds, double hop_seconds, int count, unsigned seed);

  [[nodiscard]] int count() const noexcept { return static_cast<int>(present_.size()); }
  [[nodiscard]] const std::uint8_t* at(int index) const noexcept {
    return bits_.data() + static_cast<std::size_t>(index) * print_bytes;
  }
  /// Whether too little of the range has audio or video to be worth a search.
  [[nodiscard]] bool blank(int first, int count) const noexcept;

 private:
  std::vector<std::uint8_t> bits_;
  std::vector<bool> present_;
};

/// A run of the dub's fingerprints.
struct Probe {
  const Fingerprints& prints;
  int first;
  int count;
};

/// The film's fingerprints, at every multiple of lag_seconds. A place counts those steps.
class FilmPrints {
 public:
  FilmPrints(const CellSource& source, double seconds);

  [[nodiscard]] int places() const noexcept { return 2 * halves_[0].count(); }
  /// The correlation of the probe's bits with the film's, for `count` places at which the probe may start.
  [[nodiscard]] std::vector<float> correlate(const Probe& probe, int first_place, int count) const;

 private:
  std::array<Fingerprints, 2> halves_;
};

/// The standard deviation of the correlation of `count` unrelated prints of noise.
float chance_correlation(int count) noexcept;

/// Turns the correlations of `count` prints into standard scores, against their own mean and spread without
/// those near the highest. A rhythm or a held note, which fits in many places, thus counts for less.
void standardise(std::span<float> correlations, int count);

}  // namespace tsm::match
