#pragma once

#include <gst/gst.h>

// What lies between a source pad and the sinks that it feeds.
namespace tsm::gst {

bool feeds_encoder(GstPad* src_pad);
bool feeds_queue(GstPad* src_pad);
/// An audio sink that writes into a ring buffer by timestamp.
bool feeds_sound_card(GstPad* src_pad);

}  // namespace tsm::gst
