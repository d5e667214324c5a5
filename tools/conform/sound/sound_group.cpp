#include "sound/sound_group.h"

#include <algorithm>

#include "common/text.h"

namespace tsm::conform {
namespace {

/// How many blocks of each track's packets may wait for the writer.
constexpr std::size_t batches_ahead = 16;

bool is_lossy(const SoundTrack* track) { return track->encoding().bits == 0; }

/// Floating point holds any peak.
bool can_clip(const SoundTrack* track) {
  const AVSampleFormat format = av_get_packed_sample_fmt(track->encoding().format.sample_format);
  return is_lossy(track) || (format != AV_SAMPLE_FMT_FLT && format != AV_SAMPLE_FMT_DBL);
}

bool passes_unchanged(const SoundTrack* track, const SoundSettings& settings) {
  const Timeline& timeline = track->setup().timeline;
  const SoundFormat& from = track->sound().format;
  const Ratio rates(from.sample_rate, track->encoding().format.sample_rate);
  const bool same_samples = settings.pitch_follows_speed && timeline.even()
                                ? timeline.tempo * rates == Ratio()
                                : timeline.tempo == Ratio() && rates == Ratio();
  const AVSampleFormat format = av_get_packed_sample_fmt(from.sample_format);
  return same_samples && timeline.steady() && settings.semitones == 0 && !settings.after_stretch &&
         !is_lossy(track) && format != AV_SAMPLE_FMT_FLT && format != AV_SAMPLE_FMT_DBL;
}

}  // namespace

SoundGroup::SoundGroup(std::vector<SoundTrack*> tracks, const SoundSettings& settings, int cores)
    : tracks_(std::move(tracks)),
      settings_(settings),
      sound_(tracks_, settings),
      treatment_(
          settings.peaks.value_or(std::ranges::any_of(tracks_, can_clip) ? Peaks::limit : Peaks::leave)),
      // Pieces of several tracks would be too far apart in the queue to interleave.
      encoders_(tracks_.size() == 1 ? TrackEncoder::encoders_for(tracks_[0]->encoding(), cores) : 1),
      position_(sound_.first_frame()),
      encoded_(encoders_ > 1 ? encoders_ : batches_ahead * tracks_.size()) {
  if (!settings.peaks && std::ranges::all_of(tracks_, [&](const SoundTrack* track) {
        return passes_unchanged(track, settings);
      }))
    return;
  peaks_.emplace(sound_.format(), treatment_, std::ranges::any_of(tracks_, is_lossy),
                 [this](const Samples& samples) { distribute(samples); });
}

SoundGroup::~SoundGroup() {
  sound_.abandon();
  encoded_.abandon();
}

void SoundGroup::start() {
  if (treatment_ == Peaks::lower) measure_peaks();
  sound_.start();
  encoding_ = std::jthread([this] { encoded_.feed([this] { encode(); }); });
}

void SoundGroup::measure_peaks() {
  const TrackSetup& setup = tracks_[0]->setup();
  const Format format = sound_.format();
  const double samples_in_all =
      to_seconds(setup.timeline(setup.survey.end)) * format.sample_rate * format.channels;
  StretchedSound trial(tracks_, settings_);
  trial.start();
  setup.report.begin(print("Measuring track %d", setup.source.index));
  for (double measured = 0; const auto samples = trial.read();) {
    peaks_->measure(*samples);
    measured += static_cast<double>(samples->size());
    setup.report.progress(measured / samples_in_all);
  }
  peaks_->finish_measuring();
}

void SoundGroup::encode() {
  for (std::size_t track = 0; track < tracks_.size(); ++track)
    tracks_[track]->begin(sound_.first_frame(track), encoders_, encoded_);
  while (auto samples = sound_.read()) peaks_ ? peaks_->write(std::move(*samples)) : distribute(*samples);
  if (peaks_) peaks_->finish();
  for (SoundTrack* track : tracks_) track->end();
}

/// Gives each track its channels, from its own start to its own end.
void SoundGroup::distribute(const Samples& samples) {
  if (tracks_.size() == 1) return tracks_[0]->write(samples);
  const std::int64_t end = position_ + std::ssize(samples) / sound_.format().channels;
  for (std::size_t track = 0; track < tracks_.size(); ++track) {
    const std::int64_t from = std::max(position_, sound_.first_frame(track));
    const std::int64_t until = std::min(end, sound_.end_frame(track));
    if (from >= until) continue;
    const ChannelRange range = sound_.channels(track);
    const Samples own = channels_of(samples, range);
    tracks_[track]->write(
        std::span(own).subspan((from - position_) * range.count, (until - from) * range.count));
  }
  position_ = end;
}

std::optional<Time> SoundGroup::next_time() {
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

void SoundGroup::write_next() {
  Output& output = tracks_[0]->setup().output;
  Packet packet = std::move(batch_[written_of_batch_++]);
  const AVStream& track = *output.file().streams[packet->stream_index];
  output.write(track, std::move(packet));
}

void SoundGroup::conclude(const std::function<Json&(const SoundTrack&)>& facts_of) const {
  Report& report = tracks_[0]->setup().report;
  sound_.report_repairs(report);
  std::vector<std::string> numbers;
  for (const SoundTrack* track : tracks_) {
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
