#include "audio/copied_audio.h"

#include "output/labels.h"

namespace tsm::conform {

bool CopiedAudio::will_do(const TrackSetup& setup, const AudioSettings& settings, bool untouched) {
  using enum Container::Family;
  const Container& container = setup.output.container();
  const Input& input = setup.file.input();
  const AVCodecParameters& codec = *setup.source.codecpar;
  const bool unchanged = setup.timeline.keeps_speed() && settings.semitones == 0 && settings.codec.empty() &&
                         settings.bit_rate == 0 && settings.peaks.value_or(Peaks::leave) == Peaks::leave &&
                         !settings.after_stretch &&
                         (settings.sample_rate == 0 || settings.sample_rate == codec.sample_rate);
  // Each kind of container has its own way to hide priming.
  const bool starts_in_time = codec.codec_id == AV_CODEC_ID_OPUS || setup.survey.start >= Time();
  const bool same_kind = (container.family == mp4 && input.is_mp4()) ||
                         (container.family == matroska && input.is_matroska() && starts_in_time) ||
                         (container.family == transport_stream && input.is_mpeg_stream());
  const bool fits = untouched ? container.family != mxf && container.family != audio_only
                              : same_kind && setup.timeline.lead == Time();
  // PCM loses nothing on the long way, which keeps the places of its channels.
  const bool has_order =
      input.apple_layout(setup.source.index) != nullptr || !input.channel_order(setup.source.index).empty();
  return unchanged && fits && !has_order && container.holds(codec);
}

CopiedAudio::CopiedAudio(const TrackSetup& setup) : setup_(setup) {
  const Container& container = setup.output.container();
  const AVCodecParameters& codec = *setup.source.codecpar;
  AVStream& track = setup.output.add_track(codec, setup.source.time_base);
  copy_labels(setup.source, track, container);
  track_ = &track;
  hides_priming_ =
      container.hides_priming(codec.codec_id) || (matroska_muxer_adds_delay && codec.initial_padding > 0);
}

void CopiedAudio::write(Packet packet) {
  for (std::int64_t* time : {&packet->pts, &packet->dts}) {
    if (*time != AV_NOPTS_VALUE) *time += to_ticks(setup_.timeline.lead, packet->time_base);
  }
  // Moved up to time 0, it would make all the rest late.
  const bool priming = packet->pts != AV_NOPTS_VALUE && 2 * packet->pts + packet->duration < 0;
  if (!priming || hides_priming_) setup_.output.write(*track_, std::move(packet));
}

}  // namespace tsm::conform
