#include "output/read_back.h"

#include <algorithm>
#include <map>

#include "common/failure.h"
#include "common/text.h"
#include "input/input.h"

namespace tsm::conform {
namespace {

using Facts = std::vector<std::string>;

void add_tag_facts(const AVDictionary* tags, Facts& facts) {
  const AVDictionaryEntry* entry = nullptr;
  while ((entry = av_dict_get(tags, "", entry, AV_DICT_IGNORE_SUFFIX)) != nullptr) {
    std::string key = lower_case(entry->key);
    // Matroska stores a space in a tag's name as an underscore.
    std::ranges::replace(key, ' ', '_');
    if (listed(key, "handler_name creation_time") || *entry->value == '\0') continue;
    if (key != "language") {
      facts.push_back("tag " + key);
    } else if (std::string_view(entry->value) != "und") {
      facts.push_back(print("language %s", entry->value));
    }
  }
}

/// Only a layout other than the usual one for its number of channels has anything to lose.
void add_layout_fact(const AVChannelLayout& layout, Facts& facts) {
  AVChannelLayout usual{};
  av_channel_layout_default(&usual, layout.nb_channels);
  if (layout.order != AV_CHANNEL_ORDER_NATIVE || layout.nb_channels == 1) return;
  constexpr std::uint64_t surrounds = AV_CH_SIDE_LEFT | AV_CH_SIDE_RIGHT | AV_CH_BACK_LEFT | AV_CH_BACK_RIGHT;
  if (((layout.u.mask ^ usual.u.mask) & ~surrounds) != 0) facts.emplace_back("the places of its channels");
}

Facts facts_of(const AVStream& track) {
  Facts facts;
  if (kind_of(track) == TrackKind::cover || kind_of(track) == TrackKind::attachment) return facts;
  add_tag_facts(track.metadata, facts);
  for (int bit = 0; bit < 31; ++bit) {
    const char* flag = av_disposition_to_string(track.disposition & (1 << bit));
    if (flag != nullptr) facts.push_back(print("%s flag", flag));
  }
  if (kind_of(track) == TrackKind::sound) add_layout_fact(track.codecpar->ch_layout, facts);
  if (kind_of(track) != TrackKind::picture) return facts;
  for (const AVPacketSideData& item : side_data(track)) {
    const char* name = av_packet_side_data_name(item.type);
    if (name == nullptr || item.type == AV_PKT_DATA_CPB_PROPERTIES) continue;
    facts.emplace_back(item.type == AV_PKT_DATA_DISPLAYMATRIX ? "rotation" : lower_case(name));
  }
  const AVCodecParameters& picture = *track.codecpar;
  if (picture.color_primaries != AVCOL_PRI_UNSPECIFIED) facts.emplace_back("colour primaries");
  if (picture.color_trc != AVCOL_TRC_UNSPECIFIED) facts.emplace_back("transfer curve");
  if (picture.color_space != AVCOL_SPC_UNSPECIFIED) facts.emplace_back("colour matrix");
  if (picture.color_range == AVCOL_RANGE_JPEG) facts.emplace_back("full colour range");
  return facts;
}

void warn_of_missing(const Facts& wanted, const Facts& found, const std::string& owner,
                     const Container& container, Report& report) {
  std::string missing;
  for (const std::string& fact : wanted) {
    if (std::ranges::find(found, fact) != found.end()) continue;
    // The only track of a sound file is its default.
    if (fact == "default flag" && container.family == Container::Family::sound_only) continue;
    missing += (missing.empty() ? "" : ", ") + fact;
  }
  if (!missing.empty()) report.warn(owner + " loses in " + container.name + ": " + missing);
}

/// Covers and attachments turn into each other, and may move to the end.
TrackKind group_of(const AVStream& track) {
  return kind_of(track) == TrackKind::cover ? TrackKind::attachment : kind_of(track);
}

}  // namespace

ReadBack::ReadBack(const AVFormatContext& planned, std::vector<const AVStream*> sources)
    : sources_(std::move(sources)) {
  add_tag_facts(planned.metadata, film_facts_);
  for (const AVStream* track : streams(planned)) track_facts_.push_back(facts_of(*track));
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
  // Sound files have one set of tags, which readers show on the file or on its track.
  Facts film_facts;
  add_tag_facts(file.metadata, film_facts);
  const bool one_set = container.family == Container::Family::sound_only && file.nb_streams > 0;
  if (one_set) std::ranges::copy(facts_of(*file.streams[0]), std::back_inserter(film_facts));
  warn_of_missing(film_facts_, film_facts, "the file", container, report);

  std::map<TrackKind, std::vector<const AVStream*>> unmatched;
  for (const AVStream* track : streams(file)) unmatched[group_of(*track)].push_back(track);
  for (std::size_t index = 0; index < sources_.size(); ++index) {
    const std::string name = track_name(*sources_[index]);
    auto& candidates = unmatched[group_of(*sources_[index])];
    if (candidates.empty()) {
      report.warn(name + " is left out: " + container.name + " cannot hold it");
      continue;
    }
    warn_of_missing(track_facts_[index], one_set ? film_facts : facts_of(*candidates.front()), name,
                    container, report);
    candidates.erase(candidates.begin());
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
