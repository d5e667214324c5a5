#pragma once

#include <gst/gst.h>

// What lies between a source pad and the sinks that it feeds.
namespace tsm::gst {

bool feeds_encoder(GstPad* src_pad);
bool feeds_queue(GstPad* src_pad);

}  // namespace tsm::gst
