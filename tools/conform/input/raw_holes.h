#pragma once

#include <vector>

#include "input/clock.h"

namespace tsm::conform {

/// A raw audio stream has no timestamps, so damage that wipes out frames, such as a bad sector, makes all
/// that follows early. At a constant bit rate, the number of bytes still tells how long the hole is.
class HoleSurvey {
 public:
  static bool is_raw_stream(const AVFormatContext& file);

  explicit HoleSurvey(const AVCodecParameters& track);

  /// Takes every packet in order.
  void add(const AVPacket& packet);
  /// What to add to the packets' times so that each hole keeps its length. Empty if there is none.
  [[nodiscard]] const std::vector<ClockRepair::Step>& steps() const { return steps_; }
  /// The bytes between frames whose length in time cannot be known.
  [[nodiscard]] std::int64_t unexplained_bytes() const { return unexplained_bytes_; }

 private:
  /// Packets in a row.
  struct Run {
    std::int64_t first_packet = 0;
    std::int64_t packets = 0;
    std::int64_t bytes = 0;
    Time length{};

    void add(const Run& next);
    [[nodiscard]] double packet_bytes() const {
      return static_cast<double>(bytes) / static_cast<double>(packets);
    }
  };

  void measure_hole();

  /// In other codecs, silence has frames of one size and everything else has larger ones.
  bool has_constant_rates_;
  bool mpeg_;
  int bit_rate_code_ = -1;
  std::int64_t packets_ = 0;
  /// The last long run of packets of one size, the odd packets since, and the run that has now begun.
  Run before_;
  Run odd_;
  Run current_;
  std::vector<ClockRepair::Step> steps_;
  std::int64_t unexplained_bytes_ = 0;
};

}  // namespace tsm::conform
