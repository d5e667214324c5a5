#include "plan/subtitle_plan.h"

#include <algorithm>

#include "common/bytes.h"
#include "subtitles/dvd_subtitles.h"
#include "subtitles/text_converter.h"

namespace tsm::conform {
namespace {

/// The first video track's, or null.
const AVCodecParameters* video_beside(const TrackSetup& setup) {
  const auto tracks = streams(setup.file.input().file());
  const auto found =
      std::ranges::find(tracks, TrackKind::video, [](const AVStream* track) { return kind_of(*track); });
  return found == tracks.end() ? nullptr : (*found)->codecpar;
}

CodecParameters copied_parameters(const TrackSetup& setup) {
  CodecParameters parameters = copy_of(*setup.source.codecpar);
  const AVCodecParameters* video = video_beside(setup);
  if (parameters->codec_id == AV_CODEC_ID_DVD_SUBTITLE && parameters->extradata_size == 0 &&
      video != nullptr) {
    parameters->width = video->width;
    parameters->height = video->height;
    const std::string header = dvd_subtitle_header(setup.file.input().path(), video->width, video->height);
    set_extradata(*parameters, as_bytes(header));
    if (header.find("palette") == std::string::npos) {
      setup.notes.warn(track_name(setup.source) +
                       " has no colours, so players choose their own; a DVD keeps them in its IFO file");
    }
  }
  return parameters;
}

}  // namespace

std::optional<SubtitlePlan> plan_subtitles(const TrackSetup& setup, TrackHeader& header) {
  const Container& container = setup.container;
  const AVCodecID id = setup.source.codecpar->codec_id;
  if (container.holds(*setup.source.codecpar)) {
    header.codec = copied_parameters(setup);
    header.mkvmerge_webvtt = is_matroska_webvtt(setup.source) && container.holds_attachments;
    return SubtitlePlan{};
  }
  const AVCodecDescriptor* codec = avcodec_descriptor_get(id);
  const bool text = codec != nullptr && (codec->props & AV_CODEC_PROP_TEXT_SUB) != 0;
  if (!text || container.text_codec == AV_CODEC_ID_NONE || avcodec_find_decoder(id) == nullptr)
    return std::nullopt;
  header.codec = TextConverter(setup.source, container.text_codec).parameters();
  if (id == AV_CODEC_ID_ASS)
    setup.notes.warn(track_name(setup.source) + " loses its positions and effects: " + container.name +
                     " cannot hold ASS");
  return SubtitlePlan{container.text_codec};
}

}  // namespace tsm::conform
