#pragma once

#include <array>
#include <cstdint>
#include <optional>

// What the default stretcher does with one grain, as plain values. GrainDecider makes them and GrainRenderer
// plays them. Lengths and positions are in frames.
namespace tsm {

/// A cross-fade's place within a hop.
struct Fade {
  int begin = 0;
  int end = 0;
};

/// A piece of the input, and its place in the output.
struct Grain {
  /// Its centre in the output and in the input.
  std::int64_t position = 0;
  std::int64_t centre = 0;
  /// The output frames since the centre of the grain before, and where among them this one fades in.
  int hop = 0;
  Fade fade;
  bool carries_attack = false;

  /// How far the input is ahead of the output.
  [[nodiscard]] std::int64_t offset() const noexcept { return centre - position; }
};

/// Holds the bins that an attack takes over to the delay that plays it on time.
struct AttackTarget {
  /// The weights of kernels::AttackWeights.
  float fresh = 0;
  float burst = 0;
  /// How far after the grain's centre the input would have to be read.
  int shift = 0;
};

/// What acts on the rotations of a grain's phases. Weights are relative to that of continuity in time.
struct Rotation {
  /// The weight of a bin's neighbours, at the bottom of the spectrum, and its growth with frequency.
  float stiffness = 0;
  float stiffness_per_kilohertz = 0;
  /// How far after the grain's centre a splice would read the voice. Set during speech.
  std::optional<int> voice_shift;
  /// Set while the window holds an attack.
  std::optional<AttackTarget> attack;
  /// A short event is moved away from the grain's centre by this share of its distance.
  float event_spread = 0;
  /// The weight of the input's own phase.
  float decay = 0;
};

/// For each bin of the short window, the share that the long window plays in its place.
struct LongShares {
  /// They reach about 6 kHz.
  static constexpr int low_bins = 256;

  static LongShares all() noexcept {
    LongShares shares{.high = 1};
    shares.low.fill(1);
    return shares;
  }
  [[nodiscard]] float operator[](int bin) const noexcept { return bin < low_bins ? low[bin] : high; }

  std::array<float, low_bins> low{};
  float high = 0;
};

/// A grain of the long window. It is added to the one or more grains that fill its hop.
struct LongGrain {
  Grain grain;
  Rotation rotation;
  LongShares shares;
};

enum class Treatment {
  /// The input as it is: at tempo 1, and at the ends of the stream.
  copy,
  /// A voice alone, read where it best continues the output.
  splice,
  /// A slowed consonant such as "s", and steady noise at a slow or fast tempo: read on, with leaps of
  /// random length.
  hiss,
  noise,
  /// Read on the time map, with its phases rotated to continue the output.
  rotate,
};

struct GrainDecision {
  Treatment treatment = Treatment::copy;
  Grain grain;
  /// For Treatment::rotate: the long grain that begins with this one, if any does.
  std::optional<LongGrain> long_grain;
  /// For Treatment::rotate, unless the long window plays everything.
  std::optional<Rotation> short_rotation;
};

}  // namespace tsm
