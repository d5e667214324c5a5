#pragma once

#include <vector>

#include "core/aligned.h"
#include "core/fft.h"

namespace tsm {

/// Tracks partials from frame to frame and plays them, with the phase between two frames on a cubic (McAulay
/// and Quatieri 1986). Frequencies are in cycles per frame of the stream.
class PartialBank {
 public:
  PartialBank(int channels, int sample_rate, int hop);

  void reset() noexcept;

  /// Begins a frame. `pitch` is that of a voice, or 0.
  void begin(double pitch) noexcept;
  /// Whether a partial of the last frame could go on at this frequency.
  [[nodiscard]] bool could_continue(double frequency) const noexcept;
  /// Which harmonic of the voice lies at this frequency, or 0.
  [[nodiscard]] int harmonic_at(double frequency) const noexcept;
  /// Adds, in rising order, a partial that has each channel's level and phase at `bin`, times `gain`. False
  /// if there is no room.
  bool add(double frequency, const Rows<Complex>& spectra, int bin, float gain) noexcept;
  /// Adds the hop from the last frame to this one to `sum`, from `offset` on.
  void play(Rows<float>& sum, int offset) noexcept;

 private:
  struct Partial {
    double frequency;
    /// Its index in the other frame, or -1.
    int match;
  };
  struct Frame {
    std::vector<Partial> partials;
    Rows<Complex> amplitudes;  // a row for each channel
    double pitch = 0;
  };

  /// The index of the nearest partial that is near enough, or -1.
  [[nodiscard]] int nearest(const Frame& frame, double frequency) const noexcept;
  [[nodiscard]] double glide() const noexcept;
  void match() noexcept;
  /// Its angle is the rotation that continues a matched partial's phase; its magnitude grows with the
  /// partial's level.
  [[nodiscard]] Complex free_rotation(int index) const noexcept;
  [[nodiscard]] double voice_angle() const noexcept;
  void rotate_partials() noexcept;
  /// Either index may be -1, for a birth or a death.
  void oscillate(int last_index, int index, Rows<float>& sum, int offset) noexcept;

  int hop_;
  double hertz_;  // one hertz as a frequency
  Frame last_;
  Frame now_;
  AlignedVector<float> cosine_;
  AlignedVector<float> sine_;
};

}  // namespace tsm
