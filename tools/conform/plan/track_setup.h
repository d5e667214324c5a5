#pragma once

#include "common/notes.h"
#include "containers/container.h"
#include "plan/part.h"

namespace tsm::conform {

/// What the planning of one track starts from, and where its warnings go.
struct TrackSetup {
  const Source& file;
  const AVStream& source;
  const TrackSurvey& survey;
  const Timeline& timeline;
  const Container& container;
  Notes& notes;
};

}  // namespace tsm::conform
