#include <algorithm>

#include "common/failure.h"
#include "common/text.h"
#include "verify/track_check.h"

namespace tsm::conform {
namespace {

/// Matroska rounds times to a millisecond.
constexpr Time frame_time_tolerance = std::chrono::microseconds(1500);
/// Enough for a few B-frames and the reference frames around them.
constexpr int reordered_frames_to_decode = 8;

/// Decodes a few frames from a key frame on, as roughly as the codec allows.
class FrameSampler {
 public:
  FrameSampler(const AVStream& stream, int packets) : packets_(packets) {
    Dictionary options;
    options.set("threads", "1");
    options.set("skip_loop_filter", "all");
    options.set("skip_idct", "all");
    // A key frame that only begins to refresh the image would else give nothing.
    options.set("flags2", "+showall");
    decoder_ = open_decoder(stream, options);
  }

  [[nodiscard]] bool active() const { return packets_left_ > 0; }

  void begin(const AVPacket& key_frame) {
    avcodec_flush_buffers(decoder_.get());
    packets_left_ = packets_;
    key_pts_ = key_frame.pts;
    shown_.clear();
  }

  void add(const AVPacket& packet) {
    // Frames that are shown before the key frame may need those before it.
    if (packet.size == 0 || (packet.pts != AV_NOPTS_VALUE && packet.pts < key_pts_)) return;
    const Packet copy(allocated(av_packet_clone(&packet)));
    copy->flags &= ~AV_PKT_FLAG_DISCARD;
    decode(copy.get());
    --packets_left_;
  }

  /// The times of the frames, in the order in which the decoder gave them.
  const std::vector<std::int64_t>& finish() {
    decode(nullptr);
    packets_left_ = 0;
    return shown_;
  }

 private:
  void decode(const AVPacket* packet) {
    avcodec_send_packet(decoder_.get(), packet);
    const Frame frame(allocated(av_frame_alloc()));
    while (avcodec_receive_frame(decoder_.get(), frame.get()) == 0)
      shown_.push_back(frame->pts != AV_NOPTS_VALUE || shown_.empty() ? frame->pts : shown_.back());
  }

  CodecContext decoder_;
  int packets_;
  int packets_left_ = 0;
  std::int64_t key_pts_ = 0;
  std::vector<std::int64_t> shown_;
};

/// Every frame that is read must be the next one of the plan, at its planned time. The decoder must give
/// frames at the first key frame, at one in the middle and at the last, and their times must rise.
class VideoCheck final : public TrackCheck {
 public:
  explicit VideoCheck(const CheckSetup& setup)
      : track_(setup.track),
        name_(track_name(*track_.source)),
        damaged_(track_.part->source->damaged()),
        may_split_fields_(setup.file.container->wants_start_codes) {
    list_frames(setup);
    if (setup.stream.nb_frames > 0 && setup.stream.nb_frames != std::ssize(frames_))
      fail_count(setup.stream.nb_frames);
    if (avcodec_find_decoder(track_.source->codecpar->codec_id) == nullptr) return;
    const bool reorders = track_.source->codecpar->video_delay > 0 || track_.survey().video.reorder_depth > 0;
    // Two packets may be the fields of one frame.
    const auto& plan = std::get<VideoPlan>(track_.treatment);
    const bool fields = plan.packet_rate.packets_per_second != plan.old_rate;
    packets_to_decode_ = reorders ? reordered_frames_to_decode : fields ? 2 : 1;
    try {
      sampler_ = std::make_unique<FrameSampler>(setup.stream, packets_to_decode_);
    } catch (const Failure&) {
      if (input_decodes_at(samples_.empty() ? 0 : samples_.front()))
        throw Failure(name_ + " cannot be decoded");
    }
  }

  [[nodiscard]] Time first_time() const override { return frames_.front().time; }

  [[nodiscard]] Time next_wanted(Time now) const override {
    if (sampler_ && sampler_->active()) return now;
    if (next_sample_ < samples_.size()) return frames_[samples_[next_sample_]].time;
    return next_frame_ < frames_.size() ? frames_.back().time : Time::max();
  }

  void take(const AVPacket& packet, std::optional<Time> time) override {
    const bool planned = time && follow_plan(*time);
    if (!planned && !lost_ && !damaged_ && (!may_split_fields_ || std::exchange(after_extra_, true))) {
      if (next_frame_ == frames_.size())
        throw Failure(name_ + " has more than the planned " + counted(std::ssize(frames_), "frame"));
      throw Failure(print(
          "frame %zu of %s is missing or out of order: it belongs at %s, and the frame in its place is at %s",
          next_frame_ + 1, name_.c_str(), time_text(frames_[next_frame_].time).c_str(),
          time ? time_text(*time).c_str() : "no time"));
    }
    if (planned && next_sample_ < samples_.size() && next_frame_ > samples_[next_sample_] &&
        frames_[next_frame_ - 1].key && !(sampler_ && sampler_->active())) {
      sampled_frame_ = next_frame_ - 1;
      next_sample_ = std::ranges::upper_bound(samples_, sampled_frame_) - samples_.begin();
      if (sampler_) sampler_->begin(packet);
    }
    if (!sampler_ || !sampler_->active()) return;
    sampler_->add(packet);
    if (!sampler_->active()) judge_sample();
  }

  void skip() override { lost_ = next_frame_ > 0 || lost_; }

