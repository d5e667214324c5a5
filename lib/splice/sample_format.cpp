#include "tsm_private/sample_format.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>

namespace tsm {
namespace {

constexpr float s16_full_scale = 32768.0F;
constexpr float s24_full_scale = 8388608.0F;
constexpr double s32_full_scale = 2147483648.0;

float as_float(std::int16_t sample) { return static_cast<float>(sample) / s16_full_scale; }
float as_float(std::int32_t sample) {
  return static_cast<float>(sample) / static_cast<float>(s32_full_scale);
}

// 24 bits in three bytes, or in the low three of four.
template <std::size_t Bytes>
struct Sample24 {
  static constexpr bool is_little_endian = std::endian::native == std::endian::little;

  static Sample24 from(float value) {
    // A float has no digit to spare for the half that rounds.
    const double scaled = static_cast<double>(value) * s24_full_scale;
    const double rounded = scaled + std::copysign(0.5, scaled);
    const auto bits = static_cast<std::uint32_t>(
        static_cast<std::int32_t>(std::clamp<double>(rounded, -s24_full_scale, s24_full_scale - 1)));
    Sample24 sample{};
    for (std::size_t i = 0; i < Bytes; ++i) {
      sample.bytes[is_little_endian ? i : Bytes - 1 - i] = static_cast<std::uint8_t>(bits >> (8 * i));
    }
    return sample;
  }

  std::array<std::uint8_t, Bytes> bytes;
};

// The padding need not hold the sign.
template <std::size_t Bytes>
float as_float(Sample24<Bytes> sample) {
  std::uint32_t bits = 0;
  for (std::size_t i = 0; i < 3; ++i) {
    bits |= std::uint32_t{sample.bytes[sample.is_little_endian ? i : Bytes - 1 - i]} << (8 * (i + 1));
  }
  return as_float(static_cast<std::int32_t>(bits));
}

// A finite sample stays finite, however large.
float as_float(double sample) {
  constexpr double largest = std::numeric_limits<float>::max();
  return static_cast<float>(std::isinf(sample) ? sample : std::clamp(sample, -largest, largest));
}

// Written so that the compiler can use vector instructions, which it cannot for lrint().
template <class Integer, class Real>
Integer saturated(Real value) {
  constexpr auto lowest = static_cast<Real>(std::numeric_limits<Integer>::min());
  constexpr auto highest = static_cast<Real>(std::numeric_limits<Integer>::max());
  const Real rounded = value + std::copysign(Real{0.5}, value);
  const Real raised = rounded > lowest ? rounded : lowest;
  return static_cast<Integer>(static_cast<std::int32_t>(raised < highest ? raised : highest));
}

template <class Sample>
void widen(const std::byte* samples, std::span<float> floats) {
  const auto* from = reinterpret_cast<const Sample*>(samples);
  for (std::size_t i = 0; i < floats.size(); ++i) floats[i] = as_float(from[i]);
}

template <class Sample>
void restore(std::span<const float> floats, const std::byte* originals, std::byte* samples) {
  const auto* from = reinterpret_cast<const Sample*>(originals);
  auto* to = reinterpret_cast<Sample*>(samples);
  for (std::size_t i = 0; i < floats.size(); ++i) to[i] = as_float(from[i]) == floats[i] ? from[i] : to[i];
}

}  // namespace

std::size_t bytes_per_sample(SampleFormat format) {
  switch (format) {
    case SampleFormat::s16:
      return 2;
    case SampleFormat::s24:
      return 3;
    case SampleFormat::f64:
      return 8;
    default:
      return 4;
  }
}

void to_floats(SampleFormat format, const std::byte* samples, std::span<float> floats) {
  switch (format) {
    case SampleFormat::s16:
      return widen<std::int16_t>(samples, floats);
    case SampleFormat::s24:
      return widen<Sample24<3>>(samples, floats);
    case SampleFormat::s24_32:
      return widen<Sample24<4>>(samples, floats);
    case SampleFormat::s32:
      return widen<std::int32_t>(samples, floats);
    case SampleFormat::f64:
      return widen<double>(samples, floats);
    default:
      std::memcpy(floats.data(), samples, floats.size_bytes());
  }
}

void from_floats(SampleFormat format, std::span<const float> floats, std::byte* samples) {
  switch (format) {
    case SampleFormat::s16:
      std::ranges::transform(floats, reinterpret_cast<std::int16_t*>(samples),
                             [](float value) { return saturated<std::int16_t>(value * s16_full_scale); });
      break;
    case SampleFormat::s24:
      std::ranges::transform(floats, reinterpret_cast<Sample24<3>*>(samples), Sample24<3>::from);
      break;
    case SampleFormat::s24_32:
      std::ranges::transform(floats, reinterpret_cast<Sample24<4>*>(samples), Sample24<4>::from);
      break;
    case SampleFormat::s32:
      std::ranges::transform(floats, reinterpret_cast<std::int32_t*>(samples),
                             [](float value) { return saturated<std::int32_t>(value * s32_full_scale); });
      break;
    case SampleFormat::f64:
      std::ranges::copy(floats, reinterpret_cast<double*>(samples));
      break;
    default:
      std::memcpy(samples, floats.data(), floats.size_bytes());
  }
}

void restore_untouched(SampleFormat format, std::span<const float> floats, const std::byte* originals,
                       std::byte* samples) {
  if (format == SampleFormat::s32) restore<std::int32_t>(floats, originals, samples);
  if (format == SampleFormat::f64) restore<double>(floats, originals, samples);
}

void reverse_frames(std::span<std::byte> frames, std::size_t bytes_per_frame) {
  std::byte* early = frames.data();
  std::byte* late = frames.data() + frames.size();
  for (; late - early > static_cast<std::ptrdiff_t>(bytes_per_frame); early += bytes_per_frame) {
    late -= bytes_per_frame;
    std::swap_ranges(early, early + bytes_per_frame, late);
  }
}

}  // namespace tsm
