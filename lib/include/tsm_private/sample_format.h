#pragma once

#include <cstddef>
#include <span>

// Conversion between the sample formats and the processors' floats.
namespace tsm {

/// In the machine's byte order. s24 has three bytes, and s24_32 uses the low three of four.
enum class SampleFormat { s16, s24, s24_32, s32, f32, f64 };

std::size_t bytes_per_sample(SampleFormat format);

void to_floats(SampleFormat format, const std::byte* samples, std::span<float> floats);

/// Integers saturate; floats pass full scale.
void from_floats(SampleFormat format, std::span<const float> floats, std::byte* samples);

/// S32 and F64 hold more than a float does. Wherever `floats` is what `originals` became, this puts the
/// original back into `samples`.
void restore_untouched(SampleFormat format, std::span<const float> floats, const std::byte* originals,
                       std::byte* samples);

void reverse_frames(std::span<std::byte> frames, std::size_t bytes_per_frame);

}  // namespace tsm
