#include "plan/encoding_choice.h"

#include <algorithm>
#include <array>
#include <bit>
#include <sstream>

#include "common/failure.h"
#include "common/text.h"
#include "encoding/ac3_options.h"
#include "encoding/bit_rate.h"

namespace tsm::conform {
namespace {

int bits_for(const SourceAudio& source) { return source.bits <= 16 ? 16 : 24; }

const AVCodec* find_encoder(const std::string& name) {
  const AVCodecDescriptor* descriptor = avcodec_descriptor_get_by_name(name.c_str());
  return descriptor != nullptr ? avcodec_find_encoder(descriptor->id)
                               : avcodec_find_encoder_by_name(name.c_str());
}

std::string usual_codec_name(const std::string& typed) {
  const std::string name = lower_case(trimmed(typed));
  return name == "ac-3" ? "ac3" : listed(name, "e-ac-3 e-ac3 eac-3 ec3 ec-3") ? "eac3" : name;
}

int sample_rate_for(std::span<const int> offered, int rate) {
  if (offered.empty()) return rate;
  // The nearest above, or else the highest.
  return std::ranges::min(offered, {},
                          [rate](int other) { return std::pair(other < rate, std::abs(other - rate)); });
}

AVSampleFormat sample_format_for(std::span<const AVSampleFormat> offered, int bits) {
  return std::ranges::min(offered, {}, [bits](AVSampleFormat format) {
    const AVSampleFormat packed = av_get_packed_sample_fmt(format);
    const AVSampleFormat best = bits == 0    ? AV_SAMPLE_FMT_FLT
                                : bits <= 16 ? AV_SAMPLE_FMT_S16
                                             : AV_SAMPLE_FMT_S32;
    return std::pair(packed != best, -av_get_bytes_per_sample(format));
  });
}

std::uint64_t channel_mask_for(const AVCodec& codec, const AudioFormat& format, const Container& container) {
  std::uint64_t mask = format.channel_mask;
  // PCM may hold separate mono tracks, but in MP4 it must name their places.
  const bool pcm = is_pcm(codec.id);
  // Only PCM can say that a single channel is the left one.
  if (format.channels == 1 && !pcm) return AV_CH_LAYOUT_MONO;
  if (mask == 0 && pcm && format.channels > 2 && !container.pcm_is_unusual) return 0;
  if (mask == 0) {
    AVChannelLayout usual{};
    av_channel_layout_default(&usual, format.channels);
    mask = usual.order == AV_CHANNEL_ORDER_NATIVE ? usual.u.mask : 0;
  }
  // A lone pair of surrounds is "side" to some codecs and "back" to others.
  const std::uint64_t surrounds = mask & (side_pair | back_pair);
  if (surrounds != side_pair && surrounds != back_pair) return mask;
  // Beside a rear centre, they are at the sides.
  const bool at_sides = (mask & AV_CH_BACK_CENTER) != 0;
  // These state no list, or would write side surrounds in a way that few decoders read.
  if (listed(avcodec_get_name(codec.id), "aac opus vorbis alac"))
    return (mask & ~surrounds) | (at_sides && codec.id != AV_CODEC_ID_ALAC ? side_pair : back_pair);
  const auto is_offered = [&](std::uint64_t other) {
    return std::ranges::any_of(abilities_of(codec).layouts,
                               [other](const AVChannelLayout& layout) { return layout.u.mask == other; });
  };
  const std::uint64_t swapped = mask ^ side_pair ^ back_pair;
  return !is_offered(mask) && is_offered(swapped) ? swapped : mask;
}

/// The layouts that decoders agree on, with their surrounds at the back, for codecs whose encoders take more.
std::vector<std::uint64_t> sure_layouts(AVCodecID codec) {
  std::vector<std::uint64_t> layouts{AV_CH_LAYOUT_SURROUND, AV_CH_LAYOUT_5POINT0_BACK,
                                     AV_CH_LAYOUT_5POINT1_BACK, AV_CH_LAYOUT_6POINT1_BACK};
  if (codec == AV_CODEC_ID_AAC) layouts.push_back(AV_CH_LAYOUT_2POINT1);
  if (codec == AV_CODEC_ID_AAC || codec == AV_CODEC_ID_ALAC) layouts.push_back(AV_CH_LAYOUT_4POINT0);
  if (codec != AV_CODEC_ID_ALAC) layouts.insert(layouts.end(), {AV_CH_LAYOUT_QUAD, AV_CH_LAYOUT_7POINT1});
  return listed(avcodec_get_name(codec), "aac opus vorbis alac") ? layouts : std::vector<std::uint64_t>();
}

/// A layout that a codec cannot state gets silent channels until it can, so that none changes its speaker.
AudioFormat filled_up(AudioFormat format, AVCodecID codec) {
  const std::uint64_t own = with_back_surrounds(format.channel_mask);
  if (own == 0 || format.channels == 1 || own == AV_CH_LAYOUT_STEREO) return format;
  std::vector<std::uint64_t> layouts = sure_layouts(codec);
  std::erase_if(layouts, [own](std::uint64_t layout) { return (own & ~layout) != 0; });
  if (layouts.empty()) return format;
  format.channel_mask =
      std::ranges::min(layouts, {}, [](std::uint64_t layout) { return std::popcount(layout); });
  format.channels = std::popcount(format.channel_mask);
  return format;
}

constexpr const char* old_truehd_fault =
    "this FFmpeg writes surround TrueHD that later versions cannot decode";

/// The encoder that does so, FFmpeg 5.1's, is the one that takes surrounds at the back.
bool is_old_truehd(const Encoding& encoding) {
  return encoding.codec->id == AV_CODEC_ID_TRUEHD && (encoding.format.channel_mask & back_pair) != 0;
}

class Chooser {
 public:
  Chooser(const TrackSetup& setup, const SourceAudio& source, const AudioSettings& settings)
      : setup_(setup),
        source_(source),
        settings_(settings),
        source_rate_(bit_rate_of(setup.source, setup.survey)) {}

