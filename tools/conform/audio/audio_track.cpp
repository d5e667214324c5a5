#include "audio/audio_track.h"

#include <algorithm>

#include "common/text.h"

namespace tsm::conform {
namespace {

/// -50 dB. Anything softer at the very start of a track is the old encoder's priming or silence.
constexpr float audible_level = 0.003F;
/// A shorter loss at the start is within the sync that is promised, and not worth a warning.
constexpr double notable_loss_seconds = 0.003;

bool is_audible(float sample) { return std::abs(sample) > audible_level; }

}  // namespace

AudioTrack::AudioTrack(const TrackPlan& plan, const FilePlan& file, std::int64_t start, Outlet outlet)
    : plan_(plan),
      file_(file),
      encoding_(plan.audio().encoding),
      priming_(plan.audio().priming),
      start_(start),
      outlet_(outlet) {}

void AudioTrack::write(std::span<const float> samples) {
  if (encoder_) return encode(samples);
  head_.insert(head_.end(), samples.begin(), samples.end());
  if (std::ssize(head_) > priming_ * encoding_.format.channels) start_encoding();
}

void AudioTrack::start_encoding() {
  const AVRational frame{1, encoding_.format.sample_rate};
  // An audio file has no start offset, and MXF none against its video, so silence stands in for it.
  std::int64_t origin = file_.container->audio_only() ? 0 : start_;
  if (const std::optional<TimeSpan>& video = file_.audio_span) {
    origin = to_ticks(video->start, frame);
    frames_left_ = to_ticks(video->end - video->start, frame);
    frames_too_early_ = std::max<std::int64_t>(origin - start_, 0);
  }
  const std::int64_t silence = std::max<std::int64_t>(start_ - origin, 0);
  const std::int64_t head_silence = std::min<std::int64_t>(silence, priming_);
  head_.insert(head_.begin(), head_silence * encoding_.format.channels, 0);
  encoder_.emplace(encoding_, make_room_for_priming(origin), outlet_.encoders, outlet_.packets, outlet_.mark);
  encode_silence(silence - head_silence);
  encode(head_);
  head_ = Samples();
}

/// An encoder's priming sounds before its first sample. Where the container cannot hide it, it takes the
/// place of the silence that the track begins with, or starts the track early, or as a last resort takes
/// the place of audio. Returns the frame at which what is left of the head begins.
std::int64_t AudioTrack::make_room_for_priming(std::int64_t start) {
  if (file_.container->hides_priming(encoding_.codec->id, start < priming_)) return start;
  const int channels = encoding_.format.channels;
  const std::int64_t silent = (std::ranges::find_if(head_, is_audible) - head_.begin()) / channels;
  // The old priming may have been skipped in decoding, and left room before the audio.
  const std::int64_t old_start = to_ticks(plan_.timeline().earliest(std::max(plan_.survey().start, Time())),
                                          {1, encoding_.format.sample_rate});
  const std::int64_t cut_to_keep_start =
      std::max<std::int64_t>(priming_ - std::max<std::int64_t>(start - old_start, 0), 0);
  const std::int64_t cut = std::max(std::min(silent, cut_to_keep_start), priming_ - start);
  const std::int64_t erased = std::min<std::int64_t>(cut, std::ssize(head_) / channels);
  head_.erase(head_.begin(), head_.begin() + erased * channels);
  frames_lost_to_priming_ = erased - silent;
  return start + cut;
}

void AudioTrack::encode(std::span<const float> samples) {
  if (frames_left_) {
    const int channels = encoding_.format.channels;
    const std::int64_t early = std::min<std::int64_t>(frames_too_early_, std::ssize(samples) / channels);
    const std::int64_t kept = std::min<std::int64_t>(*frames_left_, std::ssize(samples) / channels - early);
    for (const auto outside : {samples.first(early * channels), samples.subspan((early + kept) * channels)}) {
      if (std::ranges::any_of(outside, is_audible)) frames_outside_ += std::ssize(outside) / channels;
    }
    frames_too_early_ -= early;
    *frames_left_ -= kept;
    samples = samples.subspan(early * channels, kept * channels);
  }
  encoder_->encode(samples);
}

void AudioTrack::encode_silence(std::int64_t frames) {
  const AudioFormat& format = encoding_.format;
  for (; frames > 0; frames -= format.sample_rate)
    encode(Samples(std::min<std::int64_t>(frames, format.sample_rate) * format.channels));
}

void AudioTrack::end() {
  if (!encoder_) start_encoding();
  encode_silence(frames_too_early_ + frames_left_.value_or(0));
  encoder_->finish();
}

void AudioTrack::report_losses(Notes& notes) const {
  const std::string name = track_name(*plan_.source);
  const char* container = file_.container->name;
  const double rate = encoding_.format.sample_rate;
  if (const double lost = static_cast<double>(frames_lost_to_priming_) / rate; lost > notable_loss_seconds) {
    notes.warn(print("%s loses its first %.0f ms to stay in sync, as %s cannot hide the encoder's priming",
                     name.c_str(), lost * 1000, container));
  }
  if (const double lost = static_cast<double>(frames_outside_) / rate; lost > notable_loss_seconds) {
    notes.warn(print("%s loses %.0f ms that lie before or after the video, as %s cannot hold them",
                     name.c_str(), lost * 1000, container));
  }
}

}  // namespace tsm::conform
