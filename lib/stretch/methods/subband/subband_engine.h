#pragma once

#include <array>
#include <vector>

#include "stretch/methods/splice/splice_sizes.h"
#include "stretch/methods/splice/splicer.h"
#include "stretch/methods/subband/band_splitter.h"

namespace tsm {

/// Every second border of the Bark scale (Dorran 2005, section 6.1).
inline constexpr std::array<double, 12> bark_borders_hertz{200,  400,  630,  920,  1270, 1720,
                                                           2320, 3150, 4400, 6400, 9500, 15500};

/// Splices each band by itself: a band of music is nearly periodic where the whole is not.
class SubbandEngine : public Engine {
 public:
  [[nodiscard]] int bands() const noexcept { return splitter_.bands(); }
  /// Input position minus output position in a band. Bands that differ are heard as reverberation.
  [[nodiscard]] virtual std::int64_t shift_of(int band) const noexcept = 0;

 protected:
  SubbandEngine(const SpliceSizes& sizes, std::span<const double> borders_hertz, Extent extent);

  [[nodiscard]] const Extent& extent() const noexcept { return extent_; }
  [[nodiscard]] Reach splitter_reach() const noexcept;
  [[nodiscard]] const BandSplitter& splitter() const noexcept { return splitter_; }
  /// Splits the input that the tapes start with, since the first splice may jump away from it.
  void split_start(const Source& source, std::int64_t position) noexcept;
  /// Splits all the input that a splice toward `goal` may need.
  void split_around(const Source& source, std::int64_t position, Goal goal) noexcept;

 private:
  Extent extent_;
  BandSplitter splitter_;
};

/// Bands that are spliced independently. There is one more splicer than there are borders.
std::unique_ptr<SubbandEngine> make_independent_bands(const SpliceSizes& sizes,
                                                      std::span<const double> borders_hertz,
                                                      std::vector<std::unique_ptr<Splicer>> splicers);

/// Bark bands whose offsets are kept together (Dorran 2005, section 6.2).
std::unique_ptr<SubbandEngine> make_synchronised_bands(const SpliceSizes& sizes);

std::unique_ptr<Engine> make_subband_engine(Format format, const StretchSettings& settings);

}  // namespace tsm
