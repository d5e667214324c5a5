#include "run/video_writer.h"

#include <queue>

#include "common/failure.h"
#include "common/text.h"

namespace tsm::conform {
namespace {

class VideoWriter final : public PacketWriter {
 public:
  VideoWriter(const TrackPlan& track, Output& output)
      : PacketWriter(track, output),
        plan_(std::get<VideoPlan>(track.treatment)),
        video_(track.survey().video),
        rounding_(rounding_of_times(track.source->time_base, plan_.interval())) {
    const CodecParameters parameters = copy_of(*track.source->codecpar);
    if (plan_.repeats_headers) header_repeater_.emplace(*parameters);
    if (plan_.corrects_headers) header_rate_ = plan_.header_rewriter(*parameters, video_.pulldown);
    if (video_.packed_b_frames)
      set_extradata(*parameters, extradata(unpacker_.emplace(unpack_b_frames, *parameters).track()));
    if (!plan_.framing_filter.empty()) framing_.emplace(plan_.framing_filter, *parameters);
  }

  void write(Packet packet) override {
    const std::size_t number = packets_read_++;
    if (number >= video_.frames.size()) throw Failure(changed());
    const Time start = video_.frames[number].time;
    if (unpacker_ && !unpacker_->apply(*packet)) throw Failure(damaged_at(start));
    if (!plan_.cuts.keeps(number)) return;
    Time duration = to_time(packet->duration, packet->time_base);
    if (duration == Time() || video_.evened || std::chrono::abs(duration - plan_.interval()) <= rounding_)
      duration = plan_.interval();

    packet->time_base = plan_.time_base;
    packet->pts = ticks(start);
    packet->dts = decoding_time(packet->pts);
    packet->duration = ticks(start + duration) - packet->pts;
    packet->flags &= ~(AV_PKT_FLAG_DISCARD | (video_.frames[number].key ? 0 : AV_PKT_FLAG_KEY));
    rewrite_headers(*packet);
    if (framing_ && !framing_->apply(*packet)) throw Failure(damaged_at(start));
    send(std::move(packet));
  }

  void finish(Notes& notes) override {
    if (packets_read_ != video_.frames.size()) throw Failure(changed());
    if (unreadable_headers_ == 0) return;
    notes.warn(old_rate_warning(
        *track_.source, "the headers of " + counted(unreadable_headers_, "frame") + " cannot be read"));
  }

 private:
  [[nodiscard]] std::int64_t ticks(Time input) const {
    return plan_.ticks(track_.timeline(), video_.span.start, input);
  }

  /// Matroska stores no decoding times, and MP4 needs them: the presentation times in order, delayed as far
  /// as frames are reordered.
  std::int64_t decoding_time(std::int64_t pts) {
    not_yet_shown_.push(pts);
    const std::int64_t frames_early = video_.reorder_depth - packets_written_++;
    if (frames_early > 0) {
      const double rate = (plan_.packet_rate.packets_per_second * track_.timeline().tempo).value();
      return ticks(video_.span.start) -
             to_ticks(from_seconds(static_cast<double>(frames_early) / rate), plan_.time_base);
    }
    const std::int64_t earliest = not_yet_shown_.top();
    not_yet_shown_.pop();
    return earliest;
  }

  void rewrite_headers(AVPacket& packet) {
    try {
      if (header_repeater_ && packet.size > 0) header_repeater_->apply(packet);
    } catch (const Failure& failure) {
      throw Failure(track_name(*track_.source) + " cannot be copied: " + failure.what());
    }
    try {
      if (header_rate_) header_rate_->correct(packet);
    } catch (const Failure&) {
      ++unreadable_headers_;
    }
    // A muxer would take it for the header of the whole track, with the old rate.
    remove_side_data(packet, AV_PKT_DATA_NEW_EXTRADATA);
  }

  [[nodiscard]] std::string damaged_at(Time time) const {
    return track_name(*track_.source) + " is damaged at " + time_text(time) +
           ", and cannot go into this container";
  }
  [[nodiscard]] std::string changed() const {
    return in_quotes(track_.part->source->input().path()) + " changed while it was being converted";
  }

  const VideoPlan& plan_;
  const SourceVideo& video_;
  /// How far the input's rounding may have moved a frame.
  Time rounding_;
  std::optional<PacketFilter> unpacker_;
  std::optional<HeaderRepeater> header_repeater_;
  std::unique_ptr<HeaderRate> header_rate_;
  std::optional<PacketFilter> framing_;

  std::size_t packets_read_ = 0;
  std::int64_t packets_written_ = 0;
  std::int64_t unreadable_headers_ = 0;
  std::priority_queue<std::int64_t, std::vector<std::int64_t>, std::greater<>> not_yet_shown_;
};

}  // namespace

std::unique_ptr<PacketWriter> make_video_writer(const TrackPlan& track, Output& output) {
  return std::make_unique<VideoWriter>(track, output);
}

}  // namespace tsm::conform
