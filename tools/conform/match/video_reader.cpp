#include "match/video_reader.h"

extern "C" {
#include <libavutil/pixdesc.h>
}

#include <algorithm>
#include <array>
#include <deque>
#include <utility>

#include "common/failure.h"

namespace tsm::conform {
namespace {

constexpr int small_width = 128;
constexpr int small_height = 96;
/// Frames since the last key frame wait in case they are needed. Streams with none this often recover
/// without.
constexpr std::size_t most_waiting_packets = 600;

CodecContext open_rough_decoder(const AVStream& stream) {
  const AVCodec* codec = avcodec_find_decoder(stream.codecpar->codec_id);
  if (codec == nullptr) return nullptr;
  CodecContext decoder(allocated(avcodec_alloc_context3(codec)));
  if (avcodec_parameters_to_context(decoder.get(), stream.codecpar) < 0) return nullptr;
  decoder->pkt_timebase = stream.time_base;
  decoder->thread_count = 0;
  decoder->skip_loop_filter = AVDISCARD_ALL;
  while (decoder->lowres < codec->max_lowres &&
         stream.codecpar->height >> (decoder->lowres + 1) >= small_height) {
    ++decoder->lowres;
  }
  return avcodec_open2(decoder.get(), codec, nullptr) < 0 ? nullptr : std::move(decoder);
}

/// Luma, or green where there is none.
std::vector<std::uint8_t> small_luma(const AVFrame& frame) {
  const AVPixFmtDescriptor* format = av_pix_fmt_desc_get(static_cast<AVPixelFormat>(frame.format));
  constexpr int deepest = 16;
  if (format == nullptr || format->nb_components == 0 || format->comp[0].depth > deepest) return {};
  const int component = (format->flags & AV_PIX_FMT_FLAG_RGB) != 0 ? 1 : 0;
  const int palette = (format->flags & AV_PIX_FMT_FLAG_PAL) != 0 ? 1 : 0;
  const int depth = format->comp[component].depth;
  std::array<const std::uint8_t*, 4> planes{frame.data[0], frame.data[1], frame.data[2], frame.data[3]};
  std::vector<std::uint16_t> line(frame.width);
  std::vector<std::uint8_t> luma;
  for (int y = 0; y < small_height; ++y) {
    av_read_image_line(line.data(), planes.data(), frame.linesize, format, 0,
                       (2 * y + 1) * frame.height / (2 * small_height), component, frame.width, palette);
    for (int x = 0; x < small_width; ++x) {
      const int from = x * frame.width / small_width;
      const int to = std::max((x + 1) * frame.width / small_width, from + 1);
      int sum = 0;
      for (int i = from; i < to; ++i) sum += line[i];
      luma.push_back(static_cast<std::uint8_t>((sum / (to - from) << 8) >> depth));
    }
  }
  return luma;
}

class SpanDecoder {
 public:
  SpanDecoder(const AVStream& stream, CodecContext decoder, Recording& recording)
      : pixel_shape_(stream.sample_aspect_ratio), decoder_(std::move(decoder)), recording_(recording) {}

  void skip(Packet packet) {
    if ((packet->flags & AV_PKT_FLAG_KEY) != 0) {
      finish();
      waiting_.clear();
    }
    if (running_) return decode(packet.get());
    if (waiting_.size() == most_waiting_packets) waiting_.pop_front();
    waiting_.push_back(std::move(packet));
  }

  void take(const Packet& packet) {
    running_ = true;
    for (const Packet& earlier : waiting_) decode(earlier.get());
    waiting_.clear();
    decode(packet.get());
  }

  void finish() {
    if (!std::exchange(running_, false)) return;
    decode(nullptr);
    avcodec_flush_buffers(decoder_.get());
  }

 private:
  void decode(const AVPacket* packet) {
    if (packet != nullptr) time_base_ = packet->time_base;
    if (avcodec_send_packet(decoder_.get(), packet) == AVERROR(EAGAIN)) {
      receive();
      avcodec_send_packet(decoder_.get(), packet);
    }
    receive();
  }

  void receive() {
    while (avcodec_receive_frame(decoder_.get(), frame_.get()) >= 0) {
      const std::vector<std::uint8_t> luma = small_luma(*frame_);
      if (luma.empty() || frame_->best_effort_timestamp == AV_NOPTS_VALUE) continue;
      const AVRational pixel = pixel_shape_.num > 0 ? pixel_shape_ : frame_->sample_aspect_ratio;
      const double aspect =
          (pixel.num > 0 && pixel.den > 0 ? av_q2d(pixel) : 1) * frame_->width / frame_->height;
      const Time time = to_time(frame_->best_effort_timestamp, time_base_);
      if (time < Recording::longest) recording_.add_picture(time, {luma, small_width, aspect});
    }
  }

  AVRational pixel_shape_;
  CodecContext decoder_;
  Recording& recording_;
  Frame frame_{allocated(av_frame_alloc())};
  std::deque<Packet> waiting_;
  AVRational time_base_{1, 1};
  bool running_ = false;
};

}  // namespace

void record_video(const Source& source, int track, std::vector<TimeSpan> spans, Recording& recording,
                  std::atomic<double>& progress) {
  std::ranges::sort(spans, {}, &TimeSpan::start);
  // Frames are stored out of order by less than this.
  constexpr Time reordering = std::chrono::seconds(1);
  Input input = source.open(track);
  std::optional<SpanDecoder> decoder;
  const Input* file = nullptr;
  Time time{};
  for (auto span = spans.begin(); Packet packet = input.read();) {
    stop_if_interrupted();
    // Each file of a dub in several parts may be coded in its own way.
    if (std::exchange(file, &input.current()) != &input.current()) {
      if (decoder) decoder->finish();
      const auto own = streams(file->file());
      const AVStream& stream =
          file == &input || track >= std::ssize(own) ? source.stream(track) : *own[track];
      CodecContext context = open_rough_decoder(stream);
      if (!context) return;
      decoder.emplace(stream, std::move(context), recording);
    }
    if (packet->pts != AV_NOPTS_VALUE) time = to_time(packet->pts, packet->time_base);
    while (span != spans.end() && span->end + reordering < time) ++span;
    if (span == spans.end()) break;
    if (time < span->start) {
      decoder->skip(std::move(packet));
    } else {
      decoder->take(packet);
    }
    progress = input.fraction_read();
  }
  if (decoder) decoder->finish();
}

}  // namespace tsm::conform
