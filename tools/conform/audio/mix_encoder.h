#pragma once

#include "audio/audio_track.h"
#include "audio/peak_control.h"
#include "audio/stretched_audio.h"
#include "common/report.h"

namespace tsm::conform {

/// Turns the tracks of a mix into packets, on threads of its own and a bounded way ahead of the muxer.
class MixEncoder {
 public:
  /// `cores` is its share of the machine. The plan must outlive it.
  MixEncoder(const Plan& plan, const Mix& mix, int cores);
  ~MixEncoder();

  /// Finds the highest peak first, if all the audio is to be lowered. That costs a second stretch.
  void start(Report& progress);
  /// Null at the end. A packet's stream index is the place of its track in the mix. Throws what the threads
  /// failed with.
  Packet read();

  /// After the end: what happened to the track at this place in the mix.
  AudioOutcome conclude(std::size_t track, Notes& notes) const;

 private:
  /// A track that is written.
  struct Written {
    Written(const TrackPlan& plan, const FilePlan& file, std::int64_t start, AudioTrack::Outlet outlet);

    AudioTrack track;
    TrackMeter meter;
  };

  void measure_peaks(Report& progress);
  void encode();
  void distribute(const Samples& samples);

  MixTracks tracks_;
  bool linked_;
  StretchedAudio audio_;
  int encoders_;
  PacketQueue encoded_;
  /// By the place in the mix.
  std::map<std::size_t, Written> written_;
  /// Nothing where the samples pass unchanged.
  std::optional<PeakControl> peaks_;
  std::int64_t position_;

  Packets batch_;
  std::size_t read_of_batch_ = 0;
  std::jthread encoding_;
};

/// What the settings ask to be measured of a track that is copied.
Measures measure_copied_track(const TrackPlan& track);

}  // namespace tsm::conform
