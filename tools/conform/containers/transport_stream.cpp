#include "common/text.h"
#include "containers/families.h"

namespace tsm::conform {
namespace {

/// How long before its time a packet may be sent, in microseconds. The ffmpeg command uses the same.
constexpr int transport_delay = 700000;

class TransportStream final : public Container {
 public:
  explicit TransportStream(const ContainerTraits& traits) : Container(traits) {
    language_form = LanguageForm::bibliographic;
    wants_start_codes = first_is_default = true;
  }

  [[nodiscard]] bool is_kind_of(const Input& input) const override { return input.is_mpeg_stream(); }

  /// The priming sounds before the video starts.
  [[nodiscard]] bool hides_priming(AVCodecID /*codec*/, bool /*before_zero*/) const override { return true; }

  void configure(AVFormatContext& file, Dictionary& options, const FileHeader& /*header*/) const override {
    file.max_delay = transport_delay;
    options.set("mpegts_m2ts_mode", listed("m2ts", extensions) ? "1" : "0");
  }

 private:
  /// The muxer takes the name of its one service from the file's tags.
  void carry_over(FileHeader& header, const Provenance& from, Notes& notes) const override {
    Container::carry_over(header, from, notes);
    const AVFormatContext& file = from.input.file();
    if (file.nb_programs == 1) av_dict_copy(header.tags.address(), file.programs[0]->metadata, 0);
  }
};

}  // namespace

void add_transport_streams(Containers& all) {
  all.push_back(std::make_unique<TransportStream>(ContainerTraits{
      "ts", "MPEG-TS", "mpegts", "aac ac3", "", AV_CODEC_ID_NONE,
      "mpeg1video mpeg2video mpeg4 h264 hevc vvc vc1 aac aac_latm ac3 eac3 dts mp2 mp3 opus s302m "
      "dvb_subtitle dvb_teletext"}));
  all.push_back(std::make_unique<TransportStream>(
      ContainerTraits{"m2ts mts", "M2TS", "mpegts", "ac3 eac3", "pcm_bluray", AV_CODEC_ID_NONE,
                      "mpeg2video h264 hevc vc1 ac3 eac3 dts truehd pcm_bluray hdmv_pgs_subtitle"}));
}

}  // namespace tsm::conform
