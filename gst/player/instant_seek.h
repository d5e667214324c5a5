#pragma once

#include "glue/handles.h"

// Answers a seek with GST_SEEK_FLAG_INSTANT_RATE_CHANGE in a demuxer's place. The few demuxers that know the
// flag do no more than this, and the others block on it or say yes and change nothing.
namespace tsm::gst {

/// An adaptive demuxer must hear of the speed, to choose the bit rate of video. The pads are an element's.
bool demuxer_needs_seek(GstPad* sink_pad, GstPad* src_pad);
/// The instant-rate-change event for the seek, or null if it cannot be followed.
Owned<GstEvent> change_for(GstEvent* seek, GstPad* sink_pad, GstPad* src_pad);

}  // namespace tsm::gst
