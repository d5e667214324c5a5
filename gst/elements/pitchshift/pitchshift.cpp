#include "elements/plugin.h"

bool tsm::gst::register_pitchshift(GstPlugin* /*plugin*/) { return true; }
