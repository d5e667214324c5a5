#pragma once

#include <optional>
#include <queue>

#include "output/track.h"
#include "picture/header_rate.h"

namespace tsm::conform {

/// Copies every frame, with new times.
class PictureTrack final : public PacketTrack {
 public:
  /// Throws a Failure if the container cannot hold the codec.
  explicit PictureTrack(const TrackSetup& setup);

  [[nodiscard]] std::string description() const override;
  void write(Packet packet) override;

 private:
  void correct_headers(AVCodecParameters& parameters);
  void warn_of_header(const std::string& reason);
  void warn_of_timing() const;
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
  std::optional<HeaderRate> header_rate_;

  Time grid_origin_;
  Time latest_;
  std::int64_t packets_ = 0;
  std::priority_queue<std::int64_t, std::vector<std::int64_t>, std::greater<>> not_yet_shown_;
};

}  // namespace tsm::conform
