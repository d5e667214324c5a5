#include <algorithm>
#include <array>

#include "common/failure.h"
#include "common/text.h"
#include "verify/track_check.h"

namespace tsm::conform {
namespace {

using namespace std::chrono_literals;

/// Containers round a start, and a codec's delay, to a millisecond each.
constexpr Time audio_time_rounding = 3ms;
/// The conversion ignores jitter of up to 40 ms in the input's timestamps.
constexpr Time ignored_jitter = 45ms;
/// A decoder that starts in the middle needs a part of this to find its feet, as TrueHD does for its major
/// sync.
constexpr Time audio_sample_length = 300ms;
constexpr int audio_frames_to_decode = 3;

/// Where the first packet may begin, and where the last may end.
struct AudioBounds {
  Time first;
  TimeSpan start;
  TimeSpan end;
};

AudioBounds bounds_of_copy(const TrackPlan& track) {
  const Time slack = 2 * track.survey().longest_packet + audio_time_rounding;
  const TimeSpan span = track.span;
  // What lies before time 0 may be left out, and what an edit list hid at the end may show.
  return {span.start,
          {span.start - slack, std::max(span.start, Time()) + slack},
          {span.end - slack, track.timeline()(track.survey().end) + slack}};
}

/// How far the end of the decoded input may lie from that of its timestamps.
Time doubt_of_input_end(const TrackPlan& track) {
  const TrackSurvey& survey = track.survey();
  const bool counts_samples =
      survey.audio && survey.audio->lossless &&
      std::chrono::abs(survey.filled - (survey.end - survey.start)) < audio_time_rounding;
  return counts_samples ? audio_time_rounding : ignored_jitter + 2 * survey.longest_packet;
}

AudioBounds bounds_of_encoding(const TrackPlan& track, const FilePlan& file) {
  const AudioPlan& plan = track.audio();
  const AVRational frame{1, plan.encoding.format.sample_rate};
  const Time priming = to_time(plan.priming, frame);
  // Vorbis has packets of two lengths, and demuxers disagree about when each begins.
  const Time blocks = plan.encoding.codec->id == AV_CODEC_ID_VORBIS ? to_time(2048, frame) : Time();
  const Time start_slack = audio_time_rounding + blocks;
  // Most codecs fill their last packet up.
  const Time end_slack = start_slack + priming + to_time(plan.packet_frames, frame);

  TimeSpan end{track.span.end, track.span.end};
  if (!file.audio_span) {
    const Time doubt = doubt_of_input_end(track);
    const Time input_end = track.survey().shown_end;
    end = {track.timeline().earliest(std::max(input_end - doubt, Time())),
           track.timeline()(input_end + doubt)};
  }
  // An effect may go on after the track's own end.
  if (track.part->audio.after_stretch && !file.audio_span) end.end = longest_time;
  const Time start = track.span.start;
  return {start - priming,
          {start - priming - start_slack, start + start_slack},
          {end.start - end_slack, end.end + end_slack}};
}

/// The track must begin and end where the plan says, and decode at its start, its middle and its end.
class AudioCheck final : public TrackCheck {
 public:
  explicit AudioCheck(const CheckSetup& setup)
      : track_(setup.track),
        name_(track_name(*track_.source)),
        copied_(track_.as<AudioCopy>() != nullptr),
        bounds_(copied_ ? bounds_of_copy(track_) : bounds_of_encoding(track_, setup.file)),
        samples_{bounds_.start.start, (track_.span.start + track_.span.end) / 2,
                 bounds_.end.start - audio_sample_length} {
    // A copy is not to blame if its input does not decode.
    if (!track_.survey().audio) return;
    try {
      decoder_ = open_decoder(setup.stream);
    } catch (const Failure&) {
      throw Failure(name_ + " cannot be decoded");
    }
  }

  [[nodiscard]] Time first_time() const override { return bounds_.first; }

  [[nodiscard]] Time next_wanted(Time now) const override {
    if (sample_start_) return now;
    if (next_sample_ < samples_.size()) return samples_.at(next_sample_);
    return now < track_.span.end + interleaving_margin ? now : Time::max();
  }

  void take(const AVPacket& packet, std::optional<Time> stated) override {
    const Time time = stated.value_or(found_ ? found_->end : bounds_.first);
    const Time end = time + to_time(packet.duration, packet.time_base);
    found_ = TimeSpan{found_ ? found_->start : time, std::max(found_ ? found_->end : end, end)};
    if (!sample_start_ && next_sample_ < samples_.size() &&
        (next_sample_ == 0 || end > samples_.at(next_sample_))) {
      ++next_sample_;
      sample_start_ = time;
      frames_ = packets_ = 0;
      if (decoder_) avcodec_flush_buffers(decoder_.get());
    }
    if (!sample_start_) return;
    if (decoder_ && packet.size > 0) decode(packet);
    if (frames_ >= audio_frames_to_decode || !decoder_ ||
        (end - *sample_start_ > audio_sample_length && packets_ > audio_frames_to_decode))
      judge_sample();
  }

  void skip() override {}

  void finish(Notes& notes) override {
    if (!found_) throw Failure(name_ + " is empty");
    if (found_->start < bounds_.start.start || found_->start > bounds_.start.end)
      throw Failure(name_ + " starts at " + time_text(found_->start) + " in place of " +
                    time_text(track_.span.start));
    if (found_->end < bounds_.end.start || found_->end > bounds_.end.end) {
      throw Failure(name_ + (found_->end < bounds_.end.start ? " is too short" : " is too long") +
                    ": it ends at " + time_text(found_->end) + " in place of " + time_text(track_.span.end));
    }
    // A decoder may hold back the first of very few packets.
    if (sample_start_ && packets_ > 2) judge_sample();
    if (undecodable_.empty()) return;
    const std::string complaint = name_ + " cannot be decoded at " + time_text(undecodable_.front());
    if (!copied_ || undecodable_.size() == samples_judged_) throw Failure(complaint);
    notes.warn(complaint + ", where it is a copy of the input");
  }

 private:
  void decode(const AVPacket& packet) {
    // The frames of priming and padding count too.
    const Packet copy = packet_of(payload(packet));
    ++packets_;
    avcodec_send_packet(decoder_.get(), copy.get());
    const Frame frame(allocated(av_frame_alloc()));
    while (avcodec_receive_frame(decoder_.get(), frame.get()) == 0) ++frames_;
  }

  void judge_sample() {
    ++samples_judged_;
    if (decoder_ && frames_ == 0) undecodable_.push_back(std::max(sample_start_.value_or(Time()), Time()));
    sample_start_.reset();
  }

  const TrackPlan& track_;
  std::string name_;
  bool copied_;
  AudioBounds bounds_;
  std::optional<TimeSpan> found_;

  /// The times to decode from.
  std::array<Time, 3> samples_;
  std::size_t next_sample_ = 0;
  /// Set while a sample is being decoded.
  std::optional<Time> sample_start_;
  CodecContext decoder_;
  int packets_ = 0;
  int frames_ = 0;
  std::size_t samples_judged_ = 0;
  std::vector<Time> undecodable_;
};

}  // namespace

std::unique_ptr<TrackCheck> make_audio_check(const CheckSetup& setup) {
  return std::make_unique<AudioCheck>(setup);
}

}  // namespace tsm::conform
