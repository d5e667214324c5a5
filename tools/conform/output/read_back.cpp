#include "output/read_back.h"

#include <algorithm>
#include <map>

#include "common/audio_format.h"
#include "common/failure.h"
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

constexpr std::string_view places_fact = "the places of its channels";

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

Facts facts_of(const AVStream& track) {
  Facts facts;
  if (kind_of(track) == TrackKind::cover || kind_of(track) == TrackKind::attachment) return facts;
  add_tag_facts(track.metadata, facts);
  for (int bit = 0; bit < 31; ++bit) {
    const char* flag = av_disposition_to_string(track.disposition & (1 << bit));
    if (flag != nullptr) facts.push_back(print("%s flag", flag));
  }
  if (kind_of(track) != TrackKind::video) return facts;
  for (const AVPacketSideData& item : side_data(track)) {
    const char* name = av_packet_side_data_name(item.type);
    if (name == nullptr || item.type == AV_PKT_DATA_CPB_PROPERTIES) continue;
    facts.emplace_back(name_of(item.type));
  }
  // Some of Matroska's modes have only this.
  const std::string mode = tag(track.metadata, "stereo_mode");
  if (!mode.empty() && mode != "mono" && std::ranges::count(facts, stereo_3d_data) == 0)
    facts.emplace_back(stereo_3d_data);
  const AVCodecParameters& video = *track.codecpar;
  if (video.color_primaries != AVCOL_PRI_UNSPECIFIED) facts.emplace_back("colour primaries");
  if (video.color_trc != AVCOL_TRC_UNSPECIFIED) facts.emplace_back("transfer curve");
  if (video.color_space != AVCOL_SPC_UNSPECIFIED) facts.emplace_back("colour matrix");
  if (video.color_range == AVCOL_RANGE_JPEG) facts.emplace_back("full colour range");
  return facts;
}

void warn_of_missing(const Facts& wanted, const Facts& found, const std::string& owner,
                     const Container& container, bool first_of_kind, Report& report) {
  std::string missing;
  for (const std::string& fact : wanted) {
    if (std::ranges::find(found, fact) != found.end()) continue;
    // The only track of an audio file is its default.
    if (fact == "default flag" && container.family == Container::Family::audio_only) continue;
    // In these, the first of each kind is.
    if (fact == "default flag" && container.wants_start_codes() && first_of_kind) continue;
    missing += (missing.empty() ? "" : ", ") + fact;
  }
  if (!missing.empty()) report.warn(owner + " loses in " + container.name + ": " + missing);
}

/// Covers and attachments turn into each other, and may move to the end.
TrackKind group_of(const AVStream& track) {
  return kind_of(track) == TrackKind::cover ? TrackKind::attachment : kind_of(track);
}

}  // namespace

ReadBack::ReadBack(const AVFormatContext& planned, std::vector<TrackOrigin> origins)
    : origins_(std::move(origins)) {
  add_tag_facts(planned.metadata, film_facts_);
  for (const AVStream* track : streams(planned)) {
    const TrackOrigin& origin = origins_[track->index];
    add_extension_facts(*origin.file, *origin.track, track_facts_.emplace_back(facts_of(*track)));
    const AVChannelLayout& layout = track->codecpar->ch_layout;
    places_.push_back(
        layout.order == AV_CHANNEL_ORDER_NATIVE && layout.nb_channels > 1 ? places_in(layout, {}) : 0);
  }
  for (const AVChapter* chapter : chapters(planned)) {
    chapter_starts_.push_back(to_time(chapter->start, chapter->time_base));
  }
}

void ReadBack::compare(const std::string& path, const Container& container, Report& report) const {
  std::optional<Input> written;
  try {
    written.emplace(path);
  } catch (const Failure&) {
    stop_if_interrupted();
    throw Failure(print("the new %s file could not be read back, so it was not kept", container.name));
  }
  const AVFormatContext& file = written->file();
  // Audio files have one set of tags, which readers show on the file or on its track.
  Facts film_facts;
  add_tag_facts(file.metadata, film_facts);
  const bool one_set = container.family == Container::Family::audio_only && file.nb_streams > 0;
  if (one_set) std::ranges::copy(facts_of(*file.streams[0]), std::back_inserter(film_facts));
  warn_of_missing(film_facts_, film_facts, "the file", container, true, report);

  std::map<TrackKind, std::vector<const AVStream*>> tracks;
  for (const AVStream* track : streams(file)) tracks[group_of(*track)].push_back(track);
  std::map<TrackKind, std::size_t> matched;
  for (std::size_t index = 0; index < origins_.size(); ++index) {
    const AVStream& source = *origins_[index].track;
    const auto& candidates = tracks[group_of(source)];
    const std::size_t place = matched[group_of(source)]++;
    if (place >= candidates.size()) {
      report.warn(track_name(source) + " is left out: " + container.name + " cannot hold it");
      continue;
    }
    const AVStream& track = *candidates[place];
    Facts wanted = track_facts_[index];
    Facts found = one_set ? film_facts : facts_of(track);
    add_extension_facts(*written, track, found);
    // MXF has one timecode, which readers show on the file.
    if (!tag(file.metadata, "timecode").empty()) found.emplace_back("tag timecode");
    // A song's title may as well stand on the file.
    if (const std::string title = tag(file.metadata, "title");
        !title.empty() && title == tag(source.metadata, "title"))
      found.emplace_back("tag title");
    const AVChannelLayout& layout = track.codecpar->ch_layout;
    if (places_[index] != 0 && layout.nb_channels > 0 &&
        places_[index] != places_in(layout, written->channel_order(track.index)))
      wanted.emplace_back(places_fact);
    warn_of_missing(wanted, found, track_name(source), container, place == 0, report);
  }

  const auto starts_at = [](const AVChapter* chapter, Time start) {
    return std::chrono::abs(to_time(chapter->start, chapter->time_base) - start) <
           std::chrono::milliseconds(2);
  };
  if (file.nb_chapters == 0 && !chapter_starts_.empty()) {
    report.warn(print("the chapters are left out: %s cannot hold them", container.name));
  } else if (!std::ranges::equal(chapters(file), chapter_starts_, starts_at)) {
    report.warn(print("%s could not keep the start time of every chapter", container.name));
  }
}

}  // namespace tsm::conform
