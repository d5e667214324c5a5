#pragma once

#include <gst/audio/audio.h>

#include "gstreamer.h"

namespace tsm::testing {

/// Registers "soundcard": a true audio sink for mono floats, whose device plays only when a test says so.
void register_sound_card();

/// Whether the sink has filled the device's buffer and waits for room.
bool sound_card_is_full(GstElement* card);

/// Plays one period of the sink's latency-time, and appends it to `heard`.
void play_period(GstElement* card, Samples& heard);

}  // namespace tsm::testing
