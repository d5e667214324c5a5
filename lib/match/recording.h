#pragma once

#include "match/compact_audio.h"
#include "match/thumbnails.h"
#include "tsm/match.h"

namespace tsm {

struct Recording::Contents {
  match::CompactAudio sound;
  match::Thumbnails pictures;
};

}  // namespace tsm
