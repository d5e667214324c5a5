#pragma once

#include <gst/gst.h>

namespace tsm::gst {

bool register_tsmstretch(GstPlugin* plugin);
bool register_retime(GstPlugin* plugin);
bool register_pitchshift(GstPlugin* plugin);
bool register_denoise(GstPlugin* plugin);
bool register_declick(GstPlugin* plugin);
bool register_conformbin(GstPlugin* plugin);

}  // namespace tsm::gst
