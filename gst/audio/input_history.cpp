#include "audio/input_history.h"

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <string>

#include "audio/samples.h"

namespace tsm::gst {
namespace {

template <std::size_t SampleBytes>
void scatter(const std::byte* plane, std::int64_t count, std::size_t bytes_per_frame, std::byte* to) {
  for (std::int64_t i = 0; i < count; ++i) {
    std::memcpy(to + i * bytes_per_frame, plane + i * SampleBytes, SampleBytes);
  }
}

auto scatter_for(std::size_t sample_bytes) {
  switch (sample_bytes) {
    case 2:
      return scatter<2>;
    case 3:
      return scatter<3>;
    case 4:
      return scatter<4>;
    default:
      return scatter<8>;
  }
}

}  // namespace

MappedAudio::MappedAudio(GstBuffer* buffer, const GstAudioInfo& info) {
  const bool described = gst_buffer_get_audio_meta(buffer) != nullptr;
  if (!described && info.layout != GST_AUDIO_LAYOUT_INTERLEAVED) {
    throw std::runtime_error("a buffer of non-interleaved audio lacks its GstAudioMeta");
  }
  if (const std::size_t size = gst_buffer_get_size(buffer); !described && size % info.bpf != 0) {
    throw std::runtime_error("a buffer of " + std::to_string(size) + " bytes does not hold whole frames of " +
                             std::to_string(info.bpf) + " bytes; rawaudioparse cuts raw data into frames");
  }
  if (!gst_audio_buffer_map(&mapped_, &info, buffer, GST_MAP_READ)) {
    throw std::runtime_error("a buffer cannot be read in the negotiated format");
  }
}

void MappedAudio::copy_interleaved(std::int64_t first, std::int64_t count, std::byte* to) const {
  const std::size_t frame_bytes = mapped_.info.bpf;
  const std::size_t step = frame_bytes / mapped_.n_planes;
  for (int p = 0; p < mapped_.n_planes; ++p) {
    const std::byte* from = static_cast<const std::byte*>(mapped_.planes[p]) + first * step;
    if (mapped_.n_planes == 1) {
      std::memcpy(to, from, count * frame_bytes);
    } else {
      scatter_for(step)(from, count, frame_bytes, to + p * step);
    }
  }
}

void InputHistory::append(const MappedAudio& audio, std::int64_t first, std::int64_t count, bool backward) {
  // Moving what is kept only once as much again is forgotten copies each frame at most once more.
  if (begin_ > stored_from_ && begin_ - stored_from_ >= end_ - begin_) {
    std::memmove(bytes_.data(), at(begin_), (end_ - begin_) * bytes_per_frame_);
    stored_from_ = begin_;
  }
  if (bytes_.size() < offset_of(end_ + count)) bytes_.resize(offset_of(end_ + count));
  const std::span<std::byte> added(bytes_.data() + offset_of(end_), count * bytes_per_frame_);
  audio.copy_interleaved(backward ? audio.frames() - first - count : first, count, added.data());
  if (backward) reverse_frames(added, bytes_per_frame_);
  end_ += count;
}

void InputHistory::forget_before(std::int64_t frame) { begin_ = std::clamp(frame, begin_, end_); }

}  // namespace tsm::gst
