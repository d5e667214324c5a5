#pragma once

#include <gst/gst.h>

#include <vector>

#include "glue/handles.h"

// What can be found out about the pipeline around an element. docs/embedding.md lists the guesses.
namespace tsm::gst {

/// What lies between a source pad and its sinks.
struct Downstream {
  /// The pads of the sinks that it feeds.
  std::vector<Owned<GstPad>> sink_pads;
  /// Something on the way cannot put out raw audio.
  bool encodes = false;
  /// Nothing on the way splits the stream, mixes it with another or moves its running time.
  bool is_one_line = true;
};

Downstream survey_downstream(GstPad* src_pad);

/// The outermost bin around an element, or the element itself.
Owned<GstElement> pipeline_of(GstElement* element);
/// The pads of all sinks in a pipeline.
std::vector<Owned<GstPad>> sink_pads_in(GstElement* pipeline);
/// Whether the pipeline has a sink that `src_pad` does not feed, such as one for a picture.
bool has_other_sinks(GstElement* pipeline, GstPad* src_pad);
bool has_adaptive_demuxer(GstElement* pipeline);
bool has_live_source(GstPad* sink_pad);
/// Whether the sink that owns the pad plays by the clock.
bool keeps_time(GstPad* sink_pad);

}  // namespace tsm::gst
