#include "elements/conformbin/containers.h"

#include <algorithm>
#include <array>
#include <string>

#include "elements/conformbin/stream.h"

namespace tsm::gst::conformbin {
namespace {

constexpr std::array<Container, 5> known_containers{{
    {"Matroska", Family::matroska, "matroskamux", "video/x-matroska; audio/x-matroska; video/x-matroska-3d",
     "mkv mka mk3d", "flacenc pcm"},
    {"WebM", Family::matroska, "webmmux", "video/webm; audio/webm", "webm", "opusenc vorbisenc"},
    {"MP4", Family::mp4, "mp4mux", "video/quicktime, variant=iso", "mp4 m4v m4a m4b",
     "avenc_alac avenc_ac3 avenc_aac fdkaacenc flacenc"},
    {"MOV", Family::mp4, "qtmux", "video/quicktime, variant=apple", "mov", "pcm"},
    {"MPEG-TS", Family::mpeg_ts, "mpegtsmux", "video/mpegts", "ts m2ts mts", "avenc_ac3 avenc_aac fdkaacenc"},
}};
constexpr Container other_container{
    "this container", Family::other, "", "EMPTY", "", "flacenc pcm opusenc avenc_aac"};

template <class Matches>
const Container& find_container(Matches matches) {
  const auto* found = std::ranges::find_if(known_containers, matches);
  return found != known_containers.end() ? *found : other_container;
}

const Container& first_container_in(const GstCaps* caps) {
  return find_container([caps](const Container& container) { return can_be(caps, container.caps); });
}

}  // namespace

const Container& container_of_input(const GstCaps* caps) {
  const std::string_view type = media_type(caps);
  if (type == "audio/x-m4a" || type == "application/x-3gp") return container_of_muxer("mp4mux");
  if (type != "video/quicktime") return first_container_in(caps);
  // The type finder names a variant for MP4's brands only.
  const char* variant = gst_structure_get_string(gst_caps_get_structure(caps, 0), "variant");
  return container_of_muxer(variant == nullptr || variant == std::string_view("apple") ? "qtmux" : "mp4mux");
}

const Container& container_of_muxer(std::string_view factory) {
  return find_container([factory](const Container& container) { return container.muxer == factory; });
}

const Container& container_of_extension(std::string_view extension) {
  const auto padded = [](std::string_view words) { return std::string(" ").append(words).append(" "); };
  return find_container([&](const Container& container) {
    return padded(container.extensions).find(padded(extension)) != std::string::npos;
  });
}

const Container& container_for(const Container& input, const GstCaps* downstream) {
  return can_be(downstream, input.caps) ? input : first_container_in(downstream);
}

}  // namespace tsm::gst::conformbin
