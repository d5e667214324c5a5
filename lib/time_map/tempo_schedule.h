#pragma once

#include <cstdint>
#include <vector>

#include "time_map/frame_map.h"
#include "tsm/time_map.h"

namespace tsm {

/// The tempo that the user asks for at each input frame: the time map's, then `tempo`, all times `speed`.
/// It enters them in a frame map as the input arrives.
class TempoSchedule {
 public:
  TempoSchedule(const TimeMap& time_map, int sample_rate, Ratio tempo);

  /// Whether `accepts` holds for the tempos that these two would bring.
  template <typename Predicate>
  [[nodiscard]] bool all_of(Ratio tempo, Ratio speed, Predicate accepts) const {
    for (const Ratio sample : samples_) {
      if (!accepts(sample * speed)) return false;
    }
    return accepts(tempo * speed);
  }
  /// The lowest tempo that may come without a call to set().
  [[nodiscard]] double slowest() const noexcept;

  [[nodiscard]] FrameMap& map() noexcept { return map_; }
  [[nodiscard]] const FrameMap& map() const noexcept { return map_; }

  /// Frame 0 of the map will be `start_frame` of the time map.
  void reset_at(std::int64_t start_frame) noexcept;
  /// Makes the map hold for the first `frames` of the input.
  void advance_to(std::int64_t frames) noexcept;
  /// Applies from where the input has advanced to.
  void set(Ratio tempo, Ratio speed) noexcept;
  /// Leaves the map as it is until the next reset.
  void finish() noexcept { finished_ = true; }

 private:
  struct Section {
    std::int64_t end;
    Ratio tempo;
  };

  [[nodiscard]] Ratio current() const noexcept;

  std::vector<Section> sections_;  // the first is what comes before time 0
  // Checked in place of up to a million sections: the slowest, the fastest and the least simple tempo.
  std::vector<Ratio> samples_;
  Ratio tempo_;
  Ratio speed_;
  FrameMap map_;
  std::int64_t start_frame_ = 0;
  std::int64_t reached_ = 0;
  std::size_t section_ = 0;
  bool finished_ = false;
};

}  // namespace tsm
