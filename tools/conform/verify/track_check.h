#pragma once

#include <memory>

#include "plan/plan.h"

namespace tsm::conform {

/// Tracks are interleaved no more loosely than this, and a seek lands no further from its target.
inline constexpr Time interleaving_margin = std::chrono::seconds(2);

/// Compares one track of a finished file with its plan, as its packets are read back. Each function throws a
/// Failure that says what is wrong. Times are those of the plan.
class TrackCheck {
 public:
  TrackCheck() = default;
  TrackCheck(const TrackCheck&) = delete;
  TrackCheck& operator=(const TrackCheck&) = delete;
  virtual ~TrackCheck() = default;

  /// When its first packet is to begin.
  [[nodiscard]] virtual Time first_time() const = 0;
  /// From when on it needs packets again, now that the file is read up to `now`. Time::max() if it needs no
  /// more.
  [[nodiscard]] virtual Time next_wanted(Time now) const = 0;
  /// `time` is nothing for a packet without one.
  virtual void take(const AVPacket& packet, std::optional<Time> time) = 0;
  /// Some packets are passed over.
  virtual void skip() = 0;
  virtual void finish(Notes& notes) = 0;
};

/// What a check starts from. `stream` is the track as it is read back.
struct CheckSetup {
  const FilePlan& file;
  const TrackPlan& track;
  const WrittenTrack& written;
  const AVStream& stream;
};

std::unique_ptr<TrackCheck> make_video_check(const CheckSetup& setup);
std::unique_ptr<TrackCheck> make_audio_check(const CheckSetup& setup);
std::unique_ptr<TrackCheck> make_subtitle_check(const CheckSetup& setup);

}  // namespace tsm::conform
