#include "common/bytes.h"
#include "common/text.h"
#include "containers/families.h"
#include "input/file_structure.h"

namespace tsm::conform {
namespace {

class Mp4 : public Container {
 public:
  explicit Mp4(const ContainerTraits& traits) : Container(traits) {
    language_form = LanguageForm::terminological;
    hides_frames = absolute_times = names_handlers = true;
  }

  [[nodiscard]] bool is_kind_of(const Input& input) const override { return input.is_mp4(); }

  /// An edit list hides what lies before time 0. Players give out all of a track that starts later.
  [[nodiscard]] bool hides_priming(AVCodecID /*codec*/, bool before_zero) const override {
    return before_zero;
  }

  void configure(AVFormatContext& /*file*/, Dictionary& options, const FileHeader& header) const override {
    // Start offsets and lengths are stored in this unit, which is otherwise a whole millisecond.
    options.set("movie_timescale", "48000");
    if (header.index_first) options.set("movflags", "+faststart");
  }

  void adapt(AVPacket& packet, const AVCodecParameters& track) const override {
    // FFmpeg 9 refuses padding that is longer than its idea of a Vorbis frame. The duration says as much.
    if (track.codec_id == AV_CODEC_ID_VORBIS) av_packet_free_side_data(&packet);
  }

  /// The muxer switches the first subtitle track on where none is the default. In MOV it writes only the
  /// languages that QuickTime has an old number for, though ISO codes are allowed too.
  void amend(const Finished& file) const override {
    const std::vector<Mp4TrackFields> places = mp4_track_fields(file.path);
    auto place = places.begin();
    for (const TrackHeader* track : file.tracks_with_packets()) {
      if (place == places.end()) break;
      const auto [flags, language] = *place++;
      if (track->codec->codec_type == AVMEDIA_TYPE_SUBTITLE &&
          (track->disposition & AV_DISPOSITION_DEFAULT) == 0) {
        const int old = file.bytes.seekg(static_cast<std::streamoff>(flags)).get();
        file.overwrite(flags, std::string(1, static_cast<char>(old & ~1)));
      }
      const std::string code = track->tags.get("language");
      if (code.size() == 3 && code.find_first_not_of("abcdefghijklmnopqrstuvwxyz") == std::string::npos) {
        std::string packed(2, '\0');
        put_big_endian(packed, 0, 2, (code[0] & 31) << 10 | (code[1] & 31) << 5 | (code[2] & 31));
        file.overwrite(language, packed);
      }
    }
  }

 private:
  void carry_over(FileHeader& header, const Provenance& from, Notes& notes) const override {
    Container::carry_over(header, from, notes);
    header.index_first = from.input.is_mp4() && mp4_index_is_first(from.input.path());
  }

  [[nodiscard]] bool keeps_codec_tag(const AVCodecParameters& /*track*/) const override { return true; }
};

class QuickTime final : public Mp4 {
 public:
  using Mp4::Mp4;

  [[nodiscard]] std::optional<std::string> refusal(const AVCodecParameters& track) const override {
    // The muxer borrows AVI's codes for codecs that it has none for, and players do not know them.
    if (listed(avcodec_get_name(track.codec_id), "vorbis vp8 theora")) return "";
    return Mp4::refusal(track);
  }

  [[nodiscard]] bool states_layout(const AVCodecParameters& track,
                                   const std::string& /*layout*/) const override {
    return track.ch_layout.nb_channels <= AppleLayout::bitmap_places;
  }

  void configure(AVFormatContext& file, Dictionary& options, const FileHeader& header) const override {
    Mp4::configure(file, options, header);
    for (AVStream* track : streams(file)) {
      if (header.tracks[track->index].apple_layout.empty()) continue;
      // A place that the bitmap lacks makes the muxer list each channel, which leaves room for any layout.
      AVChannelLayout& layout = track->codecpar->ch_layout;
      av_channel_layout_from_mask(&layout, AV_CH_WIDE_LEFT | ((1U << (layout.nb_channels - 1U)) - 1));
    }
  }

  void amend(const Finished& file) const override {
    Mp4::amend(file);
    amend_apple_layouts(file);
  }
};

}  // namespace

void add_mp4(Containers& all) {
  all.push_back(std::make_unique<Mp4>(ContainerTraits{.extensions = "mp4 m4v",
                                                      .name = "MP4",
                                                      .muxer = "mp4",
                                                      .lossy_codecs = "aac flac",
                                                      .lossless_codecs = "flac alac",
                                                      .text_codec = AV_CODEC_ID_MOV_TEXT,
                                                      .holds_covers = true,
                                                      .pcm_is_unusual = true}));
  all.push_back(std::make_unique<Mp4>(ContainerTraits{.extensions = "m4a m4b",
                                                      .name = "M4A",
                                                      .muxer = "ipod",
                                                      .lossy_codecs = "aac",
                                                      .lossless_codecs = "alac",
                                                      .text_codec = AV_CODEC_ID_MOV_TEXT,
                                                      .holds_covers = true,
                                                      .names_codec = true}));
  all.push_back(std::make_unique<QuickTime>(
      ContainerTraits{"mov", "MOV", "mov", "aac pcm", "pcm", AV_CODEC_ID_MOV_TEXT}));
}

}  // namespace tsm::conform
