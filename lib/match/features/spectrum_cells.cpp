#include "match/features/spectrum_cells.h"

#include <cmath>
#include <memory>

#include "core/fft.h"
#include "core/kernels.h"
#include "core/window.h"

namespace tsm::match {
namespace {

// 72 ms: short enough for the gaps between words, and long enough to bear a stretcher's jitter.
constexpr int spectrum_size = 576;
// The cells span 70 Hz to 3.6 kHz, and each is compared with this many bins on each side.
constexpr int first_cell_bin = 5;
constexpr int trend_bins = 4;
// -100 dBFS, which is dither.
constexpr float least_audio_power = 1e-10F;

class SpectrumReader {
 public:
  SpectrumReader(const CompactAudio& audio, double pitch)
      : audio_(audio),
        step_(1 / pitch),
        fft_(spectrum_size),
        window_(hann_window(spectrum_size)),
        frame_(spectrum_size),
        spectrum_(fft_.bins()) {}

  bool read(double seconds, Cells& cells) {
    if (audio_.power_at(seconds) < least_audio_power) return false;
    audio_.read(std::round(seconds * CompactAudio::rate) / CompactAudio::rate, step_, frame_);
    kernels::multiply(frame_.data(), window_.data(), frame_.data(), spectrum_size);
    fft_.forward(frame_, spectrum_);
    // The fourth root of the power of noise has a symmetric distribution, so half of the bits are set.
    std::array<float, print_bits + 2 * trend_bins> roots{};
    const Complex* bins = &spectrum_[first_cell_bin - trend_bins];
    for (std::size_t k = 0; k < roots.size(); ++k) {
      roots[k] = std::sqrt(std::sqrt(bins[k].real() * bins[k].real() + bins[k].imag() * bins[k].imag()));
    }
    for (int k = 0; k < print_bits; ++k) {
      float sum = least_audio_power;
      for (int i = 0; i <= 2 * trend_bins; ++i) sum += roots[k + i];
      cells[k] = (2 * trend_bins + 1) * roots[k + trend_bins] / sum - 1;
    }
    return true;
  }

 private:
  const CompactAudio& audio_;
  double step_;
  RealFft fft_;
  AlignedVector<float> window_;
  AlignedVector<float> frame_;
  AlignedVector<Complex> spectrum_;
};

}  // namespace

CellSource spectrum_cells(const CompactAudio& audio, double pitch) {
  // A tenth of what noise varies by.
  constexpr float least_change = 0.03F;
  // Most notes are shorter than this, and count in full.
  constexpr int trend_prints = 24;
  return {[reader = std::make_shared<SpectrumReader>(audio, pitch)](double seconds, Cells& cells) {
            return reader->read(seconds, cells);
          },
          least_change, trend_prints};
}

}  // namespace tsm::match
