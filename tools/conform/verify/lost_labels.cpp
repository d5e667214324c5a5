#include "verify/lost_labels.h"

#include <algorithm>
#include <set>

#include "common/audio_format.h"
#include "common/text.h"
#include "input/file_structure.h"

namespace tsm::conform {
namespace {

using Facts = std::vector<std::string>;

void add_tag_facts(const AVDictionary* tags, Facts& facts) {
  const AVDictionaryEntry* entry = nullptr;
  while ((entry = av_dict_get(tags, "", entry, AV_DICT_IGNORE_SUFFIX)) != nullptr) {
    std::string key = lower_case(entry->key);
    // Matroska stores a space in a tag's name as an underscore.
    std::ranges::replace(key, ' ', '_');
    if (listed(key, "handler_name creation_time stereo_mode service_name service_provider") ||
        *entry->value == '\0')
      continue;
    if (key != "language") {
      facts.push_back("tag " + key);
    } else if (std::string_view(entry->value) != "und") {
      facts.push_back(print("language %s", entry->value));
    }
  }
}

/// Channels without stated places are taken to have the usual ones for their number.
std::uint64_t places_in(const AVChannelLayout& layout, const ChannelOrder& order) {
  AVChannelLayout usual{};
  av_channel_layout_default(&usual, layout.nb_channels);
  const AVChannelLayout& known = layout.order == AV_CHANNEL_ORDER_NATIVE ? layout : usual;
  const std::uint64_t mask = !order.empty()                           ? mask_of(order)
                             : known.order == AV_CHANNEL_ORDER_NATIVE ? known.u.mask
                                                                      : 0;
  return mask == AV_CH_LAYOUT_STEREO_DOWNMIX ? AV_CH_LAYOUT_STEREO : with_back_surrounds(mask);
}

std::string name_of(AVPacketSideDataType type) {
  if (type == AV_PKT_DATA_DISPLAYMATRIX) return "rotation";
  if (type == AV_PKT_DATA_DOVI_CONF) return dolby_vision_data;
  if (type == AV_PKT_DATA_STEREO3D) return stereo_3d_data;
  return lower_case(av_packet_side_data_name(type));
}

void add_extension_facts(const Input& file, const AVStream& track, Facts& facts) {
  if (kind_of(track) != TrackKind::video) return;
  for (const std::string& fact : video_extensions(file.path(), track.index)) {
    if (std::ranges::count(facts, fact) == 0) facts.push_back(fact);
  }
}

Facts facts_of(const TrackHeader& track) {
  Facts facts;
  add_tag_facts(track.tags.entries(), facts);
  for (int bit = 0; bit < 31; ++bit) {
    const char* flag = av_disposition_to_string(track.disposition & (1 << bit));
    if (flag != nullptr) facts.push_back(print("%s flag", flag));
  }
  if (track.codec->codec_type != AVMEDIA_TYPE_VIDEO || track.side_data_of == nullptr) return facts;
  for (const AVPacketSideData& item : side_data(*track.side_data_of)) {
    const char* name = av_packet_side_data_name(item.type);
    if (name == nullptr || item.type == AV_PKT_DATA_CPB_PROPERTIES) continue;
    facts.emplace_back(name_of(item.type));
  }
  // Some of Matroska's modes have only this.
  const std::string mode = track.tags.get("stereo_mode");
  if (!mode.empty() && mode != "mono" && std::ranges::count(facts, stereo_3d_data) == 0)
    facts.emplace_back(stereo_3d_data);
  const AVCodecParameters& video = *track.codec;
  if (video.color_primaries != AVCOL_PRI_UNSPECIFIED) facts.emplace_back("colour primaries");
  if (video.color_trc != AVCOL_TRC_UNSPECIFIED) facts.emplace_back("transfer curve");
  if (video.color_space != AVCOL_SPC_UNSPECIFIED) facts.emplace_back("colour matrix");
  if (video.color_range == AVCOL_RANGE_JPEG) facts.emplace_back("full colour range");
  return facts;
}

void warn_of_missing(const Facts& wanted, const Facts& found, const std::string& owner,
                     const Container& container, Notes& notes) {
  std::string missing;
  for (const std::string& fact : wanted) {
    if (std::ranges::find(found, fact) != found.end()) continue;
    missing += (missing.empty() ? "" : ", ") + fact;
  }
  if (!missing.empty()) notes.warn(owner + " loses in " + container.name + ": " + missing);
}

void warn_of_lost_chapters(const FilePlan& plan, const AVFormatContext& file, Notes& notes) {
  const auto starts_alike = [](const AVChapter* chapter, const Chapter& planned) {
    return std::chrono::abs(to_time(chapter->start, chapter->time_base) - planned.span.start) <
           std::chrono::milliseconds(2);
  };
  if (file.nb_chapters == 0 && !plan.header.chapters.empty()) {
    notes.warn(print("the chapters are left out: %s cannot hold them", plan.container->name));
  } else if (!std::ranges::equal(chapters(file), plan.header.chapters, starts_alike)) {
    notes.warn(print("%s could not keep the start time of every chapter", plan.container->name));
  }
}

bool loses_places(const AVChannelLayout& planned, const AVStream& track, const Input& file) {
  const AVChannelLayout& found = track.codecpar->ch_layout;
  return planned.order == AV_CHANNEL_ORDER_NATIVE && planned.nb_channels > 1 && found.nb_channels > 0 &&
         places_in(planned, {}) != places_in(found, file.channel_order(track.index));
}

}  // namespace

void warn_of_lost_labels(const FilePlan& plan, std::span<const FoundTrack> tracks, const Input& file,
                         Notes& notes) {
  const Container& container = *plan.container;
  const AVDictionary* file_tags = file.file().metadata;
  // Audio files have one set of tags, which demuxers show on the file or on its track.
  const bool one_set = container.audio_only() && file.file().nb_streams > 0;
  Facts film_facts = one_set ? facts_of(TrackHeader::of(*file.file().streams[0])) : Facts();
  add_tag_facts(file_tags, film_facts);
  Facts planned_film_facts;
  add_tag_facts(plan.header.tags.entries(), planned_film_facts);
  warn_of_missing(planned_film_facts, film_facts, "the file", container, notes);

  std::set<TrackKind> kinds_seen;
  for (const auto& [track, output, stream] : tracks) {
    const AVStream& source = *track->source;
    if (stream == nullptr)
      notes.warn(track_name(source) + " is left out: it is empty, or " + container.name + " cannot hold it");
    if (stream == nullptr || track->as<AttachmentCopy>() != nullptr) continue;
    const TrackHeader& header = plan.header.tracks[output];
    Facts wanted = facts_of(header);
    add_extension_facts(track->part->source->input(), source, wanted);
    if (loses_places(header.codec->ch_layout, *stream, file))
      wanted.emplace_back("the places of its channels");

    Facts found = one_set ? film_facts : facts_of(TrackHeader::of(*stream));
    add_extension_facts(file, *stream, found);
    if (kinds_seen.insert(kind_of(source)).second && container.first_is_default)
      found.emplace_back("default flag");
    // MXF has one timecode, which demuxers show on the file.
    if (!tag(file_tags, "timecode").empty()) found.emplace_back("tag timecode");
    // A song's title may as well stand on the file.
    if (tag(file_tags, "title") == header.tags.get("title")) found.emplace_back("tag title");
    warn_of_missing(wanted, found, track_name(source), container, notes);
  }
  warn_of_lost_chapters(plan, file.file(), notes);
}

}  // namespace tsm::conform
