#include "elements/plugin.h"

bool tsm::gst::register_declick(GstPlugin* /*plugin*/) { return true; }
