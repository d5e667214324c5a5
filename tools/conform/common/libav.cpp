#include "common/libav.h"

#include <array>
#include <cstring>
#include <utility>

#include "common/failure.h"
#include "common/text.h"

namespace tsm::conform {
namespace {

thread_local std::string container_complaint;

void keep_complaint(void* source, int level, const char* format, va_list values) {
  if (level > AV_LOG_ERROR || source == nullptr || !container_complaint.empty()) return;
  if (*static_cast<const AVClass**>(source) != avformat_get_class()) return;
  std::array<char, 256> line{};
  std::vsnprintf(line.data(), line.size(), format, values);
  container_complaint = trimmed(line.data());
}

#if LIBAVCODEC_VERSION_INT >= AV_VERSION_INT(61, 13, 100)
template <class T>
std::span<const T> supported(const AVCodec& encoder, AVCodecConfig which) {
  const void* list = nullptr;
  int count = 0;
  avcodec_get_supported_config(nullptr, &encoder, which, 0, &list, &count);
  return {static_cast<const T*>(list), static_cast<std::size_t>(count)};
}
#else
template <class T, class IsEnd>
std::span<const T> supported(const T* list, IsEnd is_end) {
  std::size_t count = 0;
  while (list != nullptr && !is_end(list[count])) ++count;
  return {list, count};
}
#endif

}  // namespace

void capture_libav_log() { av_log_set_callback(keep_complaint); }

std::string take_container_complaint() { return std::exchange(container_complaint, {}); }

int check(int status, const std::string& what) {
  if (status >= 0) return status;
  stop_if_interrupted();
  std::array<char, AV_ERROR_MAX_STRING_SIZE> reason{};
  av_strerror(status, reason.data(), reason.size());
  const std::string detail = take_container_complaint();
  throw Failure(what + ": " + reason.data() + (detail.empty() ? "" : " (" + detail + ")"));
}

void fail_for_missing(const char* role, const std::string& codec) {
  throw Failure(
      print("the installed FFmpeg libraries have no %s for %s; on Debian and Ubuntu, the package "
            "libavcodec-extra has all that there are",
            role, codec.c_str()));
}

Packet new_packet() { return Packet(allocated(av_packet_alloc())); }

Packet packet_of(std::span<const std::uint8_t> bytes) {
  Packet packet = new_packet();
  if (av_new_packet(packet.get(), static_cast<int>(bytes.size())) < 0) throw std::bad_alloc();
  std::copy(bytes.begin(), bytes.end(), packet->data);
  return packet;
}

void set_payload(AVPacket& packet, std::span<const std::uint8_t> bytes) {
  const Packet other = packet_of(bytes);
  std::swap(packet.buf, other->buf);
  std::swap(packet.data, other->data);
  std::swap(packet.size, other->size);
}

CodecParameters copy_of(const AVCodecParameters& parameters) {
  CodecParameters copy(allocated(avcodec_parameters_alloc()));
  if (avcodec_parameters_copy(copy.get(), &parameters) < 0) throw std::bad_alloc();
  return copy;
}

CodecParameters parameters_of(const AVCodecContext& codec) {
  CodecParameters parameters(allocated(avcodec_parameters_alloc()));
  if (avcodec_parameters_from_context(parameters.get(), &codec) < 0) throw std::bad_alloc();
  return parameters;
}

void set_extradata(AVCodecParameters& parameters, std::span<const std::uint8_t> bytes) {
  auto* copy = static_cast<std::uint8_t*>(allocated(av_mallocz(bytes.size() + AV_INPUT_BUFFER_PADDING_SIZE)));
  std::copy(bytes.begin(), bytes.end(), copy);
  av_free(parameters.extradata);
  parameters.extradata = copy;
  parameters.extradata_size = static_cast<int>(bytes.size());
}

std::span<const std::uint8_t> side_data(const AVPacket& packet, AVPacketSideDataType type) {
  std::size_t size = 0;
  const std::uint8_t* bytes = av_packet_get_side_data(&packet, type, &size);
  return {bytes, bytes == nullptr ? 0 : size};
}

void set_side_data(AVPacket& packet, AVPacketSideDataType type, std::span<const std::uint8_t> bytes) {
  std::copy(bytes.begin(), bytes.end(), allocated(av_packet_new_side_data(&packet, type, bytes.size())));
}

CodecContext open_decoder(const AVStream& stream, Dictionary options) {
  const std::string name = avcodec_get_name(stream.codecpar->codec_id);
  const AVCodec* codec = avcodec_find_decoder(stream.codecpar->codec_id);
  if (codec == nullptr) fail_for_missing("decoder", print("%s (track %d)", name.c_str(), stream.index));
  CodecContext decoder(allocated(avcodec_alloc_context3(codec)));
  const std::string what = print("cannot decode track %d (%s)", stream.index, name.c_str());
  check(avcodec_parameters_to_context(decoder.get(), stream.codecpar), what);
  decoder->pkt_timebase = stream.time_base;
  // AC-3's night-time compression is the player's choice, and must not be baked in.
  options.set("drc_scale", "0");
  check(avcodec_open2(decoder.get(), codec, options.address()), what);
  return decoder;
}

std::string Dictionary::get(const char* key) const { return tag(entries_, key); }

std::string tag(const AVDictionary* tags, const char* key) {
  const AVDictionaryEntry* entry = av_dict_get(tags, key, nullptr, 0);
  return entry == nullptr ? "" : entry->value;
}

#if LIBAVCODEC_VERSION_INT >= AV_VERSION_INT(60, 30, 100)
std::span<const AVPacketSideData> side_data(const AVStream& stream) {
  return {stream.codecpar->coded_side_data, static_cast<std::size_t>(stream.codecpar->nb_coded_side_data)};
}

// Here it is part of the codec parameters, and was copied with them.
void copy_side_data(const AVStream& /*from*/, AVStream& /*to*/) {}

void remove_side_data(AVPacket& packet, AVPacketSideDataType type) {
  av_packet_side_data_remove(packet.side_data, &packet.side_data_elems, type);
}
#else
// An empty entry is not enough, as some filters test only whether there is one.
void remove_side_data(AVPacket& packet, AVPacketSideDataType type) {
  for (int index = packet.side_data_elems; index-- > 0;) {
    if (packet.side_data[index].type != type) continue;
    av_free(packet.side_data[index].data);
    packet.side_data[index] = packet.side_data[--packet.side_data_elems];
  }
}

std::span<const AVPacketSideData> side_data(const AVStream& stream) {
  return {stream.side_data, static_cast<std::size_t>(stream.nb_side_data)};
}

void copy_side_data(const AVStream& from, AVStream& to) {
  for (const AVPacketSideData& item : side_data(from)) {
    std::memcpy(allocated(av_stream_new_side_data(&to, item.type, item.size)), item.data, item.size);
  }
}
#endif

EncoderAbilities abilities_of(const AVCodec& encoder) {
#if LIBAVCODEC_VERSION_INT >= AV_VERSION_INT(61, 13, 100)
  return {supported<AVSampleFormat>(encoder, AV_CODEC_CONFIG_SAMPLE_FORMAT),
          supported<int>(encoder, AV_CODEC_CONFIG_SAMPLE_RATE),
          supported<AVChannelLayout>(encoder, AV_CODEC_CONFIG_CHANNEL_LAYOUT)};
#else
  return {
      supported(encoder.sample_fmts, [](AVSampleFormat format) { return format == AV_SAMPLE_FMT_NONE; }),
      supported(encoder.supported_samplerates, [](int rate) { return rate == 0; }),
      supported(encoder.ch_layouts, [](const AVChannelLayout& layout) { return layout.nb_channels == 0; })};
#endif
}

}  // namespace tsm::conform
