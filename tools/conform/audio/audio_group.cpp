#include "audio/audio_group.h"

#include <algorithm>

#include "common/text.h"

namespace tsm::conform {
namespace {

/// How many blocks of each track's packets may wait for the writer.
constexpr std::size_t batches_ahead = 16;

bool is_lossy(const AudioTrack* track) { return track->encoding().bits == 0; }

/// Floating point holds any peak.
bool can_clip(const AudioTrack* track) {
  const AVSampleFormat format = av_get_packed_sample_fmt(track->encoding().format.sample_format);
  return is_lossy(track) || (format != AV_SAMPLE_FMT_FLT && format != AV_SAMPLE_FMT_DBL);
}

bool passes_unchanged(const AudioTrack* track, const AudioSettings& settings) {
  const Timeline& timeline = track->setup().timeline;
  const AudioFormat& from = track->audio().format;
  const Ratio rates(from.sample_rate, track->encoding().format.sample_rate);
  const bool same_samples = settings.pitch_follows_speed && timeline.even()
                                ? timeline.tempo * rates == Ratio()
                                : timeline.tempo == Ratio() && rates == Ratio();
  const AVSampleFormat format = av_get_packed_sample_fmt(from.sample_format);
  return same_samples && timeline.steady() && settings.semitones == 0 && !settings.after_stretch &&
         !is_lossy(track) && format != AV_SAMPLE_FMT_FLT && format != AV_SAMPLE_FMT_DBL;
}

}  // namespace

AudioGroup::AudioGroup(std::vector<AudioTrack*> tracks, const AudioSettings& settings, int cores)
    : tracks_(std::move(tracks)),
      settings_(settings),
      audio_(tracks_, settings),
      treatment_(
          settings.peaks.value_or(std::ranges::any_of(tracks_, can_clip) ? Peaks::limit : Peaks::leave)),
      // Pieces of several tracks would be too far apart in the queue to interleave.
      encoders_(tracks_.size() == 1 ? TrackEncoder::encoders_for(tracks_[0]->encoding(), cores) : 1),
      position_(audio_.first_frame()),
      encoded_(encoders_ > 1 ? encoders_ : batches_ahead * tracks_.size()) {
  if (!settings.peaks && std::ranges::all_of(tracks_, [&](const AudioTrack* track) {
        return passes_unchanged(track, settings);
      }))
    return;
  peaks_.emplace(audio_.format(), treatment_, std::ranges::any_of(tracks_, is_lossy),
                 [this](const Samples& samples) { distribute(samples); });
}

AudioGroup::~AudioGroup() {
  audio_.abandon();
  encoded_.abandon();
}

void AudioGroup::start() {
  if (treatment_ == Peaks::lower) measure_peaks();
  audio_.start();
  encoding_ = std::jthread([this] { encoded_.feed([this] { encode(); }); });
}

void AudioGroup::measure_peaks() {
  const TrackSetup& setup = tracks_[0]->setup();
  const Format format = audio_.format();
  const double samples_in_all =
      to_seconds(setup.timeline(setup.survey.end)) * format.sample_rate * format.channels;
  StretchedAudio trial(tracks_, settings_);
  trial.start();
  setup.report.begin(print("Measuring track %d", setup.source.index));
  for (double measured = 0; const auto samples = trial.read();) {
    peaks_->measure(*samples);
    measured += static_cast<double>(samples->size());
    setup.report.progress(measured / samples_in_all);
  }
  peaks_->finish_measuring();
}

void AudioGroup::encode() {
  for (std::size_t track = 0; track < tracks_.size(); ++track)
    tracks_[track]->begin(audio_.first_frame(track), encoders_, encoded_);
  while (auto samples = audio_.read()) peaks_ ? peaks_->write(std::move(*samples)) : distribute(*samples);
  if (peaks_) peaks_->finish();
  for (AudioTrack* track : tracks_) track->end();
}

/// Gives each track its channels, from its own start to its own end.
void AudioGroup::distribute(const Samples& samples) {
  if (tracks_.size() == 1) return tracks_[0]->write(samples);
  const std::int64_t end = position_ + std::ssize(samples) / audio_.format().channels;
  for (std::size_t track = 0; track < tracks_.size(); ++track) {
    const std::int64_t from = std::max(position_, audio_.first_frame(track));
    const std::int64_t until = std::min(end, audio_.end_frame(track));
    if (from >= until) continue;
    const ChannelRange range = audio_.channels(track);
    const Samples own = channels_of(samples, range);
    tracks_[track]->write(
        std::span(own).subspan((from - position_) * range.count, (until - from) * range.count));
  }
  position_ = end;
}

std::optional<Time> AudioGroup::next_time() {
  while (!ended_ && written_of_batch_ == batch_.size()) {
    auto next = encoded_.receive();
    ended_ = !next;
    batch_ = next ? next->get() : Packets();
    written_of_batch_ = 0;
  }
  if (ended_) return std::nullopt;
  const AVPacket& packet = *batch_[written_of_batch_];
  return to_time(packet.pts, packet.time_base);
}

void AudioGroup::write_next() {
  Output& output = tracks_[0]->setup().output;
  Packet packet = std::move(batch_[written_of_batch_++]);
  const AVStream& track = *output.file().streams[packet->stream_index];
  output.write(track, std::move(packet));
}

void AudioGroup::conclude(const std::function<Json&(const AudioTrack&)>& facts_of) const {
  Report& report = tracks_[0]->setup().report;
  audio_.report_repairs(report);
  std::vector<std::string> numbers;
  for (const AudioTrack* track : tracks_) {
    track->report_losses();
    if (peaks_) facts_of(*track)["peaks"] = peaks_->facts();
    numbers.push_back(std::to_string(track->setup().source.index));
  }
  if (!peaks_) return;
  const std::string name =
      tracks_.size() == 1 ? track_name(tracks_[0]->setup().source) : "tracks " + in_words(numbers);
  if (const std::string outcome = peaks_->outcome(); !outcome.empty())
    report.say("  " + name + ": " + outcome);
  if (peaks_->samples_over() > 0 && std::ranges::any_of(tracks_, can_clip)) {
    report.warn(name + ": " + counted(peaks_->samples_over(), "sample") +
                " beyond full scale will be cut off");
  }
}

}  // namespace tsm::conform
