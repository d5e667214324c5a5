#include "elements/plugin.h"

bool tsm::gst::register_tsmstretch(GstPlugin* /*plugin*/) { return true; }
