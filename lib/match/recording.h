#pragma once

#include "match/compact_sound.h"
#include "match/thumbnails.h"
#include "tsm/match.h"

namespace tsm {

struct Recording::Contents {
  match::CompactSound sound;
  match::Thumbnails pictures;
};

}  // namespace tsm
