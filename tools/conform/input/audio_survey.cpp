#include "input/audio_survey.h"

#include <algorithm>
#include <bit>

#include "common/failure.h"
#include "common/text.h"

namespace tsm::conform {
namespace {

using namespace std::string_view_literals;

/// These may change format with no sign that is cheap to read, so one packet is decoded this often.
constexpr std::string_view sampled_codecs = "aac aac_latm mp2 mp3 pcm_dvd pcm_bluray s302m vorbis opus";
constexpr double sampling_seconds = 0.25;
/// A format that lasts no longer than one such look, or a level with fewer frames, is a damaged frame's.
constexpr double least_variant_seconds = 0.35;
constexpr int least_level_frames = 3;
/// Bounds on what damage can make it keep.
constexpr std::size_t most_variants = 256;
constexpr std::size_t most_levels = 100000;
/// Objects are in every frame or, in TrueHD, in every major sync. Chance gives a few in a film.
constexpr std::int64_t packets_searched_for_objects = 2000;
constexpr std::int64_t least_packets_with_objects = 3;
/// Bursts come with every frame of the video.
constexpr std::int64_t packets_searched_for_bursts = 250;
constexpr std::int64_t least_packets_with_bursts = 2;

/// A number that changes when the format of AC-3 or DTS does.
std::uint64_t format_signature(AVCodecID codec, ByteView packet, const std::optional<Ac3Header>& ac3) {
  // Channel mode, sample rate, bit rate and LFE in the core's header.
  if (codec == AV_CODEC_ID_DTS) return big_endian(as_text(packet), 7, 4) & 0x0fffe006U;
  if (!ac3) return 0;
  // The size, but for the word of padding that comes and goes at 44.1 kHz.
  const bool enhanced = packet[5] >> 3U > 10;
  const std::uint64_t rates =
      enhanced ? (packet.size() + 8) / 16 << 8U | (packet[4] & 0xf0U) : packet[4] & 0xfeU;
  return rates << 8U | ac3->channel_mode << 2U | (ac3->lfe ? 2U : 0U) | (ac3->extended ? 1U : 0U);
}

/// Whether PCM has the first sync word of SMPTE 337, in 16, 20 or 24 bits and either byte order, after the
/// silence that separates bursts of coded data.
bool has_data_burst(std::string_view packet) {
  constexpr std::string_view guard = "\0\0\0\0\0\0\0\0\0\0\0\0"sv;
  for (const std::string_view sync :
       {"\x72\xf8"sv, "\xf8\x72"sv, "\x20\x87\x6f"sv, "\x6f\x87\x20"sv, "\x96\xf8\x72"sv}) {
    for (auto at = packet.find(sync); at != std::string_view::npos; at = packet.find(sync, at + 1)) {
      if (packet.substr(0, at).ends_with(guard)) return true;
    }
  }
  return false;
}

/// A layout with a place for each channel of both. Mono has one in stereo.
AudioFormat widened(AudioFormat wide, const AudioFormat& other) {
  if (wide.channel_mask == 0 || other.channels == 1) return wide;
  const bool both_pairs = (wide.channel_mask & side_pair) != 0 && (wide.channel_mask & back_pair) != 0;
  const std::uint64_t own = both_pairs ? wide.channel_mask : with_back_surrounds(wide.channel_mask);
  std::uint64_t missing = with_back_surrounds(other.channel_mask) & ~own;
  // A single surround plays from a pair.
  if ((own & back_pair) != 0) missing &= ~AV_CH_BACK_CENTER;
  if (missing != 0) wide.channel_mask = own | missing;
  wide.channels = std::popcount(wide.channel_mask);
  return wide;
}

}  // namespace

bool has_objects(AVCodecID codec, std::string_view packet) {
  if (codec == AV_CODEC_ID_TRUEHD) {
    // A major sync that counts a fourth substream, and says that it is a presentation of 16 channels.
    return big_endian(packet, 4, 4) == 0xf8726fba && big_endian(packet, 20, 1) >> 4U == 4 &&
           big_endian(packet, 21, 1) >> 7U == 1;
  }
  // DTS:X and its IMAX form each have a sync word within the DTS-HD extension.
  const auto extension =
      codec == AV_CODEC_ID_DTS ? packet.find("\x64\x58\x20\x25"sv) : std::string_view::npos;
  return extension != std::string_view::npos &&
         (packet.find("\x02\0\x08\x50"sv, extension) != std::string_view::npos ||
          packet.find("\xf1\x40\0\xd0"sv, extension) != std::string_view::npos ||
          packet.find("\xf1\x40\0\xd1"sv, extension) != std::string_view::npos);
}

bool is_lossless(AVCodecID codec) {
  const AVCodecDescriptor* descriptor = avcodec_descriptor_get(codec);
  // DTS is lossless only in one profile.
  return descriptor != nullptr && (descriptor->props & AV_CODEC_PROP_LOSSLESS) != 0 &&
         codec != AV_CODEC_ID_DTS;
}

AudioSurvey::AudioSurvey(const Input& input, const AVStream& stream) : input_(input), stream_(stream) {
  try {
    decoder_ = open_decoder(stream);
  } catch (const Failure&) {
    // That matters only if the track is to be converted, and is said then.
    stop_if_interrupted();
  }
}

void AudioSurvey::add(const AVPacket& packet) {
  if (!decoder_ || packet.size == 0) return;
  const AVCodecID codec = stream_.codecpar->codec_id;
  std::optional<Ac3Header> header;
  if (codec == AV_CODEC_ID_AC3 || codec == AV_CODEC_ID_EAC3) header = Ac3Header::read(payload(packet));
  if (++packets_ <= packets_searched_for_objects && has_objects(codec, as_text(payload(packet))))
    ++packets_with_objects_;
  if (packets_ <= packets_searched_for_bursts && is_pcm(codec) && has_data_burst(as_text(payload(packet))))
    ++packets_with_bursts_;
  if (header && header->objects) ++packets_with_objects_;

  const std::uint64_t signature = format_signature(codec, payload(packet), header);
  due_ = due_ || signature != signature_ || !side_data(packet, AV_PKT_DATA_NEW_EXTRADATA).empty() ||
         (seconds_since_decoding_ >= sampling_seconds && listed(avcodec_get_name(codec), sampled_codecs));
  signature_ = signature;
  if (due_) decode(&packet);
  if (!current_) return;

  Variant& variant = variants_[*current_];
  const double seconds =
      packet.duration > 0 ? to_seconds(to_time(packet.duration, packet.time_base)) : variant.packet_seconds;
  ++variant.packets;
  variant.bytes += packet.size;
  variant.seconds += seconds;
  seconds_since_decoding_ += seconds;
  if (!header) return;
  note_level(packet, header->dialogue_level);
  if (variant.headers.size() < most_variants || variant.headers.contains(*header)) ++variant.headers[*header];
}

void AudioSurvey::decode(const AVPacket* packet) {
  if (avcodec_send_packet(decoder_.get(), packet) < 0) return;
  const Frame frame(allocated(av_frame_alloc()));
  while (avcodec_receive_frame(decoder_.get(), frame.get()) == 0) {
    if (frame->nb_samples <= 0 || frame->sample_rate <= 0) continue;
    sort_channels(*frame, input_.channel_order(stream_.index));
    if (!start_) start_ = frame->pts == AV_NOPTS_VALUE ? Time() : to_time(frame->pts, stream_.time_base);
    Variant found;
    SourceAudio& audio = found.audio;
    audio.codec = stream_.codecpar->codec_id;
    const char* profile = avcodec_profile_name(audio.codec, decoder_->profile);
    audio.profile = profile == nullptr ? "" : profile;
    audio.format = AudioFormat::of(*frame);
    audio.bits = decoder_->bits_per_raw_sample;
    if (audio.bits <= 0) audio.bits = 8 * av_get_bytes_per_sample(audio.format.sample_format);
    audio.lossless = is_lossless(audio.codec) || audio.profile.starts_with("DTS-HD MA");
    if (listed(avcodec_get_name(audio.codec), "ac3 eac3 mp2 dts")) audio.stated_bit_rate = decoder_->bit_rate;
    found.packet_seconds = static_cast<double>(frame->nb_samples) / frame->sample_rate;

    const auto known = std::ranges::find_if(variants_, [&](const Variant& other) {
      return other.audio.format == audio.format && other.audio.stated_bit_rate == audio.stated_bit_rate;
    });
    const std::size_t index = known - variants_.begin();
    if (known == variants_.end() && index < most_variants) variants_.push_back(std::move(found));
    if (index < variants_.size()) current_ = index;
    due_ = false;
    seconds_since_decoding_ = 0;
  }
}

void AudioSurvey::note_level(const AVPacket& packet, int decibels) {
  if (decibels != new_level_.decibels || frames_at_new_level_ == 0) {
    if (packet.pts == AV_NOPTS_VALUE) return;
    new_level_ = {to_time(packet.pts, packet.time_base), decibels};
    frames_at_new_level_ = 0;
  }
  if (frames_at_new_level_ == least_level_frames || ++frames_at_new_level_ < least_level_frames) return;
  if (levels_.empty() || (levels_.back().decibels != decibels && levels_.size() < most_levels))
    levels_.push_back(new_level_);
}

std::optional<SourceAudio> AudioSurvey::finish() {
  if (decoder_ && variants_.empty()) decode(nullptr);
  decoder_.reset();
  if (variants_.empty()) return std::nullopt;
  std::ranges::stable_sort(variants_, std::greater(), &Variant::seconds);
  while (variants_.size() > 1 && variants_.back().seconds < least_variant_seconds) variants_.pop_back();

  const Variant& widest = *std::ranges::max_element(
      variants_, {}, [](const Variant& variant) { return variant.audio.format.channels; });
  SourceAudio audio = widest.audio;
  audio.start = start_.value_or(Time());
  audio.format.sample_rate = variants_.front().audio.format.sample_rate;
  for (const Variant& variant : variants_) {
    audio.format = widened(audio.format, variant.audio.format);
    audio.bits = std::max(audio.bits, variant.audio.bits);
    if (variants_.size() == 1) break;
    const std::int64_t measured = std::llround(8 * static_cast<double>(variant.bytes) /
                                               std::max(variant.seconds, least_variant_seconds));
    audio.highest_bit_rate = std::max(
        audio.highest_bit_rate, variant.audio.stated_bit_rate > 0 ? variant.audio.stated_bit_rate : measured);
  }
  if (!widest.headers.empty()) {
    audio.ac3 =
        std::ranges::max_element(widest.headers, {}, [](const auto& entry) { return entry.second; })->first;
    audio.dialogue_levels = levels_;
  }
  if (packets_with_objects_ >= std::min(least_packets_with_objects, packets_))
    audio.objects = audio.codec == AV_CODEC_ID_DTS ? "DTS:X" : "Atmos";
  audio.coded_data = packets_with_bursts_ >= least_packets_with_bursts;
  // FFmpeg 6.1 and later know them too.
  for (const char* name : {"Atmos", "DTS:X"}) {
    if (audio.profile.find(name) != std::string::npos) audio.objects = name;
  }
  return audio;
}

}  // namespace tsm::conform
