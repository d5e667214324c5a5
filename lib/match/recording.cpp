#include "match/recording.h"

#include <cmath>
#include <stdexcept>
#include <string>

#include "core/denormals.h"
#include "core/format.h"

namespace tsm {
namespace {

void require_within_longest(double seconds) {
  if (seconds <= std::chrono::duration<double>(Recording::longest).count()) return;
  throw std::invalid_argument("it is longer than " + std::to_string(Recording::longest.count()) +
                              " hours, the limit for matching");
}

}  // namespace

Recording::Recording(Format format)
    : contents_(std::make_unique<Contents>(Contents{match::CompactAudio(checked(format)), {}})) {}

Recording::Recording(Recording&& other) noexcept = default;
Recording& Recording::operator=(Recording&& other) noexcept = default;
Recording::~Recording() = default;

void Recording::add_sound(std::span<const float> samples) {
  const FlushDenormals flush;
  contents_->audio.append(samples);
  require_within_longest(contents_->audio.seconds());
}

void Recording::add_picture(Time time, const Picture& picture) {
  if (picture.width <= 0 || picture.luma.empty() || picture.luma.size() % picture.width != 0) {
    throw std::invalid_argument("a picture must have one or more whole rows");
  }
  if (!std::isfinite(picture.aspect) || picture.aspect <= 0) {
    throw std::invalid_argument("a picture's aspect ratio must be above 0");
  }
  const double seconds = std::chrono::duration<double>(time).count();
  require_within_longest(seconds);
  contents_->video.add(seconds, picture);
}

Recording::Time Recording::length() const noexcept {
  return std::chrono::round<Time>(std::chrono::duration<double>(contents_->audio.seconds()));
}

}  // namespace tsm
