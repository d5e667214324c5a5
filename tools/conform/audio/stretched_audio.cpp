#include "audio/stretched_audio.h"

#include <algorithm>

#include "common/failure.h"
#include "tsm/pitch_shifter.h"
#include "tsm/stretcher.h"
#include "tsm_private/processor_chain.h"

namespace tsm::conform {
namespace {

/// How far each thread may be ahead of the next.
constexpr std::size_t blocks_ahead = 8;

int own_rate_of(const TrackPlan& track) {
  return decodable_audio(*track.part->source, track.source->index).format.sample_rate;
}

/// Where the pitch follows the speed, one resampling changes the sample rate as well. From 48048 Hz at 24 fps
/// to 48000 Hz at 23.976, that leaves every sample as it is.
int stretching_rate_for(const TrackPlan& track) {
  const AudioSettings& settings = track.part->audio;
  const int own = own_rate_of(track);
  const int wanted = track.audio().encoding.format.sample_rate;
  const bool one_step = settings.pitch_follows_speed && settings.semitones == 0 && track.timeline().even() &&
                        own >= std::max(min_sample_rate, wanted / 2) &&
                        own <= std::min(max_sample_rate, 2 * wanted);
  return one_step ? own : wanted;
}

int decoding_rate_for(const TrackPlan& track) {
  const int own = own_rate_of(track);
  return track.part->audio.restores() && own >= min_sample_rate && own <= max_sample_rate
             ? own
             : stretching_rate_for(track);
}

template <class Kind, class Settings>
std::unique_ptr<Processor> make_processor(Format format, const Settings& settings, bool linked) {
  auto processor = std::make_unique<Kind>(format, settings);
  if (linked) processor->link_channels();
  return processor;
}

/// The stretcher, the pitch shifter or, to resample and shift as well, one after the other.
std::vector<std::unique_ptr<Processor>> processors_for(Format format, Ratio tempo, const TimeMap& map,
                                                       const AudioSettings& settings, bool linked) {
  std::vector<std::unique_ptr<Processor>> processors;
  PitchSettings shifting;
  shifting.shift.pitch = std::exp2(settings.semitones / 12);
  if (settings.make_stretcher) {
    processors.push_back(settings.make_stretcher(format, tempo, map));
  } else if (settings.pitch_follows_speed || settings.semitones == 0) {
    StretchSettings stretching;
    stretching.tempo = tempo;
    stretching.time_map = map;
    if (settings.pitch_follows_speed) stretching.method = StretchMethod::resample;
    processors.push_back(make_processor<Stretcher>(format, stretching, linked));
  } else {
    shifting.shift.tempo = tempo;
    shifting.time_map = map;
  }
  if (settings.semitones != 0) processors.push_back(make_processor<PitchShifter>(format, shifting, linked));
  return processors;
}

}  // namespace

StretchedAudio::StretchedAudio(const MixTracks& tracks, bool linked)
    : tracks_(tracks),
      timeline_(tracks[0]->timeline()),
      settings_(tracks[0]->part->audio),
      sample_rate_(tracks[0]->audio().encoding.format.sample_rate),
      stretching_rate_(stretching_rate_for(*tracks[0])),
      reader_(tracks, decoding_rate_for(*tracks[0])),
      decoded_(blocks_ahead),
      stretched_(blocks_ahead) {
  const int channels = reader_.format().channels;
  try {
    processors_ =
        processors_for({stretching_rate_, channels}, timeline_.tempo * Ratio(stretching_rate_, sample_rate_),
                       timeline_.map, settings_, linked);
    if (settings_.restores()) {
      restoration_.emplace(reader_.format(), settings_, reader_.ranges(),
                           [this](Samples samples) { send_decoded(std::move(samples)); });
    }
  } catch (const std::invalid_argument& error) {
    throw Failure(track_name(*tracks[0]->source) + " cannot be converted: " + error.what());
  }
  if (decoding_rate() != stretching_rate_)
    resampler_.emplace(AudioFormat{decoding_rate(), channels}, AudioFormat{stretching_rate_, channels});
  const Time start = to_time(reader_.first_frame(), {1, decoding_rate()});
  for (const TrackPlan* track : tracks) {
    meters_.emplace_back(track->audio().encoding.format.at_rate(decoding_rate()),
                         TimeSpan{start, track->survey().shown_end},
                         track->output ? settings_ : AudioSettings());
  }
}

StretchedAudio::~StretchedAudio() { abandon(); }

void StretchedAudio::abandon() {
  decoded_.abandon();
  stretched_.abandon();
}

std::int64_t StretchedAudio::output_frame(std::int64_t decoded_frame) const {
  return to_ticks(timeline_.earliest(to_time(decoded_frame, {1, decoding_rate()})), {1, sample_rate_});
}

std::int64_t StretchedAudio::first_frame() const {
  return settings_.after_stretch ? 0 : output_frame(reader_.first_frame());
}

std::int64_t StretchedAudio::first_frame(std::size_t track) const {
  return settings_.after_stretch ? 0 : output_frame(reader_.first_frame(track));
}

std::int64_t StretchedAudio::end_frame(std::size_t track) const {
  const std::int64_t end = reader_.end_frame(track);
  return settings_.after_stretch || end == INT64_MAX ? INT64_MAX : output_frame(end);
}

void StretchedAudio::start() {
  decoding_ = std::jthread([this] { decoded_.feed([this] { decode(); }); });
  stretching_ = std::jthread([this] { stretched_.feed([this] { stretch(); }); });
}

void StretchedAudio::decode() {
  for (Samples samples = reader_.read(); !samples.empty(); samples = reader_.read()) {
    for (std::size_t track = 0; track < meters_.size(); ++track) {
      if (meters_[track].active()) meters_[track].add(channels_of(samples, channels(track)));
    }
    restoration_ ? restoration_->write(std::move(samples)) : send_decoded(std::move(samples));
  }
  if (restoration_) restoration_->finish();
  if (resampler_) decoded_.send(resampler_->to_samples(nullptr, 0));
}

void StretchedAudio::send_decoded(Samples samples) {
  if (resampler_) {
    const auto* bytes = reinterpret_cast<const std::uint8_t*>(samples.data());
    samples = resampler_->to_samples(&bytes, static_cast<int>(samples.size()) / format().channels);
  }
  decoded_.send(std::move(samples));
}

void StretchedAudio::stretch() {
  const auto block = static_cast<std::int64_t>(block_seconds * sample_rate_);
  std::vector<std::unique_ptr<AudioEffect>> effects;
  const std::vector<ChannelRange>& ranges = reader_.ranges();
  for (const TrackPlan* track : tracks_) {
    effects.push_back(
        settings_.after_stretch
            ? settings_.after_stretch(*track->source, track->audio().encoding.format.as_float(), timeline_)
            : nullptr);
  }
  const auto pass_on = [&](Samples samples) {
    stop_if_interrupted();
    for (std::size_t track = 0; track < effects.size(); ++track) {
      if (!effects[track]) continue;
      Samples own = channels_of(samples, ranges[track]);
      effects[track]->apply(own);
      put_channels(own, ranges[track], samples);
    }
    stretched_.send(std::move(samples));
  };
  for (std::int64_t silence = output_frame(reader_.first_frame()) - first_frame(); silence > 0;
       silence -= block)
    pass_on(Samples(std::min(silence, block) * format().channels));

  std::vector<Processor*> stages;
  stages.reserve(processors_.size());
  for (const auto& processor : processors_) stages.push_back(processor.get());
  ProcessorChain chain(format(), stages);
  chain.reset_at(av_rescale(reader_.first_frame(), stretching_rate_, decoding_rate()));
  BlockRunner runner(chain, format(), pass_on);
  while (const auto samples = decoded_.receive()) runner.write(*samples);
  runner.finish();

  Interleaver tails(ranges, [&](std::size_t track) {
    Samples tail = effects[track] ? effects[track]->tail() : Samples();
    return tail.empty() ? std::nullopt : std::optional(std::move(tail));
  });
  for (Samples samples = tails.read(block); !samples.empty(); samples = tails.read(block))
    stretched_.send(std::move(samples));
}

void StretchedAudio::describe(std::size_t track, AudioOutcome& outcome, Notes& notes) const {
  reader_.report_repairs(track, notes);
  outcome.before = meters_[track].finish();
  if (restoration_) restoration_->describe(track, outcome);
}

}  // namespace tsm::conform