  /// Nothing if the encoder or the container refuses; refusal() then says which.
  std::optional<Encoding> attempt(const std::string& name) {
    if (name == "pcm") {
      const std::string kind = print("pcm_s%d", bits_for(source_));
      const auto little_endian = attempt(kind + "le");
      return little_endian ? little_endian : attempt(kind + "be");
    }
    const AVCodec* codec = find_encoder(name);
    refusal_ = "there is no encoder for it";
    if (codec == nullptr) return std::nullopt;
    const EncoderAbilities abilities = abilities_of(*codec);
    Encoding encoding{codec, filled_up(source_.format, codec->id),
                      is_lossless(codec->id) ? bits_for(source_) : 0, 0, source_.ac3};
    const int container_rate = setup_.container.sample_rate;
    const int wanted_rate = settings_.sample_rate > 0 ? settings_.sample_rate : source_.format.sample_rate;
    encoding.format.sample_rate =
        container_rate > 0 ? container_rate : sample_rate_for(abilities.sample_rates, wanted_rate);
    refusal_ = print("%s does not take %d Hz", container_rate > 0 ? setup_.container.name : "its encoder",
                     wanted_rate);
    if (settings_.sample_rate > 0 && encoding.format.sample_rate != wanted_rate) return std::nullopt;
    encoding.format.channel_mask = channel_mask_for(*codec, encoding.format, setup_.container);
    if (!abilities.sample_formats.empty()) {
      encoding.format.sample_format = sample_format_for(abilities.sample_formats, encoding.bits);
    }
    if (const int exact = av_get_exact_bits_per_sample(codec->id); exact > 0) encoding.bits = exact;

    refusal_ = "its encoder does not take " + describe_format(encoding.format);
    for (const std::int64_t rate : bit_rates_to_try(encoding, source_, source_rate_, settings_.bit_rate)) {
      encoding.bit_rate = rate;
      if (const CodecParameters parameters = try_to_open(encoding)) {
        refusal_ = print("%s cannot hold it", setup_.container.name);
        return setup_.container.holds(*parameters) ? std::optional(encoding) : std::nullopt;
      }
    }
    return std::nullopt;
  }

  [[nodiscard]] const std::string& refusal() const { return refusal_; }

  void warn_of_losses(const Encoding& encoding) const {
    const std::string name = track_name(setup_.source);
    Notes& notes = setup_.notes;
    if (settings_.bit_rate > 0 && encoding.bit_rate != settings_.bit_rate) {
      notes.warn(name + (encoding.bits > 0 ? " is encoded without loss, so --bit-rate does not apply to it"
                                           : " gets " + std::to_string(encoding.bit_rate / 1000) +
                                                 " kb/s, the nearest that its encoder has"));
    }
    // 1 % covers a rate that was measured over a short track.
    if (settings_.bit_rate == 0 && encoding.codec->id == source_.codec && encoding.bit_rate > 0 &&
        encoding.bit_rate * 101 / 100 < source_rate_) {
      notes.warn(name + " had " + std::to_string(source_rate_ / 1000) +
                 " kb/s, more than its encoder can give");
    }
    if (settings_.sample_rate == 0 && encoding.format.sample_rate < source_.format.sample_rate) {
      const Container& container = setup_.container;
      notes.warn(print("%s goes from %d Hz to %d Hz, the most that %s takes", name.c_str(),
                       source_.format.sample_rate, encoding.format.sample_rate,
                       container.sample_rate > 0 ? container.name : "its encoder"));
    }
    if (encoding.format.channels > source_.format.channels) {
      notes.warn(name + " gains " +
                 counted(encoding.format.channels - source_.format.channels, "silent channel") + ", as " +
                 avcodec_get_name(encoding.codec->id) + " cannot state its layout");
    }
    if (is_old_truehd(encoding)) notes.warn(name + " may not play elsewhere: " + old_truehd_fault);
    if (source_.coded_data) {
      notes.warn(name +
                 " holds Dolby E or other coded data, which any change to its samples destroys; decode it "
                 "first, or leave it out with --drop-tracks");
    }
    if (!source_.objects.empty())
      notes.warn(name + " keeps its channels but loses its " + source_.objects + " objects");
    if (setup_.source.codecpar->ch_layout.order == AV_CHANNEL_ORDER_AMBISONIC)
      notes.warn(name + " keeps its channels but no longer says that they are ambisonic");
    if (!source_.ac3) return;
    for (const std::string& field :
         lost_ac3_fields(*source_.ac3, encoding.codec->id, encoding.format.channels))
      notes.warn(print("%s loses %s", name.c_str(), field.c_str()));
  }

