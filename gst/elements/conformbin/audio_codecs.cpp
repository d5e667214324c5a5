#include "elements/conformbin/audio_codecs.h"

#include <algorithm>
#include <array>
#include <sstream>

#include "elements/conformbin/branches.h"

namespace tsm::gst::conformbin {
namespace {

struct KnownEncoder {
  std::string_view factory;
  bool is_lossy;
  /// The encoders neither report their priming nor allow for it in their timestamps.
  int priming;
  /// Set for the encoders that are given a bit rate when they are the default.
  int highest_bit_rate;
  /// The layouts that it gets right. Its caps allow others, whose channels it misplaces or fails to describe.
  const char* layouts = "ANY";
};

constexpr const char* stereo_layout = "audio/x-raw, channels=2";
constexpr const char* surround_layout = "audio/x-raw, channels=6, channel-mask=(bitmask)0x3f";
constexpr const char* opus_layouts =
    "audio/x-raw, channels=[1, 2]; audio/x-raw, channels=4, channel-mask=(bitmask)0x33; "
    "audio/x-raw, channels=6, channel-mask=(bitmask)0x3f";
constexpr const char* aac_layouts =
    "audio/x-raw, channels=[1, 2]; audio/x-raw, channels=3, channel-mask=(bitmask)0x7; "
    "audio/x-raw, channels=4, channel-mask=(bitmask)0x107; "
    "audio/x-raw, channels=5, channel-mask=(bitmask)0x37; "
    "audio/x-raw, channels=6, channel-mask=(bitmask)0x3f; "
    "audio/x-raw, channels=8, channel-mask=(bitmask)0xc3f";

constexpr std::array<KnownEncoder, 13> known_encoders{{
    {"flacenc", false, 0, 0},
    {"avenc_alac", false, 0, 0},
    {"wavpackenc", false, 0, 0},
    {"opusenc", true, 0, 576'000, opus_layouts},
    {"vorbisenc", true, 0, 0},
    {"avenc_aac", true, 1024, 768'000, aac_layouts},
    {"fdkaacenc", true, 2048, 576'000},
    {"voaacenc", true, 1600, 0},
    {"avenc_ac3", true, 256, 640'000},
    {"avenc_eac3", true, 256, 0},
    {"avenc_mp2", true, 481, 0},
    {"twolamemp2enc", true, 481, 0},
    {"lamemp3enc", true, 1105, 0},
}};

/// Looks inside a bin too.
const KnownEncoder* known_encoder(GstElement* element) {
  if (GST_IS_BIN(element)) {
    for (const GList* next = GST_BIN_CHILDREN(element); next != nullptr; next = next->next) {
      if (const KnownEncoder* known = known_encoder(GST_ELEMENT_CAST(next->data))) return known;
    }
    return nullptr;
  }
  const std::string_view factory = GST_OBJECT_NAME(gst_element_get_factory(element));
  const auto* found = std::ranges::find(known_encoders, factory, &KnownEncoder::factory);
  return found != known_encoders.end() ? found : nullptr;
}

/// Its encoder and decoder have the wrong order of channels for 6.1 and 7.1.
bool has_old_flac_plugin() { return gstreamer_is_before(28); }

bool is_pcm(const AudioSource& source) { return media_type(source.coded.get()) == "audio/x-raw"; }

bool is_lossless(const AudioSource& source) {
  return can_be(source.coded.get(),
                "audio/x-raw; audio/x-flac; audio/x-alac; audio/x-true-hd; audio/x-mlp; audio/x-wavpack; "
                "audio/x-tta; audio/x-lpcm; audio/x-private1-lpcm; audio/x-private-ts-lpcm");
}

/// The sample formats that keep the source's depth. A lossy source has none, and gets 24 bits.
const char* formats_for(const AudioSource& source) {
  const int depth = source.decoded->depth;
  if (is_lossless(source) && depth <= 16) return "{S16LE, S16BE}";
  if (!is_pcm(source) || depth <= 24) return "{S24LE, S24BE, S24_32LE}";
  if (GST_AUDIO_FORMAT_INFO_IS_INTEGER(source.decoded)) return "{S32LE, S32BE}";
  return depth == 32 ? "F32LE" : "F64LE";
}

/// Narrows `caps` to the description, and returns false instead if that would leave nothing.
bool narrow(Owned<GstCaps>& caps, const std::string& description) {
  if (!can_be(caps.get(), description.c_str())) return false;
  caps = own(gst_caps_intersect(caps.get(), own(gst_caps_from_string(description.c_str())).get()));
  return true;
}

AudioEncoding encoding_with(Owned<GstElement> encoder, const Muxer& muxer, const AudioSource& source) {
  AudioEncoding encoding;
  encoding.raw = encoder ? caps_of_pad(encoder.get(), "sink") : muxer.caps_for(Kind::audio);
  narrow(encoding.raw, "audio/x-raw, layout=interleaved");
  if (encoder) {
    const KnownEncoder* known = known_encoder(encoder.get());
    if (known != nullptr) narrow(encoding.raw, known->layouts);
    if (known != nullptr && known->factory == "flacenc" && has_old_flac_plugin())
      narrow(encoding.raw, "audio/x-raw, channels=[1, 6]");
    encoding.priming = known != nullptr ? known->priming : 0;
    encoding.is_lossy =
        known != nullptr ? known->is_lossy : !can_be(caps_of_pad(encoder.get(), "src").get(), "audio/x-raw");
  }
  if (!encoding.is_lossy) narrow(encoding.raw, print("audio/x-raw, format=%s", formats_for(source)));
  encoding.holds_overs = !encoder && !can_be(encoding.raw.get(), "audio/x-raw, format={S16LE, S24LE, S32LE}");
  encoding.encoder = std::move(encoder);
  return encoding;
}

/// Narrows the encoding to the channels as they are, if it takes them. PCM keeps its order without positions.
bool keep_channels(AudioEncoding& encoding, const GstAudioInfo& audio) {
  std::string channels = print("audio/x-raw, channels=%d", audio.channels);
  guint64 mask = 0;
  gst_audio_channel_positions_to_mask(audio.position, audio.channels, FALSE, &mask);
  if (audio.channels > 2)
    channels += print(", channel-mask=(bitmask)0x%" G_GINT64_MODIFIER "x", encoding.encoder ? mask : 0);
  return narrow(encoding.raw, channels);
}

std::vector<std::string> default_encoders(const Muxer& muxer, const AudioSource& source) {
  std::vector<std::string> names;
  if (is_pcm(source) && muxer.container().family == Family::matroska) names.emplace_back("pcm");
  std::istringstream words{std::string(muxer.container().audio_encoders)};
  for (std::string name; words >> name;) {
    // Fewer players take these two than AAC, so each is only for sources of its own kind.
    if (name == "avenc_alac" && !is_lossless(source)) continue;
    if (name == "avenc_ac3" && !can_be(source.coded.get(), "audio/x-ac3; audio/ac3; audio/x-eac3")) continue;
    names.push_back(name);
  }
  return names;
}

void set_default_bit_rate(GstElement* encoder, const GstAudioInfo& audio) {
  // 96 kb/s a channel at 48 kHz. Mono gets as much as stereo, since less raises its peaks.
  constexpr int bits_per_sample = 2;
  const int wanted =
      bits_per_sample * (audio.rate >= 44100 ? 48000 : audio.rate) * std::max(audio.channels, 2);
  const int highest = known_encoder(encoder)->highest_bit_rate;
  if (highest == 0) return;
  gst_util_set_object_arg(G_OBJECT(encoder), "bitrate", std::to_string(std::min(wanted, highest)).c_str());
}

std::optional<AudioEncoding> default_encoding(const std::string& name, const Muxer& muxer,
                                              const AudioSource& source, const GstAudioInfo& audio) {
  if (name == "pcm") {
    if (!can_be(muxer.caps_for(Kind::audio).get(), "audio/x-raw")) return std::nullopt;
    return encoding_with(nullptr, muxer, source);
  }
  auto encoder = make_if_installed(name);
  if (!encoder || !muxer.takes_codec(caps_of_pad(encoder.get(), "src").get())) return std::nullopt;
  set_default_bit_rate(encoder.get(), audio);
  return encoding_with(std::move(encoder), muxer, source);
}

}  // namespace

AudioEncoding choose_audio_encoding(const Context& context, const Muxer& muxer, const AudioSource& source,
                                    const GstAudioInfo& audio) {
  std::optional<AudioEncoding> fallback;
  if (!context.settings.audio_encoder.empty()) {
    fallback = encoding_with(parse_encoder(context, Kind::audio, muxer), muxer, source);
    if (keep_channels(*fallback, audio)) return std::move(*fallback);
  } else {
    const std::vector<std::string> names = default_encoders(muxer, source);
    for (const std::string& name : names) {
      auto encoding = default_encoding(name, muxer, source, audio);
      if (encoding && keep_channels(*encoding, audio)) return std::move(*encoding);
      if (!fallback) fallback = std::move(encoding);
    }
    if (!fallback) context.report_missing(names.front());
  }
  const char* layout = "another layout";
  if (audio.channels > 2 && narrow(fallback->raw, surround_layout)) {
    layout = "5.1";
  } else if (narrow(fallback->raw, stereo_layout)) {
    layout = "stereo";
  }
  context.warn(print("Mixing the %d channels of %s into %s: the encoder does not take their layout",
                     audio.channels, source.name.c_str(), layout));
  return std::move(*fallback);
}

Owned<GstElement> make_audio_decoder(const GstCaps* caps) {
  Owned<GstElement> better;
  // dtsdec has the higher rank, but decodes only the lossy core of DTS-HD.
  if (can_be(caps, "audio/x-dts")) better = make_if_installed("avdec_dca");
  if (can_be(caps, "audio/x-flac, channels=[7, 8]") && has_old_flac_plugin())
    better = make_if_installed("avdec_flac");
  return better ? std::move(better) : make_decoder(caps);
}

void use_common_positions(GstCaps* caps) {
  constexpr guint64 sides =
      GST_AUDIO_CHANNEL_POSITION_MASK(SIDE_LEFT) | GST_AUDIO_CHANNEL_POSITION_MASK(SIDE_RIGHT);
  constexpr guint64 rears =
      GST_AUDIO_CHANNEL_POSITION_MASK(REAR_LEFT) | GST_AUDIO_CHANNEL_POSITION_MASK(REAR_RIGHT);
  constexpr guint64 fronts_and_bass = GST_AUDIO_CHANNEL_POSITION_MASK(REAR_LEFT) - 1;
  int channels = 0;
  guint64 mask = 0;
  GstStructure* structure = gst_caps_get_structure(caps, 0);
  gst_structure_get_int(structure, "channels", &channels);
  gst_structure_get(structure, "channel-mask", GST_TYPE_BITMASK, &mask, nullptr);
  if (channels <= 1) {
    gst_structure_remove_field(structure, "channel-mask");
    return;
  }
  if (mask == 0 || channels == 2) mask = gst_audio_channel_get_fallback_mask(channels);
  if ((mask & ~fronts_and_bass) == sides) mask ^= sides | rears;
  gst_structure_set(structure, "channel-mask", GST_TYPE_BITMASK, mask, nullptr);
}

}  // namespace tsm::gst::conformbin
