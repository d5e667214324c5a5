#pragma once

#include "match/features/compact_audio.h"
#include "match/features/thumbnails.h"
#include "tsm/match.h"

namespace tsm {

struct Recording::Contents {
  match::CompactAudio audio;
  match::Thumbnails video;
};

}  // namespace tsm
