#include <algorithm>
#include <vector>

#include "core/kernels.h"
#include "stretch/methods/spectral/frame_engine.h"
#include "stretch/methods/spectral/phase_vocoder.h"
#include "stretch/methods/spectral/spectral_engines.h"

namespace tsm {
namespace {

// A window of 64 ms.
constexpr double iterative_hop_seconds = 0.016;
constexpr int iterative_hops = 4;
// A frame is refined until all frames that overlap it are known.
constexpr int frames_ahead = iterative_hops - 1;
// So each frame is refined 28 times; Griffin and Lim use 25 to 100.
constexpr int passes_per_hop = 7;
// Keeps the estimate finite under the newest window's tail.
constexpr float least_coverage = 1e-4F;

class IterativeEngine final : public FrameEngine {
 public:
  IterativeEngine(Format format, int hop)
      : FrameEngine(format, {hop, iterative_hops * hop, false, 0, frames_ahead * hop}),
        first_guess_(format.channels, hop, iterative_hops),
        open_(frames_ahead + 1,
              OpenFrame{stft().make_spectra(), Rows<float>(format.channels, stft().size())}),
        total_(format.channels, stft().size() + frames_ahead * hop),
        over_coverage_(total_.length()),
        estimate_(format.channels, stft().size()),
        estimate_spectra_(stft().make_spectra()),
        rotations_(stft().bins()) {
    for (int first = -frames_ahead * hop; first <= frames_ahead * hop; first += hop) {
      for (int i = std::max(0, -first); i < stft().size(); ++i)
        over_coverage_[first + i] += stft().weight()[i];
    }
    for (float& coverage : over_coverage_) coverage = 1 / std::max(coverage, least_coverage);
  }

 private:
  struct OpenFrame {
    /// The input's spectrum, whose magnitudes are to be kept.
    Rows<Complex> spectra;
    /// What the frame adds to the output so far.
    Rows<float> wave;
  };

  HannStft& stft() noexcept { return first_guess_.stft(); }

  void restart(const Source& source, std::int64_t centre) noexcept override {
    first_guess_.restart(source.input, centre - hop());
    for (int ahead = 0; ahead < frames_ahead; ++ahead) open_frame(source, centre + ahead * hop());
  }

  void add_frame(const Source& source, std::int64_t centre, Rows<float>& sum) noexcept override {
    open_frame(source, centre + frames_ahead * hop());
    total_.clear();
    add(sum, 1, total_, 0);
    for (int index = 0; index <= frames_ahead; ++index) add(open_[index].wave, 1, total_, index * hop());
    for (int pass = 0; pass < passes_per_hop; ++pass) {
      for (int index = 0; index <= frames_ahead; ++index) refine(open_[index], index * hop());
    }
    std::ranges::copy(rotations_, first_guess_.rotations().begin());
    add(open_.front().wave, 1, sum, 0);
  }

  // Starting from the locked vocoder's phases, few passes are needed.
  void open_frame(const Source& source, std::int64_t centre) noexcept {
    std::rotate(open_.begin(), open_.begin() + 1, open_.end());
    first_guess_.advance(source.input, std::llround(place_of(source, centre).input), PhaseLock::identity);
    open_.back().spectra = first_guess_.spectra();
    synthesise(open_.back(), first_guess_.rotations());
  }

  // Gives a frame the phases of the least-squares estimate of the output, as far as one rotation for all
  // channels can.
  void refine(OpenFrame& frame, int offset) noexcept {
    for (int c = 0; c < total_.count(); ++c) {
      kernels::multiply(&total_[c][offset], &over_coverage_[offset], estimate_[c].data(), estimate_.length());
    }
    stft().analyse(Excerpt::of(estimate_, 0, estimate_.length()), estimate_spectra_);
    std::ranges::fill(rotations_, Complex{});
    for (int c = 0; c < total_.count(); ++c) {
      const Complex* estimate = estimate_spectra_[c].data();
      const Complex* input = frame.spectra[c].data();
      for (std::size_t bin = 0; bin < rotations_.size(); ++bin)
        rotations_[bin] += multiply(estimate[bin], std::conj(input[bin]));
    }
    for (Complex& rotation : rotations_) rotation = direction_of(rotation);
    add(frame.wave, -1, total_, offset);
    synthesise(frame, rotations_);
    add(frame.wave, 1, total_, offset);
  }

  void synthesise(OpenFrame& frame, std::span<const Complex> rotations) noexcept {
    frame.wave.clear();
    stft().synthesise(frame.spectra, rotations, frame.wave);
  }

  static void add(const Rows<float>& wave, float gain, Rows<float>& sum, int offset) noexcept {
    for (int c = 0; c < wave.count(); ++c)
      kernels::add_scaled(wave[c].data(), gain, &sum[c][offset], wave.length());
  }

  PhaseVocoder first_guess_;
  std::vector<OpenFrame> open_;  // oldest first
  Rows<float> total_;
  AlignedVector<float> over_coverage_;  // 1 over the sum of the windows known so far
  Rows<float> estimate_;
  Rows<Complex> estimate_spectra_;
  AlignedVector<Complex> rotations_;
};

}  // namespace

std::unique_ptr<Engine> make_iterative_engine(Format format, const StretchSettings& settings) {
  return std::make_unique<IterativeEngine>(format, spectral_size(format, settings, iterative_hop_seconds));
}

}  // namespace tsm
