#include "elements/plugin.h"

bool tsm::gst::register_denoise(GstPlugin* /*plugin*/) { return true; }
