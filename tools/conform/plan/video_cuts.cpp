#include "plan/video_cuts.h"

#include <algorithm>
#include <utility>

#include "common/failure.h"
#include "common/text.h"

namespace tsm::conform {
namespace {

bool has_cuts(const TimeMap& map) {
  TimeMap::KeyPoint before{};
  for (const TimeMap::KeyPoint& point : map.key_points()) {
    if (point.output == before.output && point.input > before.input) return true;
    before = point;
  }
  return false;
}

[[noreturn]] void refuse_cut(const TrackSetup& setup, const std::vector<SourceFrame>& frames, Time near) {
  std::optional<Time> before;
  std::optional<Time> after;
  for (const SourceFrame& frame : frames) {
    if (frame.key && frame.time <= near) before = frame.time;
    if (frame.key && frame.time > near && !after) after = frame.time;
  }
  std::vector<std::string> keys;
  for (const std::optional<Time>& key : {before, after}) {
    if (key) keys.push_back(time_text(*key));
  }
  throw Failure("the video in " + track_name(setup.source) + " is copied, and cannot be cut at " +
                time_text(near) + " because the frames there depend on each other" +
                (keys.empty() ? "" : "; the nearest key frames are at " + in_words(keys)) +
                ". Cut there, leave it out with --drop-tracks video, or put the audio beside other video "
                "with --mux");
}

}  // namespace

VideoCuts VideoCuts::plan(const TrackSetup& setup, Time frame_length) {
  VideoCuts cuts;
  if (!has_cuts(setup.timeline.map)) return cuts;
  const std::vector<SourceFrame>& frames = setup.survey.video.frames;
  cuts.last_wanted = Time::min();
  for (const auto& [time, key] : frames) {
    cuts.kept.push_back(!setup.timeline.map.cuts(std::max(time + frame_length / 2, Time())));
    if (cuts.kept.back()) cuts.last_wanted = std::max(cuts.last_wanted, time);
  }
  if (cuts.last_wanted == Time::min())
    throw Failure("the delay or the time map cuts all of " + track_name(setup.source));
  bool needed = false;
  for (std::size_t frame = frames.size(); frame-- > 0;) {
    needed = needed || cuts.kept[frame];
    if (frames[frame].time > cuts.last_wanted) cuts.kept[frame] = needed;
  }

  // Frames that are stored after a key frame and shown before it may need the frames before it. No later
  // frame needs them.
  bool whole = true;
  bool whole_before_key = true;
  Time key_time = Time::min();
  for (std::size_t frame = 0; frame < frames.size(); ++frame) {
    if (frames[frame].key) {
      whole_before_key = std::exchange(whole, true);
      key_time = frames[frame].time;
    }
    const bool leading = frames[frame].time < key_time;
    if (cuts.kept[frame] && !(whole && (whole_before_key || !leading)))
      refuse_cut(setup, frames, frames[frame].time);
    if (!cuts.kept[frame]) (leading ? whole_before_key : whole) = false;
  }
  // The end of the last frame lies beyond this, and its start does not.
  cuts.last_wanted += frame_length / 2;
  return cuts;
}

}  // namespace tsm::conform
