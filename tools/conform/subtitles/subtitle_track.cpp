#include "subtitles/subtitle_track.h"

extern "C" {
#include <libavutil/intreadwrite.h>
}

#include <algorithm>

#include "common/text.h"
#include "output/labels.h"
#include "subtitles/subtitle_text.h"
#include "subtitles/text_converter.h"

namespace tsm::conform {
namespace {

constexpr AVRational millisecond{1, 1000};

/// A DVD subtitle holds its own length, as delays in a chain of commands.
void retime_dvd_delays(std::span<std::uint8_t> unit, Time start, const Timeline& timeline) {
  constexpr AVRational delay_unit{1024, 90000};
  if (unit.size() < 4) return;
  for (std::size_t at = AV_RB16(&unit[2]); at >= 4 && at + 4 <= unit.size();) {
    const Time delay = timeline(start + to_time(AV_RB16(&unit[at]), delay_unit)) - timeline(start);
    AV_WB16(&unit[at], std::min<std::int64_t>(to_ticks(delay, delay_unit), 0xffff));
    const std::size_t next = AV_RB16(&unit[at + 2]);
    if (next <= at) break;
    at = next;
  }
}

class SubtitleTrack final : public PacketTrack {
 public:
  SubtitleTrack(const TrackSetup& setup, std::unique_ptr<TextConverter> converter)
      : setup_(setup),
        converter_(std::move(converter)),
        track_(setup.output.add_track(converter_ ? *converter_->parameters() : *setup.source.codecpar,
                                      millisecond)) {
    copy_labels(setup.source, track_, setup.output.container());
    if (converter_ && setup.source.codecpar->codec_id == AV_CODEC_ID_ASS) {
      setup.report.warn(track_name(setup.source) + " loses its positions and effects: " +
                        setup.output.container().name + " cannot hold ASS");
    }
  }

  [[nodiscard]] std::string description() const override {
    return converter_ ? print("retime, convert to %s", avcodec_get_name(track_.codecpar->codec_id))
                      : "retime";
  }

  void write(Packet packet) override {
    if (packet->pts == AV_NOPTS_VALUE) {
      ++unreadable_;
      return;
    }
    const Time start = to_time(packet->pts, packet->time_base);
    const Time end = start + to_time(packet->duration, packet->time_base);
    const auto moved = [&](Time time) {
      return to_ticks(std::max(setup_.timeline(time), Time()), millisecond);
    };
    // An edit list has cut it off.
    if (start < Time() && moved(end) == 0) return;
    retime_payload(*packet, start);
    packet->time_base = millisecond;
    packet->pts = packet->dts = moved(start);
    packet->duration = moved(end) - packet->pts;
    if (converter_) return write_all(converter_->convert(*packet));
    setup_.output.write(track_, std::move(packet));
  }

  void finish() override {
    if (converter_) {
      write_all(converter_->finish());
      unreadable_ += converter_->unreadable();
    }
    if (unreadable_ > 0) {
      setup_.report.warn(track_name(setup_.source) + " loses " + counted(unreadable_, "subtitle") +
                         " that cannot be converted: damaged, not in UTF-8, or too much at once");
    }
  }

 private:
  void retime_payload(AVPacket& packet, Time start) const {
    const AVCodecID codec = setup_.source.codecpar->codec_id;
    if (codec == AV_CODEC_ID_DVD_SUBTITLE) {
      check(av_packet_make_writable(&packet), "cannot retime a subtitle");
      retime_dvd_delays({packet.data, static_cast<std::size_t>(packet.size)}, start, setup_.timeline);
    } else if (codec == AV_CODEC_ID_ASS || codec == AV_CODEC_ID_WEBVTT) {
      const std::string_view old(reinterpret_cast<const char*>(packet.data), packet.size);
      const std::string text = codec == AV_CODEC_ID_ASS ? retime_ass_event(old, start, setup_.timeline)
                                                        : retime_webvtt_cue(old, setup_.timeline);
      set_payload(packet, {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()});
    }
  }

  void write_all(std::vector<Packet> packets) {
    for (Packet& packet : packets) setup_.output.write(track_, std::move(packet));
  }

  TrackSetup setup_;
  std::unique_ptr<TextConverter> converter_;
  AVStream& track_;
  std::int64_t unreadable_ = 0;
};

}  // namespace

std::unique_ptr<PacketTrack> make_subtitle_track(const TrackSetup& setup) {
  const Container& container = setup.output.container();
  if (container.holds(*setup.source.codecpar)) return std::make_unique<SubtitleTrack>(setup, nullptr);
  const AVCodecDescriptor* codec = avcodec_descriptor_get(setup.source.codecpar->codec_id);
  const bool text = codec != nullptr && (codec->props & AV_CODEC_PROP_TEXT_SUB) != 0;
  if (!text || container.text_codec == AV_CODEC_ID_NONE || avcodec_find_decoder(codec->id) == nullptr)
    return nullptr;
  return std::make_unique<SubtitleTrack>(setup,
                                         std::make_unique<TextConverter>(setup.source, container.text_codec));
}

}  // namespace tsm::conform
