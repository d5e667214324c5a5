#pragma once

#include <gst/audio/audio.h>

#include <stdexcept>
#include <string>

#include "tsm_private/input_history.h"

namespace tsm::gst {

/// An incoming buffer, mapped for reading.
class MappedAudio {
 public:
  /// Throws if the buffer does not hold whole frames of this format.
  MappedAudio(GstBuffer* buffer, const GstAudioInfo& info) {
    const bool described = gst_buffer_get_audio_meta(buffer) != nullptr;
    if (!described && info.layout != GST_AUDIO_LAYOUT_INTERLEAVED) {
      throw std::runtime_error("a buffer of non-interleaved audio lacks its GstAudioMeta");
    }
    if (const std::size_t size = gst_buffer_get_size(buffer); !described && size % info.bpf != 0) {
      throw std::runtime_error("a buffer of " + std::to_string(size) +
                               " bytes does not hold whole frames of " + std::to_string(info.bpf) +
                               " bytes; rawaudioparse cuts raw data into frames");
    }
    if (!gst_audio_buffer_map(&mapped_, &info, buffer, GST_MAP_READ)) {
      throw std::runtime_error("a buffer cannot be read in the negotiated format");
    }
  }
  MappedAudio(const MappedAudio&) = delete;
  ~MappedAudio() { gst_audio_buffer_unmap(&mapped_); }

  [[nodiscard]] InputBlock block() const {
    return {{mapped_.planes, static_cast<std::size_t>(mapped_.n_planes)},
            static_cast<std::int64_t>(mapped_.n_samples)};
  }

 private:
  GstAudioBuffer mapped_{};
};

}  // namespace tsm::gst
