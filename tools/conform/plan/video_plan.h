#pragma once

#include "bitstream/header_rate.h"
#include "plan/track_setup.h"
#include "plan/video_cuts.h"

namespace tsm::conform {

/// Video whose every frame is copied, with a new time.
struct VideoPlan {
  /// The rate of the input's packets, which may be fields.
  Cadence::Rate packet_rate;
  /// In frames a second.
  Ratio old_rate;
  Ratio new_rate;
  /// Whether all frames of the output have that rate, or it is their average.
  bool steady = true;
  /// The unit of the times that ticks() gives.
  AVRational time_base{};
  VideoCuts cuts{};
  std::int64_t frames = 0;

  /// Whether the rate inside the stream's own headers is rewritten.
  bool corrects_headers = false;
  /// Whether headers that the container gives along the way are put among the frames.
  bool repeats_headers = false;
  /// The filter that gives the stream start codes and headers among its frames, if it needs one.
  std::string framing_filter{};

  /// How long a regular packet lasts in the input.
  [[nodiscard]] Time interval() const { return from_seconds(1 / packet_rate.packets_per_second.value()); }
  /// The output time of a frame that the input shows at `input`. `first` is the input time of the first
  /// frame.
  [[nodiscard]] std::int64_t ticks(const Timeline& timeline, Time first, Time input) const;
  /// Makes the rewriter of headers, which rewrites those in `parameters`. Throws a Failure if it cannot read
  /// them.
  [[nodiscard]] std::unique_ptr<HeaderRate> header_rewriter(AVCodecParameters& parameters,
                                                            bool pulldown) const;
};

/// Whether it is the part of a 3D Blu-ray's video that means nothing without the first view.
bool is_second_view(const AVStream& track, const Input& input);

/// Fills `header` in. Throws a Failure if the container cannot hold the video.
VideoPlan plan_video(const TrackSetup& setup, TrackHeader& header);
/// From when the first frame that stays begins until the last one ends, in the output.
TimeSpan span_of_video(const VideoPlan& plan, const SourceVideo& video, const Timeline& timeline);

/// Says that a track keeps the old frame rate in its own headers, and why.
std::string old_rate_warning(const AVStream& track, const std::string& reason);

}  // namespace tsm::conform
