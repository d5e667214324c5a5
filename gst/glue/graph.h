#pragma once

#include <gst/base/gstbasesink.h>

#include <algorithm>
#include <functional>
#include <vector>

#include "glue/handles.h"

// Reads the pipeline around an element. A link between two elements is named by its source pad.
namespace tsm::gst {

using Pads = std::vector<Owned<GstPad>>;

bool contains(const Pads& pads, const GstPad* pad);
void add_once(Pads& pads, Owned<GstPad> pad);
/// The pads on the other side of the pad's element that its stream passes through.
Pads internal_links(GstPad* pad);

/// `src_pad` and every source pad that it feeds, linked or not.
Pads pads_downstream(GstPad* src_pad);
/// Every source pad that feeds `sink_pad`, nearest first.
Pads pads_upstream(GstPad* sink_pad);
/// The source pads that lead straight into the sinks of a pipeline.
Pads pads_before_sinks(GstElement* pipeline);
/// Whether the pipeline has a sink that `src_pad` does not feed, such as one for video.
bool has_other_sinks(GstPad* src_pad);

/// The GstBaseSink that a source pad is linked to, or null.
Owned<GstElement> sink_after(GstPad* src_pad);
/// Whether a source pad is linked to a sink that plays by the clock.
bool sink_keeps_time(GstPad* src_pad);
/// The outermost bin around an element, or the element itself.
Owned<GstElement> pipeline_of(GstElement* element);
/// Whether the element has reached PLAYING and is not on its way to another state.
bool is_playing(GstElement* element);

/// The function lives as long as the probe.
gulong add_probe(GstPad* pad, int types, std::function<GstPadProbeReturn(GstPadProbeInfo*)> function);
/// Calls the function on a thread of GStreamer's pool, and keeps the element alive until then.
void call_later(GstElement* element, std::function<void()> function);

/// Whether `src_pad` leads to an encoder, a muxer or a payloader. This is a guess from pad templates.
bool feeds_encoder(GstPad* src_pad);

}  // namespace tsm::gst
