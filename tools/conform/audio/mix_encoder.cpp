#include "audio/mix_encoder.h"

#include <algorithm>

#include "common/failure.h"
#include "common/text.h"

namespace tsm::conform {
namespace {

/// How many blocks of each track's packets may wait for the muxer.
constexpr std::size_t batches_ahead = 16;

/// The true-peak limit of EBU R 128, and by how much meters disagree about a master that meets it, in dB.
constexpr double r128_ceiling_db = -1;
constexpr double meter_tolerance_db = 0.3;
/// Lossy coding moves peaks, so its input stays this much lower, in dB.
constexpr double lossy_headroom_db = 1;

MixTracks tracks_of(const Plan& plan, const Mix& mix) {
  MixTracks tracks;
  for (const TrackIndex index : mix.tracks) tracks.push_back(&plan[index]);
  return tracks;
}

bool is_float(AVSampleFormat format) {
  return av_get_packed_sample_fmt(format) == AV_SAMPLE_FMT_FLT ||
         av_get_packed_sample_fmt(format) == AV_SAMPLE_FMT_DBL;
}

bool is_lossy(const TrackPlan* track) { return track->output && track->audio().encoding.bits == 0; }

/// Floating point holds any peak.
bool can_clip(const TrackPlan* track) {
  return track->output && (is_lossy(track) || !is_float(track->audio().encoding.format.sample_format));
}

const AudioFormat& source_format(const TrackPlan* track) {
  return decodable_audio(*track->part->source, track->source->index).format;
}

bool keeps_its_samples(const TrackPlan* track) {
  const AudioSettings& settings = track->part->audio;
  const Timeline& timeline = track->timeline();
  const Ratio rates(source_format(track).sample_rate, track->audio().encoding.format.sample_rate);
  const bool same_samples = settings.pitch_follows_speed && timeline.even()
                                ? timeline.tempo * rates == Ratio()
                                : timeline.tempo == Ratio() && rates == Ratio();
  return same_samples && timeline.steady() && !settings.have_effects() && !is_lossy(track);
}

/// Looks at the input of the first `length` of the output, and a little beyond.
bool meets_r128_ceiling(const MixTracks& tracks, int sample_rate, Time length) {
  MixReader reader(tracks, sample_rate);
  PeakMeter meter(reader.format());
  const auto within = [&] { return meter.highest() <= r128_ceiling_db + meter_tolerance_db; };
  std::int64_t frame = reader.first_frame();
  const auto output_time = [&] { return tracks[0]->timeline().earliest(to_time(frame, {1, sample_rate})); };
  const Time end = output_time() + length + std::chrono::seconds(1);
  while (within() && output_time() < end) {
    const Samples samples = reader.read();
    if (samples.empty()) break;
    meter.add(samples);
    frame += std::ssize(samples) / reader.format().channels;
  }
  meter.finish();
  return within();
}

/// Nothing where no peak can be too high.
std::optional<PeakPolicy> peak_policy(const MixTracks& tracks, int decoding_rate) {
  const AudioSettings& settings = tracks[0]->part->audio;
  const bool unchanged = std::ranges::all_of(tracks, keeps_its_samples);
  const bool from_floats = std::ranges::any_of(
      tracks, [](const TrackPlan* track) { return is_float(source_format(track).sample_format); });
  if (unchanged && !from_floats && !settings.peaks && !settings.ceiling_db) return std::nullopt;

  const bool lossy = std::ranges::any_of(tracks, is_lossy);
  const bool limits = settings.ceiling_db || std::ranges::any_of(tracks, can_clip);
  PeakPolicy policy{settings.peaks.value_or(limits ? Peaks::limit : Peaks::leave),
                    settings.ceiling_db.value_or(lossy ? -lossy_headroom_db : LimiterSettings().ceiling_db)};
  if (unchanged || settings.ceiling_db || settings.peaks == Peaks::leave) return policy;
  policy.input_is_compliant = [=](Time length) { return meets_r128_ceiling(tracks, decoding_rate, length); };
  policy.strict_ceiling_db = r128_ceiling_db - (lossy ? lossy_headroom_db : 0);
  return policy;
}

}  // namespace

MixEncoder::Written::Written(const TrackPlan& plan, const FilePlan& file, std::int64_t start,
                             AudioTrack::Outlet outlet)
    : track(plan, file, start, outlet),
      meter(plan.audio().encoding.format,
            {to_time(start, {1, plan.audio().encoding.format.sample_rate}), plan.span.end},
            plan.part->audio) {}

MixEncoder::MixEncoder(const Plan& plan, const Mix& mix, int cores)
    : tracks_(tracks_of(plan, mix)),
      linked_(mix.linked),
      audio_(tracks_, linked_),
      // Pieces of several tracks would be too far apart in the queue to interleave.
      encoders_(tracks_.size() == 1 ? TrackEncoder::encoders_for(tracks_[0]->audio().encoding, cores) : 1),
      encoded_(encoders_ > 1 ? encoders_ : batches_ahead * tracks_.size()),
      position_(audio_.first_frame()) {
  for (std::size_t place = 0; place < tracks_.size(); ++place) {
    const TrackPlan& track = *tracks_[place];
    if (!track.output) continue;
    // The files of a mix share one timeline, but each makes its own room for hidden frames.
    const std::int64_t lead =
        to_ticks(track.timeline().lead - tracks_[0]->timeline().lead, {1, audio_.format().sample_rate});
    written_.try_emplace(place, track, plan.files[mix.tracks[place].file], audio_.first_frame(place) + lead,
                         AudioTrack::Outlet{encoded_, static_cast<int>(place), encoders_});
  }
  if (auto policy = peak_policy(tracks_, audio_.decoding_rate()))
    peaks_.emplace(audio_.format(), std::move(*policy),
                   [this](const Samples& samples) { distribute(samples); });
}

MixEncoder::~MixEncoder() {
  audio_.abandon();
  encoded_.abandon();
}

void MixEncoder::start(Report& progress) {
  if (tracks_[0]->part->audio.peaks == Peaks::lower) measure_peaks(progress);
  audio_.start();
  encoding_ = std::jthread([this] { encoded_.feed([this] { encode(); }); });
}

void MixEncoder::measure_peaks(Report& progress) {
  if (!peaks_) return;
  const Format format = audio_.format();
  const double samples_in_all =
      to_seconds(tracks_[0]->timeline()(tracks_[0]->survey().end)) * format.sample_rate * format.channels;
  StretchedAudio trial(tracks_, linked_);
  trial.start();
  progress.begin(print("Measuring track %d", tracks_[0]->source->index));
  for (double measured = 0; const auto samples = trial.read();) {
    peaks_->measure(*samples);
    measured += static_cast<double>(samples->size());
    progress.progress(measured / samples_in_all);
  }
  peaks_->finish_measuring();
}

void MixEncoder::encode() {
  while (auto samples = audio_.read()) peaks_ ? peaks_->write(std::move(*samples)) : distribute(*samples);
  if (peaks_) peaks_->finish();
  for (auto& [place, written] : written_) written.track.end();
}

/// Gives each track its channels, from its own start to its own end.
void MixEncoder::distribute(const Samples& samples) {
  const auto give = [](Written& written, std::span<const float> own) {
    written.meter.add(own);
    written.track.write(own);
  };
  if (tracks_.size() == 1) return give(written_.at(0), samples);
  const std::int64_t end = position_ + std::ssize(samples) / audio_.format().channels;
  for (auto& [place, written] : written_) {
    const std::int64_t from = std::max(position_, audio_.first_frame(place));
    const std::int64_t until = std::min(end, audio_.end_frame(place));
    if (from >= until) continue;
    const ChannelRange range = audio_.channels(place);
    const Samples own = channels_of(samples, range);
    give(written, std::span(own).subspan((from - position_) * range.count, (until - from) * range.count));
  }
  position_ = end;
}

Packet MixEncoder::read() {
  while (read_of_batch_ == batch_.size()) {
    auto next = encoded_.receive();
    if (!next) return nullptr;
    batch_ = next->get();
    read_of_batch_ = 0;
  }
  return std::move(batch_[read_of_batch_++]);
}

AudioOutcome MixEncoder::conclude(std::size_t track, Notes& notes) const {
  AudioOutcome outcome;
  if (!written_.contains(track)) return outcome;
  audio_.describe(track, outcome, notes);
  written_.at(track).track.report_losses(notes);
  outcome.after = written_.at(track).meter.finish();
  if (peaks_) outcome.peaks = peaks_->outcome();
  if (outcome.peaks && outcome.peaks->samples_over > 0 && can_clip(tracks_[track])) {
    notes.warn((tracks_.size() > 1 ? "the mix with " : "") + track_name(*tracks_[track]->source) + ": " +
               counted(outcome.peaks->samples_over, "sample") + " beyond full scale will be cut off");
  }
  return outcome;
}

Measures measure_copied_track(const TrackPlan& track) {
  const std::optional<SourceAudio>& audio = track.survey().audio;
  if (!audio) return {};
  TrackMeter meter(audio->format, {std::max(audio->start, Time()), track.survey().shown_end},
                   track.part->audio);
  if (!meter.active()) return {};
  AudioDecoder decoder(*track.part->source, track.source->index);
  for (AudioReader reader(decoder, audio->format); const auto samples = reader.read();) meter.add(*samples);
  return meter.finish();
}

}  // namespace tsm::conform
