#include "elements/conformbin/audio_encoding.h"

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
  /// As a default it gets 96 kb/s a channel, up to this.
  int highest_bit_rate;
};

constexpr std::array<KnownEncoder, 13> known_encoders{{
    {"flacenc", false, 0, 0},
    {"avenc_alac", false, 0, 0},
    {"wavpackenc", false, 0, 0},
    {"opusenc", true, 0, 650'000},
    {"vorbisenc", true, 0, 0},
    {"avenc_aac", true, 1024, 576'000},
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

void set_default_bit_rate(GstElement* encoder, int channels) {
  constexpr int rate_per_channel = 96'000;
  const int highest = known_encoder(encoder)->highest_bit_rate;
  if (highest == 0) return;
  gst_util_set_object_arg(G_OBJECT(encoder), "bitrate",
                          std::to_string(std::min(rate_per_channel * channels, highest)).c_str());
}

std::optional<AudioEncoding> default_encoding(const std::string& name, const Context& context,
                                              const Muxer& muxer, const AudioSource& source, int channels) {
  if (name == "pcm") {
    if (!can_be(muxer.caps_for(Kind::audio).get(), "audio/x-raw")) return std::nullopt;
    return encoding_with(nullptr, muxer, source);
  }
  if (!own(GST_OBJECT_CAST(gst_element_factory_find(name.c_str())))) return std::nullopt;
  auto encoder = context.make(name);
  if (!muxer.takes_codec(caps_of_pad(encoder.get(), "src").get())) return std::nullopt;
  set_default_bit_rate(encoder.get(), channels);
  return encoding_with(std::move(encoder), muxer, source);
}

}  // namespace

AudioEncoding choose_audio_encoding(const Context& context, const Muxer& muxer, const AudioSource& source,
                                    const GstAudioInfo& audio) {
  std::optional<AudioEncoding> fallback;
  if (const std::string& description = context.settings.audio_encoder; !description.empty()) {
    fallback = encoding_with(parse_encoder(context, "audio-encoder", description, muxer), muxer, source);
    if (keep_channels(*fallback, audio)) return std::move(*fallback);
  } else {
    const std::vector<std::string> names = default_encoders(muxer, source);
    for (const std::string& name : names) {
      auto encoding = default_encoding(name, context, muxer, source, audio.channels);
      if (encoding && keep_channels(*encoding, audio)) return std::move(*encoding);
      if (!fallback) fallback = std::move(encoding);
    }
    if (!fallback) context.report_missing(names.front());
  }
  context.warn(print("Mixing the %d channels of %s into a layout that the encoder takes", audio.channels,
                     source.name.c_str()));
  return std::move(*fallback);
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
