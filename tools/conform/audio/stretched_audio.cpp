#include "audio/stretched_audio.h"

#include <algorithm>

#include "audio/processor_chain.h"
#include "common/failure.h"
#include "tsm/pitch_shifter.h"
#include "tsm/stretcher.h"

namespace tsm::conform {
namespace {

/// How far each thread may be ahead of the next.
constexpr std::size_t blocks_ahead = 8;

/// Where the pitch follows the speed, one resampling changes the sample rate as well. From 48048 Hz at 24 fps
/// to 48000 Hz at 23.976, that leaves every sample as it is.
int input_rate_for(const AudioTrack& track, const AudioSettings& settings) {
  const int own = track.audio().format.sample_rate;
  const int wanted = track.encoding().format.sample_rate;
  const bool one_step = settings.pitch_follows_speed && settings.semitones == 0 &&
                        track.setup().timeline.even() && own >= std::max(min_sample_rate, wanted / 2) &&
                        own <= std::min(max_sample_rate, 2 * wanted);
  return one_step ? own : wanted;
}

/// The stretcher, the pitch shifter or, to resample and shift as well, one after the other.
std::vector<std::unique_ptr<Processor>> processors_for(Format format, Ratio tempo, const TimeMap& map,
                                                       const AudioSettings& settings) {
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
    processors.push_back(std::make_unique<Stretcher>(format, stretching));
  } else {
    shifting.shift.tempo = tempo;
    shifting.time_map = map;
  }
  if (settings.semitones != 0) processors.push_back(std::make_unique<PitchShifter>(format, shifting));
  return processors;
}

AudioFormat at_rate(AudioFormat format, int sample_rate) {
  format.sample_rate = sample_rate;
  return format;
}

}  // namespace

StretchedAudio::Member::Member(const AudioTrack& track, int sample_rate, ChannelRange range)
    : output_format(track.encoding().format.as_float()),
      channels(range),
      decoder(track.setup().file, track.setup().source.index, track.keeps_channel_order()),
      reader(decoder, at_rate(output_format, sample_rate)),
      start(to_ticks(reader.start(), {1, sample_rate})) {}

StretchedAudio::StretchedAudio(std::span<AudioTrack* const> tracks, const AudioSettings& settings)
    : timeline_(tracks[0]->setup().timeline),
      settings_(settings),
      format_{tracks[0]->encoding().format.sample_rate, 0},
      input_rate_(input_rate_for(*tracks[0], settings)),
      decoded_(blocks_ahead),
      stretched_(blocks_ahead) {
  for (const AudioTrack* track : tracks) format_.channels += track->encoding().format.channels;
  try {
    processors_ =
        processors_for({input_rate_, format_.channels},
                       timeline_.tempo * Ratio(input_rate_, format_.sample_rate), timeline_.map, settings);
  } catch (const std::invalid_argument& error) {
    throw Failure(track_name(tracks[0]->setup().source) + " cannot be converted: " + error.what());
  }
  for (int channel = 0; const AudioTrack* track : tracks) {
    const ChannelRange range{channel, track->encoding().format.channels, format_.channels};
    first_input_frame_ =
        std::min(first_input_frame_, members_.emplace_back(*track, input_rate_, range).start);
    channel += range.count;
  }
  if (!settings.after_stretch) first_frame_ = output_frame(first_input_frame_);
}

StretchedAudio::~StretchedAudio() { abandon(); }

void StretchedAudio::abandon() {
  decoded_.abandon();
  stretched_.abandon();
}

std::int64_t StretchedAudio::output_frame(std::int64_t input_frame) const {
  return to_ticks(timeline_.earliest(to_time(input_frame, {1, input_rate_})), {1, format_.sample_rate});
}

std::int64_t StretchedAudio::first_frame(std::size_t track) const {
  return settings_.after_stretch ? 0 : output_frame(members_[track].start);
}

std::int64_t StretchedAudio::end_frame(std::size_t track) const {
  const std::int64_t end = members_[track].early_end;
  return settings_.after_stretch || end == INT64_MAX ? INT64_MAX : output_frame(end);
}

void StretchedAudio::start() {
  decoding_ = std::jthread([this] { decoded_.feed([this] { decode(); }); });
  stretching_ = std::jthread([this] { stretched_.feed([this] { stretch(); }); });
}

void StretchedAudio::decode() {
  const auto block = static_cast<std::int64_t>(block_seconds * input_rate_);
  std::vector<ChannelRange> ranges;
  for (Member& member : members_) {
    ranges.push_back(member.channels);
    member.position = first_input_frame_;
  }
  Interleaver tracks(ranges, [&](std::size_t track) {
    Member& member = members_[track];
    const std::int64_t silence = std::min(member.start - member.position, block);
    auto samples = silence > 0 ? Samples(silence * member.channels.count) : member.reader.read();
    if (samples) member.position += std::ssize(*samples) / member.channels.count;
    return samples;
  });
  std::int64_t position = first_input_frame_;
  for (Samples samples = tracks.read(block); !samples.empty(); samples = tracks.read(block)) {
    position += std::ssize(samples) / format_.channels;
    for (Member& member : members_) {
      if (member.position < position) member.early_end = member.position;
    }
    decoded_.send(std::move(samples));
  }
}

void StretchedAudio::stretch() {
  const auto block = static_cast<std::int64_t>(block_seconds * format_.sample_rate);
  std::vector<std::unique_ptr<AudioEffect>> effects;
  std::vector<ChannelRange> ranges;
  for (const Member& member : members_) {
    effects.push_back(settings_.after_stretch
                          ? settings_.after_stretch(member.decoder.stream(), member.output_format, timeline_)
                          : nullptr);
    ranges.push_back(member.channels);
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
  for (std::int64_t silence = output_frame(first_input_frame_) - first_frame_; silence > 0; silence -= block)
    pass_on(Samples(std::min(silence, block) * format_.channels));

  std::vector<Processor*> stages;
  for (const auto& processor : processors_) stages.push_back(processor.get());
  stages.front()->reset_at(first_input_frame_);
  ProcessorChain chain(stages, format_, pass_on);
  while (const auto samples = decoded_.receive()) chain.write(*samples);
  chain.finish();

  Interleaver tails(ranges, [&](std::size_t track) {
    Samples tail = effects[track] ? effects[track]->tail() : Samples();
    return tail.empty() ? std::nullopt : std::optional(std::move(tail));
  });
  for (Samples samples = tails.read(block); !samples.empty(); samples = tails.read(block))
    stretched_.send(std::move(samples));
}

void StretchedAudio::report_repairs(Report& report) const {
  for (const Member& member : members_) member.reader.report_repairs(report);
}

}  // namespace tsm::conform
