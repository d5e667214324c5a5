#include "subtitles/text_converter.h"

#include <algorithm>
#include <cstring>

namespace tsm::conform {
namespace {

/// More lines than fit a screen, which bounds the work on ASS animations made of thousands of events.
constexpr std::size_t most_cues_at_once = 16;
/// MP4 gives a text's length in 16 bits.
constexpr std::size_t longest_event = 60000;

/// What follows an event's eight leading fields.
std::string_view text_of_event(std::string_view event) {
  for (int field = 0; field < 8; ++field) event.remove_prefix(event.find(',') + 1);
  return event;
}

}  // namespace

TextConverter::TextConverter(const AVStream& source, AVCodecID target) : decoder_(open_decoder(source)) {
  const AVCodec* codec = avcodec_find_encoder(target);
  if (codec == nullptr) fail_for_missing("encoder", avcodec_get_name(target));
  encoder_.reset(allocated(avcodec_alloc_context3(codec)));
  encoder_->time_base = {1, 1000};
  const int header_size = decoder_->subtitle_header_size;
  encoder_->subtitle_header = static_cast<std::uint8_t*>(allocated(av_mallocz(header_size + 1)));
  std::copy_n(decoder_->subtitle_header, header_size, encoder_->subtitle_header);
  encoder_->subtitle_header_size = header_size;
  check(avcodec_open2(encoder_.get(), codec, nullptr),
        "cannot convert the subtitles in track " + std::to_string(source.index));
}

std::vector<Packet> TextConverter::convert(AVPacket& packet) {
  time_base_ = packet.time_base;
  std::vector<Packet> packets = show_until(packet.pts);
  AVSubtitle decoded{};
  const std::unique_ptr<AVSubtitle, decltype(&avsubtitle_free)> owner(&decoded, avsubtitle_free);
  int got = 0;
  if (avcodec_decode_subtitle2(decoder_.get(), &decoded, &got, &packet) < 0) ++unreadable_;
  const std::int64_t end = packet.pts + packet.duration;
  for (const AVSubtitleRect* part : std::span(decoded.rects, decoded.num_rects)) {
    if (part->ass == nullptr || text_of_event(part->ass).empty()) continue;
    if (encoder_->codec_id != AV_CODEC_ID_MOV_TEXT) {
      encode(part->ass, packet.pts, end, packets);
    } else if (on_screen_.size() < most_cues_at_once) {
      on_screen_.push_back({part->ass, end});
    } else {
      ++unreadable_;
    }
  }
  return packets;
}

std::vector<Packet> TextConverter::show_until(std::int64_t time) {
  std::vector<Packet> packets;
  while (shown_until_ < time) {
    std::erase_if(on_screen_, [&](const Cue& cue) { return cue.end <= shown_until_; });
    std::int64_t end = time;
    std::string event;
    for (const Cue& cue : on_screen_) {
      end = std::min(end, cue.end);
      if (event.empty()) {
        event = cue.event;
      } else {
        event.append("{\\r}\\N").append(text_of_event(cue.event));
      }
    }
    if (!event.empty()) encode(std::move(event), shown_until_, end, packets);
    shown_until_ = end;
  }
  return packets;
}

void TextConverter::encode(std::string event, std::int64_t start, std::int64_t end,
                           std::vector<Packet>& packets) {
  AVSubtitleRect part{};
  part.type = SUBTITLE_ASS;
  part.ass = event.data();
  AVSubtitleRect* parts = &part;
  AVSubtitle subtitle{};
  subtitle.num_rects = 1;
  subtitle.rects = &parts;
  // Markup may make it several times as long.
  std::vector<std::uint8_t> bytes(8 * event.size() + 1024);
  const int size =
      event.size() > longest_event
          ? -1
          : avcodec_encode_subtitle(encoder_.get(), bytes.data(), static_cast<int>(bytes.size()), &subtitle);
  if (size < 0) ++unreadable_;
  if (size <= 0) return;
  AVPacket& packet = *packets.emplace_back(packet_of(std::span(bytes).first(size)));
  packet.pts = packet.dts = start;
  packet.duration = end - start;
  packet.time_base = time_base_;
  packet.flags = AV_PKT_FLAG_KEY;
}

}  // namespace tsm::conform
