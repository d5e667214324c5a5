#include "encoding/bit_rate.h"

#include <algorithm>

#include "common/text.h"

namespace tsm::conform {
namespace {

// In bits a second for each channel: what a track gets when it changes codec, and the least it ever gets.
constexpr std::int64_t generous_channel_rate = 96000;
constexpr std::int64_t least_channel_rate = 32000;
/// Encoders of a variable bit rate may land this far below what they are asked for.
constexpr double bit_rate_headroom = 1.15;

/// The rates that a codec of fixed rates has, in kb/s.
std::vector<int> fixed_bit_rates(AVCodecID codec, int sample_rate) {
  const bool mpeg = codec == AV_CODEC_ID_MP2 || codec == AV_CODEC_ID_MP3;
  if (mpeg && sample_rate < 32000) return {32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160};
  if (codec == AV_CODEC_ID_MP2) return {32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384};
  if (codec == AV_CODEC_ID_MP3) return {32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320};
  if (codec == AV_CODEC_ID_AC3)
    return {32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384, 448, 512, 576, 640};
  if (codec == AV_CODEC_ID_DTS)
    return {384, 448, 512, 640, 768, 960, 1024, 1152, 1280, 1344, 1408, 1472, 1536};
  return {};
}

std::int64_t highest_bit_rate(AVCodecID codec, const AudioFormat& format) {
  // AAC holds 6144 bits a channel in a frame of 1024; the others are their encoders' limits.
  if (codec == AV_CODEC_ID_AAC) return 6LL * format.sample_rate * format.channels;
  if (codec == AV_CODEC_ID_OPUS) return 256000LL * format.channels;
  if (codec == AV_CODEC_ID_VORBIS) return 5LL * std::min(format.sample_rate, 48000) * format.channels;
  return 128LL * format.sample_rate;
}

std::int64_t wanted_bit_rate(const Encoding& encoding, const SourceAudio& source, std::int64_t source_rate) {
  const AVCodecID codec = encoding.codec->id;
  const int channels = encoding.format.channels;
  if (codec != codec_to_keep(source.codec)) {
    // DTS needs four times what the others do.
    const std::int64_t generous = generous_channel_rate * channels * (codec == AV_CODEC_ID_DTS ? 4 : 1);
    return source.lossless ? generous : std::max(generous, source_rate);
  }
  if (!listed(avcodec_get_name(codec), "aac opus vorbis")) return source_rate;
  // The encoder writes plain AAC, which needs twice the bits of HE-AAC.
  const double factor = source.profile.starts_with("HE-AAC") ? 2 : bit_rate_headroom;
  const auto kilobits =
      static_cast<std::int64_t>(std::ceil(static_cast<double>(source_rate) * factor / 1000));
  return std::max(kilobits * 1000, least_channel_rate * channels);
}

}  // namespace

AVCodecID codec_to_keep(AVCodecID codec) { return codec == AV_CODEC_ID_AAC_LATM ? AV_CODEC_ID_AAC : codec; }

std::int64_t bit_rate_of(const AVStream& track, const TrackSurvey& survey) {
  if (survey.audio && survey.audio->highest_bit_rate > 0) return survey.audio->highest_bit_rate;
  const double seconds = to_seconds(survey.filled > Time() ? survey.filled : survey.end - survey.start);
  const double measured = seconds > 0 ? 8.0 * static_cast<double>(survey.bytes) / seconds : 0;
  const std::int64_t stated = survey.audio && survey.audio->stated_bit_rate > 0
                                  ? survey.audio->stated_bit_rate
                                  : track.codecpar->bit_rate;
  // Rounded durations put the measure a few percent off, so an exact statement is better.
  const bool constant = listed(avcodec_get_name(track.codecpar->codec_id), "ac3 eac3 dts mp2 mp3") &&
                        measured < static_cast<double>(stated) * 1.05;
  return constant ? stated : std::max<std::int64_t>(stated, std::llround(measured));
}

std::vector<std::int64_t> bit_rates_to_try(const Encoding& encoding, const SourceAudio& source,
                                           std::int64_t source_rate, std::int64_t chosen) {
  if (encoding.bits > 0) return {0};
  const std::int64_t wanted = chosen > 0 ? chosen : wanted_bit_rate(encoding, source, source_rate);
  std::vector<std::int64_t> rates;
  for (const int kilobits : fixed_bit_rates(encoding.codec->id, encoding.format.sample_rate)) {
    rates.push_back(kilobits * 1000LL);
  }
  if (rates.empty()) {
    const std::int64_t highest = highest_bit_rate(encoding.codec->id, encoding.format);
    for (const int percent : {100, 150, 200, 85, 70, 50, 30}) {
      rates.push_back(std::min(std::min(wanted, highest) * percent / 100, highest));
    }
  }
  std::ranges::sort(rates, {}, [wanted](std::int64_t rate) {
    return std::pair(rate * 101 / 100 < wanted, std::abs(rate - wanted));
  });
  return rates;
}

}  // namespace tsm::conform
