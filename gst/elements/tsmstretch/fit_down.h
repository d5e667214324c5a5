#pragma once

#include "audio/peak_control.h"
#include "glue/handles.h"
#include "tsm/stretch_settings.h"

// scaletempo's mode "fit-down": a speech synthesiser marks each buffer with the time that it has to play in.
namespace tsm::gst {

/// Lets other elements add the meta, on versions of GStreamer that do not know it.
void register_target_duration_meta();

/// The buffer, which came through `sink_pad`, stretched on its own if it is longer than its meta allows.
Owned<GstBuffer> fitted_down(Owned<GstBuffer> buffer, GstPad* sink_pad, StretchSettings settings,
                             LimiterUse limiter);

}  // namespace tsm::gst
