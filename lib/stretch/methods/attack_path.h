#pragma once

#include <cstdint>
#include <optional>

#include "analysis/attack_finder.h"
#include "stream/engine.h"

namespace tsm {

/// The time map, bent so that each attack is played once, at its own speed and on time (Lee 1997, Bonada
/// 2000). To either side the path waits for the map or leaps to it.
class AttackPath {
 public:
  struct Place {
    double input;
    /// Within the hold around an attack, the frames since it: negative before.
    std::optional<int> since_attack;
  };

  /// The path runs at unit speed for `hold` frames to each side of an attack; with 0 it is the map itself.
  AttackPath(Format format, int hold);

  /// Widens the reach of an engine that asks for places at least `hold` frames ahead of its position.
  [[nodiscard]] Reach widen(Reach reach) const noexcept;

  void start(std::int64_t position) noexcept;
  /// Ask in rising order. Before the start, the output was the input.
  Place at(const Source& source, std::int64_t output) noexcept;

 private:
  struct Held {
    std::int64_t input;
    std::int64_t output;
  };

  void look_for_attack(const Source& source, std::int64_t output) noexcept;

  int hold_;
  int warm_up_;
  int notice_;
  AttackFinder finder_;
  std::int64_t start_ = 0;
  std::optional<Held> next_;
  std::optional<Held> last_;
};

}  // namespace tsm
