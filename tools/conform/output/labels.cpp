#include "output/labels.h"

#include <algorithm>

#include "common/text.h"
#include "input/input.h"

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

void copy_tags(const AVDictionary* from, AVDictionary** to) {
  const AVDictionaryEntry* entry = nullptr;
  while ((entry = av_dict_get(from, "", entry, AV_DICT_IGNORE_SUFFIX)) != nullptr) {
    if (!is_stale(entry->key)) av_dict_set(to, entry->key, entry->value, 0);
  }
}

}  // namespace

void copy_labels(const AVStream& from, AVStream& to, const Container& container) {
  to.disposition = from.disposition;
  copy_tags(from.metadata, &to.metadata);
  if (container.family != Container::Family::mp4) av_dict_set(&to.metadata, "handler_name", nullptr, 0);
  relabel(to, "", tag(from.metadata, "title"), container);
}

void relabel(AVStream& track, const std::string& language, const std::string& title,
             const Container& container) {
  if (!language.empty()) av_dict_set(&track.metadata, "language", language.c_str(), 0);
  if (title.empty()) return;
  av_dict_set(&track.metadata, "title", title.c_str(), 0);
  // Most players show this as an MP4 track's title.
  if (container.family == Container::Family::mp4)
    av_dict_set(&track.metadata, "handler_name", title.c_str(), 0);
}

void correct_audio_tags(AVDictionary** tags, int old_sample_rate, int new_sample_rate) {
  for (const char* key : {"replaygain_track_peak", "replaygain_album_peak"})
    av_dict_set(tags, key, nullptr, 0);
  const auto start = parse_number(tag(*tags, "time_reference"));
  if (!start || *start < 0 || *start > to_seconds(longest_time) * old_sample_rate) return;
  av_dict_set_int(tags, "time_reference", av_rescale(std::llround(*start), new_sample_rate, old_sample_rate),
                  0);
}

void copy_labels(const AVFormatContext& from, AVFormatContext& to, const Timeline& timeline) {
  copy_tags(from.metadata, &to.metadata);
  // The video track has it too, and keeps it up to date.
  av_dict_set(&to.metadata, "timecode", nullptr, 0);
  for (const AVProgram* programme : std::span(from.programs, from.nb_programs)) {
    // Where the muxer of MPEG-TS takes the name of its one service from.
    if (listed(to.oformat->name, "mpegts") && from.nb_programs == 1)
      copy_tags(programme->metadata, &to.metadata);
  }
  for (const AVChapter* old : chapters(from)) {
    const Time start = std::clamp(to_time(old->start, old->time_base), Time(), longest_time);
    const Time end = std::clamp(to_time(old->end, old->time_base), start, longest_time);
    if (!timeline.shown({start, end})) continue;
    auto* chapter = static_cast<AVChapter*>(allocated(av_mallocz(sizeof(AVChapter))));
    int count = static_cast<int>(to.nb_chapters);
    if (av_dynarray_add_nofree(&to.chapters, &count, chapter) < 0) {
      av_free(chapter);
      throw std::bad_alloc();
    }
    to.nb_chapters = count;
    chapter->id = old->id;
    chapter->time_base = nanosecond;
    chapter->start = start == Time() ? 0 : timeline(start).count();
    chapter->end = std::max(chapter->start, timeline(end).count());
    copy_tags(old->metadata, &chapter->metadata);
  }
}

void retime_timecode(AVDictionary** tags, Ratio old_rate, Ratio new_rate) {
  const std::string code = tag(*tags, "timecode");
  const auto separator = code.find_last_of(":;.");
  if (separator == std::string::npos || old_rate == new_rate) return;
  const double fraction = parse_number(code.substr(separator + 1)).value_or(0) / std::round(old_rate.value());
  const int frame = static_cast<int>(std::clamp(fraction, 0.0, 0.999) * std::round(new_rate.value()) + 1e-6);
  av_dict_set(tags, "timecode", print("%s:%02d", code.substr(0, separator).c_str(), frame).c_str(), 0);
}

AVStream* add_attachment(const AVStream& from, Output& output) {
  const Container& container = output.container();
  const AVCodecID codec = from.codecpar->codec_id;
  const bool cover = kind_of(from) == TrackKind::cover;
  const bool usual_video = codec == AV_CODEC_ID_MJPEG || codec == AV_CODEC_ID_PNG;
  if (!container.holds_attachments() && !(cover && usual_video && container.holds_covers())) return nullptr;

  const CodecParameters parameters = copy_of(*from.codecpar);
  if (cover && container.holds_attachments()) {
    parameters->codec_type = AVMEDIA_TYPE_ATTACHMENT;
    set_extradata(*parameters, payload(from.attached_pic));
  }
  AVStream& to = output.add_track(*parameters, {1, 1000});
  if (!container.holds_attachments()) {
    to.disposition = AV_DISPOSITION_ATTACHED_PIC;
    av_dict_set(&to.metadata, "comment", "Cover (front)", 0);
    return &to;
  }
  copy_tags(from.metadata, &to.metadata);
  if (cover) {
    av_dict_set(&to.metadata, "comment", nullptr, 0);
    const std::string name = print("cover.%s", codec == AV_CODEC_ID_MJPEG ? "jpg" : avcodec_get_name(codec));
    av_dict_set(&to.metadata, "filename", name.c_str(), AV_DICT_DONT_OVERWRITE);
  }
  return &to;
}

}  // namespace tsm::conform
