#pragma once

#include <optional>

#include "glue/handles.h"
#include "glue/property_specs.h"
#include "timeline/timeline.h"

namespace tsm::gst {

/// Frame rates in caps, on the two sides of a timeline. Under a time map the output's rate is variable.
struct CapsMap {
  Timeline timeline;
  /// The rate that every input rate becomes, where the source rate is taken from the caps.
  std::optional<Ratio> target;
  /// The stream follows the audio's pauses, which also makes its rate variable.
  bool follows_pauses = false;

  [[nodiscard]] bool is_variable() const { return follows_pauses || timeline.map() != nullptr; }
  [[nodiscard]] Owned<GstCaps> output(const GstCaps* input) const;
  [[nodiscard]] Owned<GstCaps> input(const GstCaps* output) const;
};

/// 0/1 if the caps have none, or a variable one.
Fraction frame_rate_of(const GstCaps* caps);

}  // namespace tsm::gst
