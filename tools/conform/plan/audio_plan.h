#pragma once

#include "plan/plan.h"
#include "plan/track_setup.h"

namespace tsm::conform {

/// Plans an audio track as a copy or for a new encoding, and fills in the codec of `header`.
void plan_audio(const TrackSetup& setup, TrackPlan& track, TrackHeader& header);
/// Whether the delay or the time map leaves nothing of an audio track.
bool is_all_cut(const TrackSetup& setup);
/// For a track that is not written, but is processed with the rest of its mix at this sample rate.
AudioPlan plan_unwritten_audio(const SourceAudio& audio, int sample_rate);

}  // namespace tsm::conform
