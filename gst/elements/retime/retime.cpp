#include "elements/plugin.h"

bool tsm::gst::register_retime(GstPlugin* /*plugin*/) { return true; }