  void finish(Notes& notes) override {
    if (sampler_ && sampler_->active()) judge_sample();
    // A demuxer may take the remains of a damaged frame for a part of the one before.
    const bool nearly_all = damaged_ && next_frame_ > 0 &&
                            frames_.back().time - frames_[next_frame_ - 1].time < interleaving_margin;
    if (next_frame_ < frames_.size() && !nearly_all) fail_count(static_cast<std::int64_t>(next_frame_));
    // Damage can upset the order in one place, but not in all.
    if (!disordered_.empty() && (!damaged_ || disordered_.size() == samples_judged_))
      throw Failure("the frames of " + name_ + " are shown out of order near " +
                    time_text(disordered_.front()));
    if (!undecodable_.empty() && undecodable_.size() < samples_judged_)
      notes.warn(name_ + " cannot be decoded at " + time_text(undecodable_.front()) +
                 ", and neither can the input");
  }

 private:
  struct PlannedFrame {
    Time time;
    /// Its number in the input.
    std::uint32_t source;
    bool key;
  };

  void list_frames(const CheckSetup& setup) {
    const auto& plan = std::get<VideoPlan>(track_.treatment);
    const SourceVideo& video = track_.survey().video;
    frames_.reserve(plan.frames);
    for (std::uint32_t number = 0; number < video.frames.size(); ++number) {
      if (!plan.cuts.keeps(number)) continue;
      const std::int64_t ticks = plan.ticks(track_.timeline(), video.span.start, video.frames[number].time);
      frames_.push_back({to_time(ticks, plan.time_base), number, video.frames[number].key});
    }
    // Such a container has only a frame's place in the order shown.
    const TrackHeader& header = setup.file.header.tracks[track_.output.value_or(0)];
    for (std::int64_t place = 0; setup.file.container->frame_wrapped && place < std::ssize(frames_);
         ++place) {
      frames_[header.display_order.empty() ? place : header.display_order[place]].time =
          track_.span.start + to_time(place, header.time_base);
    }
    // A demuxer may leave out frames that an edit list hides.
    lost_ = frames_.front().time < Time();
    std::vector<std::size_t> keys;
    for (std::size_t frame = 0; frame < frames_.size(); ++frame) {
      if (frames_[frame].key) keys.push_back(frame);
    }
    if (!keys.empty()) samples_ = {keys.front(), keys[keys.size() / 2], keys.back()};
  }

  /// Returns whether the plan has a frame at this time in this place.
  bool follow_plan(Time time) {
    const auto rest = std::span(frames_).subspan(next_frame_);
    const auto candidates = lost_ || damaged_ ? rest : rest.first(std::min<std::size_t>(rest.size(), 1));
    const auto found = std::ranges::find_if(candidates, [&](const PlannedFrame& frame) {
      return std::chrono::abs(frame.time - time) <= frame_time_tolerance;
    });
    if (found == candidates.end()) return false;
    next_frame_ += found - candidates.begin() + 1;
    after_extra_ = false;
    // After a seek, the first packets may be the remains of others.
    lost_ = lost_ && !found->key;
    return true;
  }

  void judge_sample() {
    const std::vector<std::int64_t>& shown = sampler_->finish();
    const Time time = frames_[sampled_frame_].time;
    ++samples_judged_;
    if (!std::ranges::is_sorted(shown)) disordered_.push_back(time);
    if (!shown.empty()) return;
    // If no frame of the input decodes either, the decoder lacks the profile or the input is damaged.
    if (input_decodes_at(sampled_frame_)) throw Failure(name_ + " cannot be decoded at " + time_text(time));
    undecodable_.push_back(time);
  }

  [[nodiscard]] bool input_decodes_at(std::size_t frame) const {
    Input input = track_.part->source->open(track_.source->index);
    Packet packet = input.read();
    for (std::uint32_t number = 0; packet && number < frames_[frame].source; ++number) packet = input.read();
    if (!packet) return false;
    try {
      FrameSampler sampler(*track_.source, packets_to_decode_);
      for (sampler.begin(*packet); packet && sampler.active(); packet = input.read()) sampler.add(*packet);
      return !sampler.finish().empty();
    } catch (const Failure&) {
      stop_if_interrupted();
      return false;
    }
  }

  [[noreturn]] void fail_count(std::int64_t found) const {
    throw Failure(
        print("%s has %s in place of %zu", name_.c_str(), counted(found, "frame").c_str(), frames_.size()));
  }

  const TrackPlan& track_;
  std::string name_;
  bool damaged_;
  /// A demuxer that finds frames by their start codes may give the second field as a packet of its own.
  bool may_split_fields_;
  std::vector<PlannedFrame> frames_;
  std::size_t next_frame_ = 0;
  /// Whether frames may have been passed over, so that the next one must be searched for.
  bool lost_ = false;
  bool after_extra_ = false;

  /// The key frames to decode from.
  std::vector<std::size_t> samples_;
  std::size_t next_sample_ = 0;
  std::size_t sampled_frame_ = 0;
  int packets_to_decode_ = 1;
  /// Null if there is no decoder.
  std::unique_ptr<FrameSampler> sampler_;
  std::size_t samples_judged_ = 0;
  std::vector<Time> disordered_;
  std::vector<Time> undecodable_;
};

}  // namespace

std::unique_ptr<TrackCheck> make_video_check(const CheckSetup& setup) {
  return std::make_unique<VideoCheck>(setup);
}

}  // namespace tsm::conform
