#pragma once

#include <optional>
#include <queue>

#include "output/track.h"
#include "video/header_rate.h"
#include "video/video_cuts.h"

namespace tsm::conform {

/// Whether it is the part of a 3D Blu-ray's video that means nothing without the first view.
bool is_second_view(const AVStream& track, const Input& input);

/// Copies every frame, with new times.
class VideoTrack final : public PacketTrack {
 public:
  /// Throws a Failure if the container cannot hold the codec.
  explicit VideoTrack(const TrackSetup& setup);

  [[nodiscard]] std::string description() const override;
  void write(Packet packet) override;
  void finish() override;

 private:
  void check_container() const;
  void plan_framing(AVCodecParameters& parameters);
  void plan_mxf() const;
  void correct_headers(AVCodecParameters& parameters);
  void warn_of_header(const std::string& reason);
  void warn_of_timing() const;
  [[nodiscard]] Time moved(Time input) const;
  Time unrounded(Time time);
  [[nodiscard]] std::int64_t output_ticks(Time input) const;
  std::int64_t decoding_time(std::int64_t pts);

  TrackSetup setup_;
  Cadence::Rate rate_;
  Ratio new_frame_rate_;
  /// How long a regular packet lasts in the input, and how far the input's rounding may have moved it.
  Time interval_;
  Time rounding_;
  AVRational time_base_;
  const AVStream* track_ = nullptr;
  VideoCuts cuts_;
  std::optional<HeaderRepeater> header_repeater_;
  std::optional<HeaderRate> header_rate_;
  std::optional<PacketFilter> to_start_codes_;

  Time grid_origin_;
  Time latest_;
  std::size_t packets_read_ = 0;
  std::int64_t packets_ = 0;
  std::int64_t unreadable_headers_ = 0;
  std::priority_queue<std::int64_t, std::vector<std::int64_t>, std::greater<>> not_yet_shown_;
};

}  // namespace tsm::conform
