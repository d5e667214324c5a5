#pragma once

#include <string>
#include <vector>

#include "bitstream/ac3_header.h"
#include "common/libav.h"

namespace tsm::conform {

/// Makes an AC-3 or E-AC-3 encoder, opened or not, write what `header` says, but with this dialogue level.
void set_ac3_options(AVCodecContext& encoder, const Ac3Header& header, int dialogue_level);

/// What the header says that a track in this codec, with this many channels, will not.
std::vector<std::string> lost_ac3_fields(const Ac3Header& header, AVCodecID codec, int channels);

}  // namespace tsm::conform
