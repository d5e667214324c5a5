#pragma once

#include <gst/gst.h>

#include "glue/handles.h"
#include "timeline/timeline.h"

// Frame rates in caps, on the two sides of a timeline. Under a time map the output's rate is variable.
namespace tsm::gst {

Owned<GstCaps> output_caps(const Timeline& timeline, const GstCaps* input);
Owned<GstCaps> input_caps(const Timeline& timeline, const GstCaps* output);

}  // namespace tsm::gst
