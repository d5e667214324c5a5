#include "stretch/methods/splice/splice_sizes.h"

#include <algorithm>
#include <stdexcept>
#include <string>

#include "core/format.h"

namespace tsm {
namespace {

// Searches then still span the period of a 100 Hz voice.
constexpr double low_latency_scale = 2.0 / 3;
// scaletempo's default stride, so that an `overlap` gives the same cross-fade length as it does there.
constexpr double usual_stride_seconds = 0.03;

void check_size(const std::optional<double>& size, double least, double most, const std::string& rule) {
  if (size && !(*size >= least && *size <= most)) {
    throw std::invalid_argument(rule + ", not " + std::to_string(*size));
  }
}

}  // namespace

SpliceSizes::SpliceSizes(Format format, const StretchSettings& settings)
    : format_(format), settings_(settings) {
  check_size(settings.stride_seconds, 0.001, 1, "the stride must be 0.001 to 1 seconds");
  check_size(settings.overlap_fraction, 0, 1, "the overlap must be 0 to 1");
  check_size(settings.search_seconds, 0, 0.5, "the search must be 0 to 0.5 seconds");
}

int SpliceSizes::frames(double own_seconds) const noexcept {
  return frames_in(own_seconds * (settings_.low_latency ? low_latency_scale : 1), format_);
}

int SpliceSizes::stride(double own_seconds) const noexcept {
  return settings_.stride_seconds ? frames_in(*settings_.stride_seconds, format_) : frames(own_seconds);
}

int SpliceSizes::search(double own_seconds) const noexcept {
  return settings_.search_seconds ? frames_in(*settings_.search_seconds, format_) : frames(own_seconds);
}

int SpliceSizes::fade(int stride, int own_frames) const noexcept {
  return std::max(
      1, settings_.overlap_fraction ? static_cast<int>(*settings_.overlap_fraction * stride) : own_frames);
}

int SpliceSizes::fade(int own_frames) const noexcept {
  return fade(stride(usual_stride_seconds), own_frames);
}

Alignment SpliceSizes::alignment(Alignment own) const noexcept {
  return settings_.alignment == Alignment::automatic ? own : settings_.alignment;
}

}  // namespace tsm
