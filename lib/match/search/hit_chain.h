#pragma once

#include <span>
#include <vector>

#include "match/features/fingerprint.h"

namespace tsm::match {

/// The dub is followed in blocks of about a second.
inline constexpr int block_prints = 32;
inline constexpr int block_lags = 2 * block_prints;

/// A block of the dub that resembles a place in the film.
struct Hit {
  int block = 0;
  /// The place is block * block_lags + lag.
  int lag = 0;
  /// From `lag` to the top of the peak.
  float fraction = 0;
  /// A standard score.
  float score = 0;

  [[nodiscard]] int place() const noexcept { return block * block_lags + lag; }
};

/// What a hit adds to a chain; 0 if it may well be chance.
float worth_of(const Hit& hit) noexcept;
/// What a change of offset costs a chain.
inline constexpr float jump_cost = 9;

/// The hits of most worth that run forward in both the dub and the film with few jumps. That order is what
/// tells a theme or a recap from the place where it belongs.
std::vector<Hit> best_chain(std::vector<Hit> hits);

}  // namespace tsm::match
