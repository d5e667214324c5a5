#include "match/pitch_plan.h"

#include <algorithm>
#include <cmath>

namespace tsm::conform {

PitchPlan pitch_plan_for(const DetailedMatch& found, double relative_pitch) {
  PitchPlan plan;
  for (std::size_t i = 0; i < found.pieces.size(); ++i) {
    const DetailedMatch::Piece& piece = found.pieces[i];
    bool follows = piece.pitch_follows_speed;
    if (piece.pitch && relative_pitch != 1) {
      const double pitch = *piece.pitch * relative_pitch;
      follows = std::abs(std::log(pitch * piece.tempo.value())) < std::abs(std::log(pitch));
    }
    if (plan.empty() || plan.back().follows_speed != follows)
      plan.push_back({plan.empty() ? TimeMap::Time() : found.match.pieces[i].dub.begin, follows});
  }
  return plan;
}

void apply_pitch_plan(const PitchPlan& plan, AudioSettings& settings) {
  settings.pitch_follows_speed = plan.front().follows_speed;
  settings.make_stretcher = nullptr;
  if (plan.size() == 1) return;
  settings.make_stretcher = [plan](Format format, Ratio tempo, const TimeMap& map) {
    return make_reel_stretcher(format, map, tempo, plan);
  };
}

bool follows_speed_at(const PitchPlan& plan, TimeMap::Time input) {
  return std::prev(std::ranges::upper_bound(plan, input, {}, &PitchChange::input))->follows_speed;
}

}  // namespace tsm::conform
