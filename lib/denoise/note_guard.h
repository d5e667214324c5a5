#pragma once

#include <span>
#include <vector>

#include "denoise/framing.h"

namespace tsm::denoise {

/// Keeps held chords out of the noise. Notes that lie close together merge into a hump with no peaks to cut
/// off, but their power is steady from block to block, and that of noise never is.
class NoteGuard {
 public:
  explicit NoteGuard(const Framing& framing);

  void reset() noexcept;
  /// Takes the mean power of the next block of frames.
  void add(std::span<const float> power) noexcept;
  /// Lowers `noise` to what can lie under the steady bins.
  void limit(std::span<float> noise) const noexcept;

 private:
  struct Bin {
    float power = 0;
    float flicker = 0;
    float ceiling = 0;
    int blocks_left = 0;
  };

  float steady_flicker_;
  std::vector<Bin> bins_;
  int blocks_seen_ = 0;
};

}  // namespace tsm::denoise
