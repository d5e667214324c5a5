#pragma once

#include "output/labels.h"
#include "output/track.h"
#include "sound/sound_settings.h"

namespace tsm::conform {

/// Sound that needs no change, and so is spared a lossy generation.
class CopiedSound final : public PacketTrack {
 public:
  static bool will_do(const TrackSetup& setup, const SoundSettings& settings) {
    const bool unchanged = setup.timeline.keeps_speed() && setup.timeline.lead == Time() &&
                           settings.semitones == 0 && settings.codec.empty();
    // Each kind of container has its own way to hide priming.
    const Container::Family family = setup.output.container().family;
    const bool opus = setup.source.codecpar->codec_id == AV_CODEC_ID_OPUS;
    const bool same_kind = family == Container::Family::mp4
                               ? setup.input.is_mp4()
                               : family == Container::Family::matroska && setup.input.is_matroska() &&
                                     (opus || setup.survey.start >= Time());
    return unchanged && same_kind && setup.output.container().holds(*setup.source.codecpar);
  }

  explicit CopiedSound(const TrackSetup& setup)
      : output_(setup.output), track_(output_.add_track(*setup.source.codecpar, setup.source.time_base)) {
    copy_labels(setup.source, track_, output_.container());
  }

  [[nodiscard]] std::string description() const override { return "copy"; }
  void write(Packet packet) override { output_.write(track_, std::move(packet)); }

 private:
  Output& output_;
  AVStream& track_;
};

}  // namespace tsm::conform
