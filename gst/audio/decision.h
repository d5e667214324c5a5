#pragma once

#include "glue/properties.h"

// What to do about new settings.
namespace tsm::gst {

enum class Phase {
  /// Nothing has been placed in the segment, so it can still be sent again with other times.
  empty_segment,
  /// The processor holds no audio.
  at_rest,
  running,
};

struct NewSettings {
  /// The most that the changed properties ask for.
  Change asked = Change::none;
  bool has_timeline = false;
  /// The timeline has another time map. A processor is built with its map.
  bool has_map = false;
  /// The timeline starts at a point agreed with the video, which may have passed already.
  bool is_agreed = false;
  bool is_late = false;
};

/// Where a new timeline takes over.
enum class Takeover { nowhere, segment_start, agreed_point, next_input, next_output };

struct Decision {
  Change processor = Change::none;
  Takeover takeover = Takeover::nowhere;

  friend bool operator==(Decision, Decision) = default;
};

constexpr Decision decide(const NewSettings& news, Phase phase) {
  const bool is_running = phase == Phase::running;
  const bool rebuilds = news.asked == Change::rebuild || news.has_map || (is_running && news.is_late);
  if (is_running) {
    if (rebuilds) return {Change::rebuild, news.is_agreed ? Takeover::agreed_point : Takeover::next_output};
    if (news.asked == Change::none && !news.has_timeline) return {};
    return {Change::adjust, Takeover::next_input};
  }
  // Every run starts by adjusting the processor, so that needs no step of its own here.
  const Change processor = rebuilds ? Change::rebuild : Change::none;
  if (!news.has_timeline) return {processor};
  if (news.is_agreed) return {processor, Takeover::agreed_point};
  return {processor, phase == Phase::empty_segment ? Takeover::segment_start : Takeover::next_input};
}

}  // namespace tsm::gst
