#include "subtitles/subtitle_track.h"

#include <algorithm>

#include "common/text.h"
#include "output/labels.h"
#include "subtitles/blu_ray_subtitles.h"
#include "subtitles/dvd_subtitles.h"
#include "subtitles/subtitle_text.h"
#include "subtitles/text_converter.h"

namespace tsm::conform {
namespace {

constexpr AVRational millisecond{1, 1000};

/// mkvmerge's WebVTT is written as a codec whose packets FFmpeg leaves alone and whose name is as long, and
/// is then renamed.
constexpr AVCodecID stand_in_for_webvtt = AV_CODEC_ID_HDMV_TEXT_SUBTITLE;
/// A DVB subtitle this short has no room for a picture, and clears the screen.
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

/// The first picture's, or null.
const AVCodecParameters* video_beside(const TrackSetup& setup) {
  const auto tracks = streams(setup.file.input().file());
  const auto found =
      std::ranges::find(tracks, TrackKind::video, [](const AVStream* track) { return kind_of(*track); });
  return found == tracks.end() ? nullptr : (*found)->codecpar;
}

CodecParameters copied_parameters(const TrackSetup& setup) {
  CodecParameters parameters = copy_of(*setup.source.codecpar);
  if (is_matroska_webvtt(setup.source) && setup.output.container().holds_attachments())
    parameters->codec_id = stand_in_for_webvtt;
  const AVCodecParameters* picture = video_beside(setup);
  if (parameters->codec_id == AV_CODEC_ID_DVD_SUBTITLE && parameters->extradata_size == 0 &&
      picture != nullptr) {
    parameters->width = picture->width;
    parameters->height = picture->height;
    const std::string header =
        dvd_subtitle_header(setup.file.input().path(), picture->width, picture->height);
    set_extradata(*parameters, as_bytes(header));
    if (header.find("palette") == std::string::npos) {
      setup.report.warn(track_name(setup.source) +
                        " has no colours, so players choose their own; a DVD keeps them in its IFO file");
    }
  }
  return parameters;
}

class SubtitleTrack final : public PacketTrack {
 public:
  SubtitleTrack(const TrackSetup& setup, std::unique_ptr<TextConverter> converter)
      : setup_(setup),
        codec_(setup.source.codecpar->codec_id),
        converter_(std::move(converter)),
        track_(setup.output.add_track(*(converter_ ? converter_->parameters() : copied_parameters(setup)),
                                      millisecond)),
        stays_matroska_webvtt_(codec_ == AV_CODEC_ID_WEBVTT &&
                               track_.codecpar->codec_id == stand_in_for_webvtt) {
    if (stays_matroska_webvtt_) setup.output.rename_codec(track_, matroska_webvtt);
    copy_labels(setup.source, track_, setup.output.container());
    if (converter_ && setup.source.codecpar->codec_id == AV_CODEC_ID_ASS) {
      setup.report.warn(track_name(setup.source) + " loses its positions and effects: " +
                        setup.output.container().name + " cannot hold ASS");
    }
  }

  [[nodiscard]] std::string description() const override {
    return converter_ ? print("retime, convert to %s", avcodec_get_name(track_.codecpar->codec_id))
                      : "retime";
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
    if (is_matroska_webvtt(setup_.source) && !stays_matroska_webvtt_) move_cue_settings_to_side_data(*packet);
    packet->time_base = millisecond;
    packet->pts = packet->dts = to_ticks(std::max(shown->start, Time()), millisecond);
    packet->duration = std::max<std::int64_t>(to_ticks(shown->end, millisecond) - packet->pts, 0);
    if (converter_) return write_all(converter_->convert(*packet));
    setup_.output.write(track_, std::move(packet));
  }

  void finish() override {
    if (converter_) {
      write_all(converter_->finish());
      unreadable_ += converter_->unreadable();
    }
    if (unreadable_ > 0) {
      setup_.report.warn(track_name(setup_.source) + " loses " + counted(unreadable_, "subtitle") +
                         " that cannot be converted: damaged, not in UTF-8, or too much at once");
    }
  }

 private:
  /// Nothing if it is cut. What clears the screen is never cut.
  std::optional<TimeSpan> span_of(std::string_view bytes, Time start, Time length) {
    const Timeline& timeline = setup_.timeline;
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
    const Timeline& timeline = setup_.timeline;
    if (codec_ == AV_CODEC_ID_DVD_SUBTITLE) retime_dvd_subtitle(bytes, start, shown, timeline);
    if (codec_ == AV_CODEC_ID_HDMV_PGS_SUBTITLE) set_blu_ray_frame_rate(bytes, timeline.frame_rate);
    if (codec_ == AV_CODEC_ID_ASS) bytes = retime_ass_event(bytes, start, timeline);
    // mkvmerge counts karaoke times from the start of the cue, and WebM from the start of the film.
    if (codec_ == AV_CODEC_ID_WEBVTT) {
      bytes = retime_webvtt_cue(bytes, timeline, is_matroska_webvtt(setup_.source) ? start : Time(),
                                stays_matroska_webvtt_ ? shown.start : Time());
    }
  }

  void write_all(std::vector<Packet> packets) {
    for (Packet& packet : packets) setup_.output.write(track_, std::move(packet));
  }

  TrackSetup setup_;
  AVCodecID codec_;
  std::unique_ptr<TextConverter> converter_;
  AVStream& track_;
  bool stays_matroska_webvtt_;
  /// A transport stream has a packet for each segment of a Blu-ray subtitle.
  bool in_cut_display_ = false;
  std::int64_t unreadable_ = 0;
};

}  // namespace

std::unique_ptr<PacketTrack> make_subtitle_track(const TrackSetup& setup) {
  const Container& container = setup.output.container();
  if (container.holds(*setup.source.codecpar)) return std::make_unique<SubtitleTrack>(setup, nullptr);
  const AVCodecDescriptor* codec = avcodec_descriptor_get(setup.source.codecpar->codec_id);
  const bool text = codec != nullptr && (codec->props & AV_CODEC_PROP_TEXT_SUB) != 0;
  if (!text || container.text_codec == AV_CODEC_ID_NONE || avcodec_find_decoder(codec->id) == nullptr)
    return nullptr;
  return std::make_unique<SubtitleTrack>(setup,
                                         std::make_unique<TextConverter>(setup.source, container.text_codec));
}

}  // namespace tsm::conform