  static std::string describe_format(const AudioFormat& format) {
    std::array<char, 128> places{};
    const AVChannelLayout layout = format.layout();
    av_channel_layout_describe(&layout, places.data(), places.size());
    return print("%s, %d Hz", places.data(), format.sample_rate);
  }

 private:
  static CodecParameters try_to_open(const Encoding& encoding) {
    try {
      return Encoder(encoding).parameters();
    } catch (const Failure&) {
      return nullptr;
    }
  }

  const TrackSetup& setup_;
  const SourceAudio& source_;
  const AudioSettings& settings_;
  std::int64_t source_rate_ = 0;
  std::string refusal_;
};

}  // namespace

void check_codec_name(const std::string& name) {
  const std::string usual = usual_codec_name(name);
  const AVCodec* encoder = find_encoder(usual);
  if (usual == "pcm" || (encoder != nullptr && encoder->type == AVMEDIA_TYPE_AUDIO)) return;
  const AVCodecDescriptor* known = avcodec_descriptor_get_by_name(usual.c_str());
  if (known != nullptr && known->type == AVMEDIA_TYPE_AUDIO) fail_for_missing("encoder", usual);
  throw UsageError("--audio-codec " + in_quotes(name) +
                   " is no audio codec; try aac, ac3, eac3, dts, opus, vorbis, mp3, flac, alac or pcm");
}

Encoding choose_encoding(const TrackSetup& setup, const SourceAudio& source, const AudioSettings& settings) {
  const std::string& wanted = settings.codec;
  const Container& container = setup.container;
  const std::string name = track_name(setup.source);
  Chooser chooser(setup, source, settings);
  const std::string first =
      wanted.empty() ? avcodec_get_name(codec_to_keep(source.codec)) : usual_codec_name(wanted);
  // The encoder for DTS writes only the lossy core.
  const bool beyond_encoder = wanted.empty() && source.profile.starts_with("DTS-HD MA");
  // FFmpeg 6.1 and later can put PCM into MP4, but few players know it there.
  const bool unusual =
      wanted.empty() && first.starts_with("pcm_") && container.pcm_is_unusual && !setup.file.input().is_mp4();
  std::optional<Encoding> encoding = beyond_encoder || unusual ? std::nullopt : chooser.attempt(first);
  if (!encoding && !wanted.empty())
    throw Failure(name + " cannot become " + first + ": " + chooser.refusal());
  const bool faulty = wanted.empty() && encoding && is_old_truehd(*encoding);

  if (!encoding || faulty) {
    encoding.reset();
    const std::string reason = beyond_encoder ? "there is no encoder for DTS-HD"
                               : unusual      ? "few players know PCM in MP4"
                               : faulty       ? old_truehd_fault
                                              : chooser.refusal();
    std::array lists{container.lossy_codecs, container.lossless_codecs};
    if (source.lossless) std::swap(lists[0], lists[1]);
    std::istringstream others(std::string(lists[0]).append(" ").append(lists[1]));
    std::string other;
    for (std::string next; !encoding && others >> next;) encoding = chooser.attempt(other = next);
    if (!encoding && other != "pcm" && find_encoder(other) == nullptr) fail_for_missing("encoder", other);
    if (!encoding) throw Failure(name + " cannot become " + other + ": " + chooser.refusal());
    const bool pcm_to_pcm = first.starts_with("pcm_") && other == "pcm" && encoding->bits >= source.bits;
    if (beyond_encoder || (!container.names_codec && !pcm_to_pcm)) {
      setup.notes.warn(name + " becomes " + avcodec_get_name(encoding->codec->id) + ", because " + reason);
    }
  }
  chooser.warn_of_losses(*encoding);
  return *encoding;
}

std::string describe(const Encoding& encoding) {
  return print("%s %s, ", avcodec_get_name(encoding.codec->id),
               Chooser::describe_format(encoding.format).c_str()) +
         (encoding.bits > 0 ? counted(encoding.bits, "bit")
                            : std::to_string(encoding.bit_rate / 1000) + " kb/s");
}

}  // namespace tsm::conform
