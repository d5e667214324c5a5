#pragma once

#include "output/track.h"
#include "sound/sound_settings.h"

namespace tsm::conform {

/// Sound that needs no change, and so is spared a lossy generation.
class CopiedSound final : public PacketTrack {
 public:
  /// `untouched` asks for a copy even into another kind of container.
  static bool will_do(const TrackSetup& setup, const SoundSettings& settings, bool untouched);

  explicit CopiedSound(const TrackSetup& setup);

  [[nodiscard]] std::string description() const override { return "copy"; }
  void write(Packet packet) override;

 private:
  TrackSetup setup_;
  const AVStream* track_ = nullptr;
  bool hides_priming_ = false;
};

}  // namespace tsm::conform
