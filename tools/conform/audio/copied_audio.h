#pragma once

#include "audio/audio_settings.h"
#include "output/track.h"

namespace tsm::conform {

/// Audio that needs no change, and so is spared a lossy generation.
class CopiedAudio final : public PacketTrack {
 public:
  /// `untouched` asks for a copy even into another kind of container.
  static bool will_do(const TrackSetup& setup, const AudioSettings& settings, bool untouched);

  explicit CopiedAudio(const TrackSetup& setup);

  [[nodiscard]] std::string description() const override { return "copy"; }
  void write(Packet packet) override;

 private:
  TrackSetup setup_;
  const AVStream* track_ = nullptr;
  bool hides_priming_ = false;
};

}  // namespace tsm::conform
