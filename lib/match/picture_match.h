#pragma once

#include <optional>

#include "match/course_fit.h"
#include "match/thumbnails.h"

namespace tsm::match {

struct PictureMatch {
  CourseFit fit;
  /// The same part of the picture in both.
  CellSource dub;
  CellSource film;
  /// How much later the dub's sound lies than its picture, in its own seconds.
  double sound_lag = 0;
};

/// Nothing if no pictures are shared, or if they disagree with `sound`, the fit of the sound if there is one.
std::optional<PictureMatch> match_pictures(const Thumbnails& dub, const Thumbnails& film,
                                           const CourseFit* sound);

/// The sound's courses, carried on and added to by the picture's wherever no sound is shared.
std::vector<Course> with_pictures(const std::vector<Course>& sound, const PictureMatch& pictures);

}  // namespace tsm::match
