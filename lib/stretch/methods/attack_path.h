#pragma once

#include <cstdint>
#include <optional>

#include "analysis/attack_finder.h"
#include "stream/engine.h"

namespace tsm {

/// The time map, adjusted so that each transient is played once, unstretched and on time (Lee 1997, Bonada
/// 2000). Before and after a transient, the path pauses or jumps to rejoin the map.
class AttackPath {
 public:
  struct Place {
    double input;
    /// Within the unstretched span around a transient, the frames since its onset; negative before the onset.
    std::optional<int> since_attack;
  };

  /// The path runs at unit speed for `hold` frames to each side of a transient; with 0 it is the map itself.
  AttackPath(Format format, int hold);

  /// Adds what the path itself reads to an engine's reach. The engine must ask for positions at least `hold`
  /// frames ahead of its own.
  [[nodiscard]] Reach widen(Reach reach) const noexcept;

  void start(std::int64_t position) noexcept;
  /// Positions must be asked for in rising order. Before the start of the stream, output time equals input
  /// time.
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
