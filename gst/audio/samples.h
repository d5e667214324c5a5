#pragma once

#include <gst/audio/audio.h>

#include <cstddef>
#include <span>

// Conversion between the sample formats and the processors' floats.
namespace tsm::gst {

void to_floats(GstAudioFormat format, const std::byte* samples, std::span<float> floats);

/// Integers saturate; floats pass full scale.
void from_floats(GstAudioFormat format, std::span<const float> floats, std::byte* samples);

/// S32 and F64 hold more than a float does. Wherever `floats` is what `originals` became, this puts the
/// original back into `samples`.
void restore_untouched(GstAudioFormat format, std::span<const float> floats, const std::byte* originals,
                       std::byte* samples);

void reverse_frames(std::span<std::byte> frames, std::size_t bytes_per_frame);

}  // namespace tsm::gst
