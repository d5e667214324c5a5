#include "output/container.h"

#include <array>

#include "common/failure.h"
#include "common/text.h"

namespace tsm::conform {
namespace {

using enum Container::Family;

constexpr std::array<Container, 22> containers{{
    {"mkv mka", "Matroska", "matroska", matroska, "aac flac pcm", "flac pcm", AV_CODEC_ID_SUBRIP},
    {"webm", "WebM", "webm", matroska, "opus vorbis", "", AV_CODEC_ID_WEBVTT},
    {"mp4 m4v", "MP4", "mp4", mp4, "aac flac", "flac alac", AV_CODEC_ID_MOV_TEXT},
    {"m4a m4b", "M4A", "ipod", mp4, "aac", "alac", AV_CODEC_ID_MOV_TEXT},
    {"mov", "MOV", "mov", mp4, "aac pcm", "pcm", AV_CODEC_ID_MOV_TEXT},
    {"ts", "MPEG-TS", "mpegts", transport_stream, "aac ac3", "", AV_CODEC_ID_NONE,
     "mpeg1video mpeg2video mpeg4 h264 hevc vvc vc1 aac aac_latm ac3 eac3 dts mp2 mp3 opus s302m "
     "dvb_subtitle dvb_teletext"},
    {"m2ts mts", "M2TS", "mpegts", transport_stream, "ac3 eac3", "pcm_bluray", AV_CODEC_ID_NONE,
     "mpeg2video h264 hevc vc1 ac3 eac3 dts truehd pcm_bluray hdmv_pgs_subtitle"},
    {"mxf", "MXF", "mxf", mxf, "", "pcm", AV_CODEC_ID_NONE,
     "mpeg2video h264 dnxhd prores dvvideo jpeg2000 ffv1 pcm_s16le pcm_s24le", 48000},
    {"wav bwf", "WAV", "wav", audio_only, "", "pcm"},
    {"w64", "Wave64", "w64", audio_only, "", "pcm"},
    {"aiff aif", "AIFF", "aiff", audio_only, "", "pcm"},
    {"caf", "CAF", "caf", audio_only, "", "pcm"},
    {"flac", "FLAC", "flac", audio_only, "", "flac"},
    {"wv", "WavPack", "wv", audio_only, "", "wavpack"},
    {"ac3", "AC-3", "ac3", audio_only, "ac3", ""},
    {"eac3 ec3", "E-AC-3", "eac3", audio_only, "eac3", ""},
    {"dts", "DTS", "dts", audio_only, "dts", ""},
    {"mp3", "MP3", "mp3", audio_only, "mp3", ""},
    {"mp2", "MP2", "mp2", audio_only, "mp2", ""},
    {"aac", "AAC", "adts", audio_only, "aac", ""},
    {"ogg oga", "Ogg", "ogg", audio_only, "vorbis opus", "flac"},
    {"opus", "Opus", "opus", audio_only, "opus", ""},
}};

/// Muxers keep many of their rules to themselves, so the only full answer is to try.
std::optional<std::string> refusal_to_write_header(const AVOutputFormat& muxer,
                                                   const AVCodecParameters& track) {
  take_container_complaint();
  AVFormatContext* trial = nullptr;
  if (avformat_alloc_output_context2(&trial, &muxer, nullptr, nullptr) < 0) throw std::bad_alloc();
  trial->strict_std_compliance = FF_COMPLIANCE_EXPERIMENTAL;
  AVStream* stream = avformat_new_stream(trial, nullptr);
  bool written = stream != nullptr && avcodec_parameters_copy(stream->codecpar, &track) >= 0 &&
                 avio_open_dyn_buf(&trial->pb) >= 0;
  if (written) {
    stream->codecpar->codec_tag = 0;
    written = avformat_write_header(trial, nullptr) >= 0;
    std::uint8_t* bytes = nullptr;
    avio_close_dyn_buf(trial->pb, &bytes);
    av_free(bytes);
  }
  avformat_free_context(trial);
  std::string complaint = take_container_complaint();
  return written ? std::nullopt : std::optional(std::move(complaint));
}

}  // namespace

const Container& Container::of(const std::string& path) {
  std::string known;
  for (const Container& container : containers) {
    if (listed(extension_of(path), container.extensions)) return container;
    known.append(" ").append(container.extensions);
  }
  throw UsageError("cannot tell what kind of file " + in_quotes(path) +
                   " is to be; end its name with one of:" + known);
}

std::vector<std::string> Container::all_that_hold(const AVCodecParameters& track) {
  std::vector<std::string> names;
  for (const Container& container : containers) {
    const std::string_view extension = split(container.extensions, ' ')[0];
    if (listed(extension, "mkv mp4 mov ts mxf") && container.holds(track))
      names.push_back(std::string(".").append(extension));
  }
  return names;
}

std::optional<std::string> Container::refusal(const AVCodecParameters& track) const {
  const std::string_view codec = avcodec_get_name(track.codec_id);
  if (!only_codecs.empty()) return listed(codec, only_codecs) ? std::nullopt : std::optional("");
  if (family == audio_only) {
    // WAV has a code for nearly every codec, but whoever asks for WAV expects PCM.
    const std::string_view kind = codec.starts_with("pcm_") || codec.starts_with("adpcm_") ? "pcm" : codec;
    if (!listed(kind, lossy_codecs) && !listed(kind, lossless_codecs)) return "";
  }
  const AVOutputFormat* format = av_guess_format(muxer, nullptr, nullptr);
  if (format == nullptr) throw Failure(print("the installed FFmpeg libraries cannot write %s", name));
  if (family == matroska && track.codec_type != AVMEDIA_TYPE_VIDEO &&
      avformat_query_codec(format, track.codec_id, FF_COMPLIANCE_NORMAL) == 0) {
    return "";
  }
  // MOV borrows AVI's codes for codecs that it has none for, and players do not know them.
  if (std::string_view(muxer) == "mov" && listed(codec, "vorbis vp8 theora")) return "";
  return refusal_to_write_header(*format, track);
}

bool Container::holds_covers() const { return listed(muxer, "mp4 ipod mp3 flac aiff"); }

bool Container::hides_priming(AVCodecID codec) const {
  // A Vorbis decoder drops its own priming, and Opus states it in its header.
  // In MPEG-TS, it sounds before the video starts.
  return family == mp4 || family == transport_stream || codec == AV_CODEC_ID_OPUS ||
         codec == AV_CODEC_ID_VORBIS || std::string_view(muxer) == "mp3";
}

}  // namespace tsm::conform
