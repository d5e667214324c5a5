#include "plan/audio_plan.h"

#include "common/failure.h"
#include "common/text.h"
#include "plan/encoding_choice.h"

namespace tsm::conform {
namespace {

/// WAV's order has no names for some places of 7.1 and beyond, or of the mono tracks that make them up.
bool is_better_left_in_order(const ChannelOrder& order) { return order.size() < 2 || order.size() > 6; }

bool can_be_copied(const TrackSetup& setup, const Part& part) {
  const AudioSettings& settings = part.audio;
  const Container& container = setup.container;
  const Input& input = setup.file.input();
  const AVCodecParameters& codec = *setup.source.codecpar;
  const bool unchanged = setup.timeline.keeps_speed() && !settings.have_effects() && settings.codec.empty() &&
                         settings.bit_rate == 0 && settings.peaks.value_or(Peaks::leave) == Peaks::leave &&
                         !settings.ceiling_db && setup.file.sequel_starts().empty() &&
                         (settings.sample_rate == 0 || settings.sample_rate == codec.sample_rate);
  // Each family of containers has its own way to hide priming.
  const bool fits = part.untouched ? !container.frame_wrapped && !container.audio_only()
                                   : container.is_kind_of(input) && setup.timeline.lead == Time() &&
                                         container.keeps_start_of_copy(codec.codec_id, setup.survey.start);
  // PCM loses nothing by being decoded, and that keeps the places of its channels.
  const bool has_order =
      input.apple_layout(setup.source.index) != nullptr || !input.channel_order(setup.source.index).empty();
  return unchanged && fits && !has_order && container.holds(codec);
}

AudioPlan plan_encoding(const TrackSetup& setup, const AudioSettings& settings, TrackHeader& header) {
  const SourceAudio& audio = decodable_audio(setup.file, setup.source.index);
  AudioPlan plan{choose_encoding(setup, audio, settings)};
  const AudioFormat& format = plan.encoding.format;
  if (format.sample_rate < min_sample_rate || format.sample_rate > max_sample_rate ||
      format.channels > max_channels) {
    throw Failure(print(
        "%s cannot be converted: the limits are %d to %d Hz, which --sample-rate can meet, and %d channels",
        track_name(setup.source).c_str(), min_sample_rate, max_sample_rate, max_channels));
  }
  header.time_base = {1, format.sample_rate};
  for (const DialogueLevel& level : audio.dialogue_levels)
    plan.encoding.dialogue_levels.push_back(
        {to_ticks(setup.timeline(level.from), header.time_base), level.decibels});

  const Encoder encoder(plan.encoding);
  plan.priming = encoder.priming();
  plan.packet_frames = encoder.packet_frames();
  header.codec = encoder.parameters();
  // FFmpeg 6 and later would state it in Matroska, where only some players then heed it.
  if (!setup.container.hides_priming(header.codec->codec_id, true)) header.codec->initial_padding = 0;

  const Input& input = setup.file.input();
  const AppleLayout* layout = input.apple_layout(setup.source.index);
  plan.keeps_channel_order =
      layout != nullptr && is_better_left_in_order(input.channel_order(setup.source.index)) &&
      is_pcm(header.codec->codec_id) && setup.container.states_layout(*header.codec, layout->bytes);
  if (plan.keeps_channel_order)
    header.apple_layout = layout->bytes.substr(0, AppleLayout::size_with_list(plan.encoding.format.channels));
  return plan;
}

/// Whatever lies before time 0 is left out.
TimeSpan span_of_decoded(const TrackSetup& setup) {
  const Time start = std::max(setup.survey.audio ? setup.survey.audio->start : setup.survey.start, Time());
  return {setup.timeline.earliest(start), setup.timeline.earliest(std::max(setup.survey.shown_end, start))};
}

}  // namespace

void plan_audio(const TrackSetup& setup, TrackPlan& track, TrackHeader& header) {
  const Part& part = *track.part;
  if (!can_be_copied(setup, part)) {
    track.treatment = plan_encoding(setup, part.audio, header);
    track.span = span_of_decoded(setup);
    if (part.audio.after_stretch || setup.container.audio_only()) track.span.start = Time();
    return;
  }
  const AVCodecParameters& codec = *setup.source.codecpar;
  header.codec = copy_of(codec);
  header.time_base = setup.source.time_base;
  track.treatment = AudioCopy{setup.container.hides_priming(codec.codec_id, true) ||
                              (matroska_muxer_adds_delay && codec.initial_padding > 0)};
  track.span = {setup.timeline(setup.survey.start), setup.timeline(setup.survey.shown_end)};
}

bool is_all_cut(const TrackSetup& setup) {
  const TimeSpan span = span_of_decoded(setup);
  return !setup.timeline.even() && span.end <= span.start;
}

AudioPlan plan_unwritten_audio(const SourceAudio& audio, int sample_rate) {
  AudioPlan plan;
  plan.encoding.format = {sample_rate, audio.format.channels, audio.format.channel_mask};
  return plan;
}

}  // namespace tsm::conform
