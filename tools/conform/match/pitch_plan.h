#pragma once

#include <vector>

#include "plan/audio_settings.h"
#include "tsm/match.h"

namespace tsm::conform {

/// Where a track is resampled and where it is stretched. The first entry is at time 0, and each other one is
/// a change.
using PitchPlan = std::vector<PitchChange>;

/// For a track whose frequencies are `relative_pitch` times those of the track that was matched.
PitchPlan pitch_plan_for(const DetailedMatch& found, double relative_pitch = 1);
void apply_pitch_plan(const PitchPlan& plan, AudioSettings& settings);
/// Whether the plan resamples at a time in the dub.
bool follows_speed_at(const PitchPlan& plan, TimeMap::Time input);

/// The word that --pitch takes.
inline const char* pitch_word(bool follows_speed) { return follows_speed ? "follow" : "keep"; }

}  // namespace tsm::conform
