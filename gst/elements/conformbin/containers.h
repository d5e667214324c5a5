#pragma once

#include <gst/gst.h>

#include <string_view>

namespace tsm::gst::conformbin {

/// Containers of one family have one demuxer, and muxers that behave alike.
enum class Family { matroska, mp4, mpeg_ts, other };

struct Container {
  const char* name;
  Family family;
  const char* muxer;
  const char* caps;
  /// These are lists with spaces between the words.
  std::string_view extensions;
  /// The default audio encoders, best first. "pcm" stands for none.
  std::string_view audio_encoders;
};

/// For what is none of Matroska, WebM, MP4, MOV and MPEG-TS, these give a container of Family::other.
const Container& container_of_input(const GstCaps* caps);
const Container& container_of_muxer(std::string_view factory);
const Container& container_of_extension(std::string_view extension);
/// The input's container if downstream takes it, else the first that it does take.
const Container& container_for(const Container& input, const GstCaps* downstream);

}  // namespace tsm::gst::conformbin
