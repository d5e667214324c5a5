#include "run/subtitle_writer.h"

#include <algorithm>

#include "common/bytes.h"
#include "common/text.h"
#include "subtitles/blu_ray_subtitles.h"
#include "subtitles/dvd_subtitles.h"
#include "subtitles/subtitle_text.h"
#include "subtitles/text_converter.h"

namespace tsm::conform {
namespace {

constexpr AVRational millisecond{1, 1000};

/// A DVB subtitle this short has no room for a bitmap, and clears the screen.
constexpr std::size_t longest_dvb_clearing = 32;

/// mkvmerge keeps a cue's settings and name as two lines beside its block, after the number of that addition.
void move_cue_settings_to_side_data(AVPacket& packet) {
  const std::string_view addition = as_text(side_data(packet, AV_PKT_DATA_MATROSKA_BLOCKADDITIONAL));
  const std::string text(addition.substr(std::min<std::size_t>(addition.size(), 8)));
  const std::vector<std::string_view> lines = split(text, '\n');
  av_packet_free_side_data(&packet);
  if (!lines[0].empty()) set_side_data(packet, AV_PKT_DATA_WEBVTT_SETTINGS, as_bytes(lines[0]));
  if (lines.size() > 1 && !lines[1].empty())
    set_side_data(packet, AV_PKT_DATA_WEBVTT_IDENTIFIER, as_bytes(lines[1]));
}

class SubtitleWriter final : public PacketWriter {
 public:
  SubtitleWriter(const TrackPlan& track, const TrackHeader& header, Output& output)
      : PacketWriter(track, output),
        codec_(track.source->codecpar->codec_id),
        stays_matroska_webvtt_(header.mkvmerge_webvtt) {
    if (const auto target = std::get<SubtitlePlan>(track.treatment).converted_to)
      converter_.emplace(*track.source, *target);
  }

  void write(Packet packet) override {
    if (packet->pts == AV_NOPTS_VALUE) {
      ++unreadable_;
      return;
    }
    const Time start = to_time(packet->pts, packet->time_base);
    std::string bytes(as_text(payload(*packet)));
    const std::optional<TimeSpan> shown = span_of(bytes, start, to_time(packet->duration, packet->time_base));
    // Or an edit list has cut it off.
    if (!shown || (start < Time() && shown->end <= Time())) return;
    retime_payload(bytes, start, *shown);
    set_payload(*packet, as_bytes(bytes));
    if (is_matroska_webvtt(*track_.source) && !stays_matroska_webvtt_)
      move_cue_settings_to_side_data(*packet);
    packet->time_base = millisecond;
    packet->pts = packet->dts = to_ticks(std::max(shown->start, Time()), millisecond);
    packet->duration = std::max<std::int64_t>(to_ticks(shown->end, millisecond) - packet->pts, 0);
    if (converter_) return write_all(converter_->convert(*packet));
    send(std::move(packet));
  }

  void finish(Notes& notes) override {
    if (converter_) {
      write_all(converter_->finish());
      unreadable_ += converter_->unreadable();
    }
    if (unreadable_ > 0) {
      notes.warn(track_name(*track_.source) + " loses " + counted(unreadable_, "subtitle") +
                 " that cannot be converted: damaged, not in UTF-8, or too much at once");
    }
  }

 private:
  /// Nothing if it is cut. What clears the screen is never cut.
  std::optional<TimeSpan> span_of(std::string_view bytes, Time start, Time length) {
    const Timeline& timeline = track_.timeline();
    if (codec_ == AV_CODEC_ID_DVD_SUBTITLE && length <= Time())
      return dvd_subtitle_span(bytes, start, timeline);
    const std::optional<TimeSpan> shown = timeline.shown({start, start + length});
    const TimeSpan at_join{timeline(start), timeline(start)};
    if (codec_ == AV_CODEC_ID_DVB_SUBTITLE && bytes.size() <= longest_dvb_clearing)
      return shown.value_or(at_join);
    if (codec_ != AV_CODEC_ID_HDMV_PGS_SUBTITLE) return shown;
    if (const auto shows = blu_ray_display_shows(bytes)) in_cut_display_ = *shows && !shown;
    return in_cut_display_ ? std::nullopt : std::optional(shown.value_or(at_join));
  }

  void retime_payload(std::string& bytes, Time start, TimeSpan shown) const {
    const Timeline& timeline = track_.timeline();
    if (codec_ == AV_CODEC_ID_DVD_SUBTITLE) retime_dvd_subtitle(bytes, start, shown, timeline);
    if (codec_ == AV_CODEC_ID_HDMV_PGS_SUBTITLE) set_blu_ray_frame_rate(bytes, timeline.frame_rate);
    if (codec_ == AV_CODEC_ID_ASS) bytes = retime_ass_event(bytes, start, timeline);
    // mkvmerge counts karaoke times from the start of the cue, and WebM from the start of the film.
    if (codec_ == AV_CODEC_ID_WEBVTT) {
      bytes = retime_webvtt_cue(bytes, timeline, is_matroska_webvtt(*track_.source) ? start : Time(),
                                stays_matroska_webvtt_ ? shown.start : Time());
    }
  }

  void write_all(std::vector<Packet> packets) {
    for (Packet& packet : packets) send(std::move(packet));
  }

  AVCodecID codec_;
  std::optional<TextConverter> converter_;
  bool stays_matroska_webvtt_;
  /// A transport stream has a packet for each segment of a Blu-ray subtitle.
  bool in_cut_display_ = false;
  std::int64_t unreadable_ = 0;
};

}  // namespace

std::unique_ptr<PacketWriter> make_subtitle_writer(const TrackPlan& track, const TrackHeader& header,
                                                   Output& output) {
  return std::make_unique<SubtitleWriter>(track, header, output);
}

}  // namespace tsm::conform
