#pragma once

#include <cstdint>
#include <optional>

#include "analysis/attack_finder.h"
#include "stream/engine.h"
#include "stretch/auto/grain_decision.h"

namespace tsm {

/// Where the next grain goes. Positions are input frames.
struct GrainPlan {
  /// Output frames from the last grain's centre to this one's.
  int hop = 0;
  /// Where its centre belongs, and how far it may be moved without meeting an attack.
  std::int64_t goal = 0;
  std::int64_t earliest = 0;
  std::int64_t latest = 0;

  /// This grain carries the coming attack.
  bool carries_attack = false;
  struct Neighbour {
    /// Far away if there is none.
    std::int64_t attack = 0;
    /// The centre from which this grain would play it on time.
    std::int64_t centre_in_time = 0;
  };
  Neighbour passed;
  Neighbour coming;
  /// What comes is no attack, but the end of the stream.
  bool end_comes = false;

  /// The input between the two attacks, which is all that may sound in the fade to this grain.
  std::int64_t free_from = 0;
  std::int64_t free_until = 0;
  /// The part of the hop, in frames from its start, that no attack takes up.
  int fade_from = 0;
  int fade_until = 0;
};

/// Lays grains along the time map. Each attack, and each end of the stream, gets one grain that plays it
/// whole and on time; the others keep clear of it.
class GrainPlanner {
 public:
  explicit GrainPlanner(Format format);

  void start(const Source& source, std::int64_t position) noexcept;
  /// Finds the next attack that is at least that strong. `position` is the last grain's centre in the output.
  void look_ahead(const Source& source, ChannelSet channels, std::int64_t position,
                  float weakest_attack) noexcept;
  /// The plan's hop is at most `hop`, or `longest_hop` if the grain carries an attack.
  [[nodiscard]] GrainPlan plan(const Source& source, std::int64_t position, int hop,
                               int longest_hop) const noexcept;
  [[nodiscard]] int shortest_fade() const noexcept { return shortest_fade_; }

 private:
  struct Landing {
    std::int64_t input = 0;
    std::int64_t output = 0;
    float strength = 0;
  };

  [[nodiscard]] bool fits(Landing landing, Landing last, std::int64_t position) const noexcept;

  AttackFinder finder_;
  int margin_before_;
  int margin_after_;
  int centre_lag_;
  int shortest_fade_;
  int decay_;
  int decay_hop_;
  Landing passed_;
  std::optional<Landing> coming_;
  std::optional<Attack> found_;  // waits for coming_ to pass
};

}  // namespace tsm
