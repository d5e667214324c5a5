#pragma once

#include <memory>
#include <vector>

#include "audio/audio_group.h"
#include "audio/track_groups.h"
#include "output/packet_feed.h"
#include "output/read_back.h"
#include "output/wave_chunks.h"

namespace tsm::conform {

/// What one file gives to the output.
struct Part {
  const Source* source = nullptr;
  Timeline timeline;
  AudioSettings audio;
  /// The numbers of its tracks to take.
  std::vector<int> tracks;
  GroupChoice together{};
  /// Whether to copy its audio wherever the container holds it.
  bool untouched = false;
  /// If not empty: the language of its audio and subtitles, and the title of its audio.
  std::string language{};
  std::string title{};
};

/// Converts the tracks of one or more files into a staged file. The first part gives the chapters and tags,
/// and only its tracks play by default.
class Conversion {
 public:
  /// Plans each track, and says what will be done. `cores` is how many to plan for.
  Conversion(std::vector<Part> parts, const Container& container, const StagedFile& file, int cores,
             Report& report);

  /// Of the last part, with any room that was made for hidden frames.
  [[nodiscard]] const Timeline& timeline() const { return parts_.back().timeline; }
  void run();
  /// The tracks written and the change in length.
  [[nodiscard]] std::string summary() const;

 private:
  void check_tracks_fit() const;
  void make_room_for_hidden_frames();
  void plan_part(const Part& part);
  void plan_track(const Part& part, const AVStream& source, PacketFeed& feed);
  std::string add_track(const Part& part, const TrackSetup& setup, PacketFeed& feed);
  void plan_labels();
  void write_packets();

  std::vector<Part> parts_;
  const StagedFile& file_;
  int cores_;
  Report& report_;
  Output output_;
  /// Where the output ends.
  Time length_{};

  std::deque<AudioTrack> audio_tracks_;
  std::vector<std::unique_ptr<PacketFeed>> packet_feeds_;
  std::vector<std::unique_ptr<AudioGroup>> audio_groups_;
  std::optional<WaveChunks> wave_chunks_;
  /// By output track.
  std::vector<TrackOrigin> origins_;
  std::vector<Json*> track_facts_;
};

}  // namespace tsm::conform
