#pragma once

#include <memory>
#include <vector>

#include "options.h"
#include "output/read_back.h"
#include "output/track.h"
#include "sound/sound_track.h"

namespace tsm::conform {

/// Converts one film or sound file into a staged file.
class Conversion {
 public:
  /// Checks the input, plans each track, and says what will be done.
  Conversion(const Options& options, const Container& container, const StagedFile& file, Report& report);

  [[nodiscard]] const Timeline& timeline() const { return timeline_; }
  void run();
  /// The tracks written and the change in length.
  [[nodiscard]] std::string summary() const;

 private:
  void make_room_for_hidden_frames();
  void plan_track(const AVStream& source);
  std::string add_track(const TrackSetup& setup);
  [[nodiscard]] int count_of(TrackKind kind) const;
  void write_packets();
  void write_sound_until(Time time);

  const Options& options_;
  const StagedFile& file_;
  Report& report_;
  Survey survey_;
  Input input_;
  Timeline timeline_;
  Output output_;

  /// By input track; null for those that are not converted packet by packet.
  std::vector<std::unique_ptr<PacketTrack>> packet_tracks_;
  std::vector<std::unique_ptr<SoundTrack>> sound_tracks_;
  /// By output track.
  std::vector<const AVStream*> sources_;
};

}  // namespace tsm::conform
