#pragma once

#include <string>

#include "output/track.h"
#include "sound/encoder.h"
#include "sound/sound_decoder.h"

namespace tsm::conform {

/// Throws unless `name` is a sound codec, or an encoder, that can be written.
void check_codec_name(const std::string& name);

/// The codec in `wanted` if that is not empty, else the track's own where it can be kept, else the
/// container's best, with a warning. Channels are never mixed down, and the bit rate never falls unannounced.
Encoding choose_encoding(const TrackSetup& setup, const SourceSound& source, const std::string& wanted);

/// Such as "aac 5.1, 48000 Hz, 384 kb/s".
std::string describe(const Encoding& encoding);

}  // namespace tsm::conform
