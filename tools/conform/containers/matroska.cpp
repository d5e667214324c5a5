#include "common/bytes.h"
#include "containers/families.h"
#include "input/file_structure.h"

namespace tsm::conform {
namespace {

/// mkvmerge's WebVTT is written as a codec whose packets FFmpeg leaves alone and whose name is as long, and
/// is then renamed.
constexpr AVCodecID stand_in_for_webvtt = AV_CODEC_ID_HDMV_TEXT_SUBTITLE;
constexpr AVRational opus_clock{1, 48000};

class Matroska final : public Container {
 public:
  explicit Matroska(const ContainerTraits& traits) : Container(traits) {
    language_form = LanguageForm::bibliographic;
    absolute_times = allows_equal_times = true;
  }

  [[nodiscard]] bool is_kind_of(const Input& input) const override { return input.is_matroska(); }

  [[nodiscard]] std::optional<std::string> refusal(const AVCodecParameters& track) const override {
    // The muxer would wrap such audio in the way of AVI, which few players read.
    const AVOutputFormat* format = av_guess_format(muxer, nullptr, nullptr);
    if (track.codec_type != AVMEDIA_TYPE_VIDEO &&
        avformat_query_codec(format, track.codec_id, FF_COMPLIANCE_NORMAL) == 0)
      return "";
    return Container::refusal(track);
  }

  [[nodiscard]] bool keeps_start_of_copy(AVCodecID codec, Time start) const override {
    return codec == AV_CODEC_ID_OPUS || start >= Time();
  }

  void configure(AVFormatContext& file, Dictionary& options, const FileHeader& header) const override {
    // The muxer would else move the whole film to make room for an audio track's priming.
    file.avoid_negative_ts = 0;
    options.set("default_mode", "passthrough");
    for (AVStream* track : streams(file)) {
      AVCodecParameters& codec = *track->codecpar;
      // The muxer counts Opus's delay at 48 kHz, as its header does. The encoder counts at its own rate.
      if (codec.codec_id == AV_CODEC_ID_OPUS && codec.extradata_size > 0)
        codec.initial_padding = static_cast<int>(little_endian(as_text(extradata(codec)), 10, 2));
      if (!header.tracks[track->index].mkvmerge_webvtt) continue;
      codec.codec_id = stand_in_for_webvtt;
      // The checksum of the list of tracks would not fit the new name.
      options.set("write_crc32", "0");
    }
  }

  void adapt(AVPacket& packet, const AVCodecParameters& track) const override {
    if (packet.pts == AV_NOPTS_VALUE) return;
    const bool opus = track.codec_id == AV_CODEC_ID_OPUS;
    if (matroska_muxer_adds_delay && (opus || track.initial_padding > 0)) return;
    if (opus) packet.dts = packet.pts += av_rescale_q(track.initial_padding, opus_clock, packet.time_base);
    // Matroska has no times before 0.
    packet.pts = std::max<std::int64_t>(packet.pts, 0);
  }

  void amend(const Finished& file) const override {
    if (std::ranges::none_of(file.header.tracks, &TrackHeader::mkvmerge_webvtt)) return;
    const std::vector<std::uint64_t> places = matroska_codec_places(file.path);
    std::size_t place = 0;
    for (const TrackHeader& track : file.header.tracks) {
      if (track.mkvmerge_webvtt) file.overwrite(places.at(place), matroska_webvtt);
      if (track.codec->codec_type != AVMEDIA_TYPE_ATTACHMENT) ++place;
    }
  }

 private:
  [[nodiscard]] bool keeps_codec_tag(const AVCodecParameters& track) const override {
    return track.codec_type == AVMEDIA_TYPE_VIDEO;
  }
};

}  // namespace

void add_matroska(Containers& all) {
  all.push_back(std::make_unique<Matroska>(ContainerTraits{.extensions = "mkv mka",
                                                           .name = "Matroska",
                                                           .muxer = "matroska",
                                                           .lossy_codecs = "aac flac pcm",
                                                           .lossless_codecs = "flac pcm",
                                                           .text_codec = AV_CODEC_ID_SUBRIP,
                                                           .holds_attachments = true}));
  all.push_back(std::make_unique<Matroska>(
      ContainerTraits{"webm", "WebM", "webm", "opus vorbis", "", AV_CODEC_ID_WEBVTT}));
}

}  // namespace tsm::conform
