#pragma once

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
}

#include <memory>
#include <new>
#include <span>
#include <string>
#include <utility>

#include "common/timeline.h"

/// Ownership and errors for FFmpeg's libraries, and all that differs between their versions 5.1 to 9.
namespace tsm::conform {

template <auto release>
struct Release {
  template <class T>
  void operator()(T* object) const {
    release(&object);
  }
};

using Packet = std::unique_ptr<AVPacket, Release<av_packet_free>>;
using Frame = std::unique_ptr<AVFrame, Release<av_frame_free>>;
using CodecContext = std::unique_ptr<AVCodecContext, Release<avcodec_free_context>>;
using CodecParameters = std::unique_ptr<AVCodecParameters, Release<avcodec_parameters_free>>;

template <class T>
T* allocated(T* object) {
  if (object == nullptr) throw std::bad_alloc();
  return object;
}

/// Tags, or the options of a muxer, demuxer or codec. Keys match in either case.
class Dictionary {
 public:
  Dictionary() = default;
  explicit Dictionary(const AVDictionary* entries) { av_dict_copy(&entries_, entries, 0); }
  Dictionary(const Dictionary& other) : Dictionary(other.entries_) {}
  Dictionary(Dictionary&& other) noexcept : entries_(std::exchange(other.entries_, nullptr)) {}
  Dictionary& operator=(Dictionary other) noexcept {
    std::swap(entries_, other.entries_);
    return *this;
  }
  ~Dictionary() { av_dict_free(&entries_); }

  /// Empty if there is none.
  [[nodiscard]] std::string get(const char* key) const;
  void set(const char* key, const std::string& value) { av_dict_set(&entries_, key, value.c_str(), 0); }
  void erase(const char* key) { av_dict_set(&entries_, key, nullptr, 0); }
  [[nodiscard]] const AVDictionary* entries() const { return entries_; }
  AVDictionary** address() { return &entries_; }

 private:
  AVDictionary* entries_ = nullptr;
};

/// Keeps the libraries' messages off the terminal, and their errors for the functions below.
void capture_libav_log();
/// The first error that a reader or writer of files logged on this thread since the last call, or nothing.
std::string take_container_complaint();
/// Returns `status` unless it is an error; then throws a Failure that says what failed and why.
int check(int status, const std::string& what);
/// Throws a Failure that names the codec and where to get it. `role` is "decoder" or "encoder".
[[noreturn]] void fail_for_missing(const char* role, const std::string& codec);

inline constexpr AVRational nanosecond{1, 1'000'000'000};
inline Time to_time(std::int64_t ticks, AVRational base) {
  return Time(av_rescale_q(ticks, base, nanosecond));
}
inline std::int64_t to_ticks(Time time, AVRational base) {
  return av_rescale_q(time.count(), nanosecond, base);
}
inline AVRational to_rational(Ratio ratio) {
  return {static_cast<int>(ratio.numerator()), static_cast<int>(ratio.denominator())};
}

Packet new_packet();
Packet packet_of(std::span<const std::uint8_t> bytes);
void set_payload(AVPacket& packet, std::span<const std::uint8_t> bytes);
inline std::span<const std::uint8_t> payload(const AVPacket& packet) {
  return {packet.data, static_cast<std::size_t>(packet.size)};
}

CodecParameters copy_of(const AVCodecParameters& parameters);
CodecParameters parameters_of(const AVCodecContext& codec);
void set_extradata(AVCodecParameters& parameters, std::span<const std::uint8_t> bytes);
/// Side data of this type, or nothing.
std::span<const std::uint8_t> side_data(const AVPacket& packet, AVPacketSideDataType type);
void set_side_data(AVPacket& packet, AVPacketSideDataType type, std::span<const std::uint8_t> bytes);
void remove_side_data(AVPacket& packet, AVPacketSideDataType type);
inline std::span<const std::uint8_t> extradata(const AVCodecParameters& parameters) {
  return {parameters.extradata, static_cast<std::size_t>(parameters.extradata_size)};
}
/// `options` are added to those that every decoder gets.
CodecContext open_decoder(const AVStream& stream, Dictionary options = {});
inline bool is_pcm(AVCodecID codec) { return std::string_view(avcodec_get_name(codec)).starts_with("pcm_"); }

/// A tag's value, or nothing.
std::string tag(const AVDictionary* tags, const char* key);
inline std::span<AVStream* const> streams(const AVFormatContext& file) {
  return {file.streams, file.nb_streams};
}
inline std::span<AVChapter* const> chapters(const AVFormatContext& file) {
  return {file.chapters, file.nb_chapters};
}

/// HDR data, rotation, stereo layout and the like.
std::span<const AVPacketSideData> side_data(const AVStream& stream);
void copy_side_data(const AVStream& from, AVStream& to);

/// Matroska stores Opus late by its delay, and readers take that off. FFmpeg 5.1 leaves the adding to us.
inline constexpr bool matroska_muxer_adds_delay = LIBAVFORMAT_VERSION_MAJOR >= 60;

/// Since FFmpeg 7.1.
inline constexpr bool libav_reads_cropping = LIBAVFORMAT_VERSION_INT >= AV_VERSION_INT(61, 7, 100);

/// What an encoder takes. An empty list means anything.
struct EncoderAbilities {
  std::span<const AVSampleFormat> sample_formats;
  std::span<const int> sample_rates;
  std::span<const AVChannelLayout> layouts;
};
EncoderAbilities abilities_of(const AVCodec& encoder);

}  // namespace tsm::conform
