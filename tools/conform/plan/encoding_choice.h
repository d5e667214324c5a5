#pragma once

#include <string>

#include "encoding/encoder.h"
#include "plan/audio_settings.h"
#include "plan/track_setup.h"

namespace tsm::conform {

/// Throws unless `name` is an audio codec, or an encoder, that can be written.
void check_codec_name(const std::string& name);

/// The codec in the settings if there is one, else the track's own where it can be kept, else the
/// container's best, with a warning. Channels are never mixed down, and the bit rate never falls unannounced.
Encoding choose_encoding(const TrackSetup& setup, const SourceAudio& source, const AudioSettings& settings);

/// Such as "aac 5.1, 48000 Hz, 384 kb/s".
std::string describe(const Encoding& encoding);

}  // namespace tsm::conform
