#include "plan/labels.h"

#include <algorithm>

#include "common/text.h"

namespace tsm::conform {
namespace {

/// Tags that describe the old file's bytes, and would be false in the new one.
bool is_stale(const char* key) {
  const std::string name = lower_case(key);
  // Matroska adds the tag's language, as in BPS-eng.
  return listed(name.substr(0, name.find('-')),
                "encoder encoder_options duration bps number_of_frames number_of_bytes major_brand "
                "minor_version "
                "compatible_brands vendor_id itunsmpb tlen") ||
         name.starts_with("_statistics_") || name == matroska_codec_tag ||
         listed(name,
                "operational_pattern_ul uid generation_uid material_package_umid file_package_umid reel_umid "
                "company_name product_name product_version product_version_num product_uid "
                "toolkit_version_num application_platform modification_date data_type");
}

Dictionary lasting_tags(const AVDictionary* from) {
  Dictionary tags;
  const AVDictionaryEntry* entry = nullptr;
  while ((entry = av_dict_get(from, "", entry, AV_DICT_IGNORE_SUFFIX)) != nullptr) {
    if (!is_stale(entry->key)) tags.set(entry->key, entry->value);
  }
  return tags;
}

}  // namespace

void copy_track_labels(const Part& part, const AVStream& from, const Container& container, TrackHeader& to) {
  const TrackKind kind = kind_of(from);
  to.disposition = from.disposition;
  to.tags = lasting_tags(from.metadata);
  if (kind == TrackKind::audio && !part.title.empty()) to.tags.set("title", part.title);
  const bool relabelled = kind != TrackKind::video && !part.language.empty();
  std::string language = relabelled ? part.language : to.tags.get("language");
  // Within one family of containers, a track's own code stays as it was written.
  const bool moves = relabelled || !container.is_kind_of(part.source->input());
  if (container.language_form && moves && is_language(lower_case(language.substr(0, language.find('-')))))
    language = language_code(language, *container.language_form);
  if (!language.empty()) to.tags.set("language", language);
}

void copy_film_labels(const Part& part, FileHeader& to) {
  const AVFormatContext& from = part.source->input().file();
  const Timeline& timeline = part.timeline;
  to.tags = lasting_tags(from.metadata);
  // The video track has it too, and keeps it up to date.
  to.tags.erase("timecode");
  // A film's first chapter starts with the film. What FFmpeg gives as the chapters of WAV are markers in the
  // audio.
  const bool markers = listed(from.iformat->name, "wav");
  for (const AVChapter* old : chapters(from)) {
    const Time start = std::clamp(to_time(old->start, old->time_base), Time(), longest_time);
    const Time end = std::clamp(to_time(old->end, old->time_base), start, longest_time);
    if (!timeline.shown({start, end})) continue;
    const Time moved = start == Time() && !markers ? Time() : timeline(start);
    to.chapters.push_back({old->id, {moved, std::max(moved, timeline(end))}, lasting_tags(old->metadata)});
  }
}

void correct_audio_tags(Dictionary& tags, const WaveChange& change) {
  for (const char* key : {"replaygain_track_peak", "replaygain_album_peak"}) tags.erase(key);
  const auto start = parse_number(tags.get("time_reference"));
  if (!start || *start < 0 || *start > to_seconds(longest_time) * change.old_sample_rate) return;
  tags.set("time_reference", std::to_string(change.moved_start(std::llround(*start))));
}

std::optional<Timecode> timecode_of(const Input& input, const AVStream& video) {
  const std::string own = tag(video.metadata, "timecode");
  return Timecode::parse(own.empty() ? tag(input.file().metadata, "timecode") : own);
}

std::optional<std::int64_t> start_by_video_timecode(const Part& part, int sample_rate) {
  for (const AVStream* track : streams(part.source->input().file())) {
    const std::optional<Cadence::Rate>& rate = part.source->survey().tracks[track->index].video.rate;
    const std::optional<Timecode> start = timecode_of(part.source->input(), *track);
    if (!rate || !start) continue;
    const Ratio old_rate = frame_rate_of(*track, *rate);
    const Ratio new_rate = old_rate * part.timeline.tempo;
    return start->relabelled(old_rate, new_rate).samples(sample_rate, new_rate);
  }
  return std::nullopt;
}

std::optional<TrackHeader> attachment_header(const AVStream& from, const Container& container) {
  const AVCodecID codec = from.codecpar->codec_id;
  const bool cover = kind_of(from) == TrackKind::cover;
  TrackHeader header{copy_of(*from.codecpar)};
  if (!container.holds_attachments) {
    if (!cover || !container.holds_covers || (codec != AV_CODEC_ID_MJPEG && codec != AV_CODEC_ID_PNG))
      return std::nullopt;
    header.disposition = AV_DISPOSITION_ATTACHED_PIC;
    header.tags.set("comment", "Cover (front)");
    return header;
  }
  header.tags = lasting_tags(from.metadata);
  if (!cover) return header;
  header.codec->codec_type = AVMEDIA_TYPE_ATTACHMENT;
  set_extradata(*header.codec, payload(from.attached_pic));
  header.tags.erase("comment");
  if (header.tags.get("filename").empty())
    header.tags.set("filename",
                    print("cover.%s", codec == AV_CODEC_ID_MJPEG ? "jpg" : avcodec_get_name(codec)));
  return header;
}

}  // namespace tsm::conform
