#include "stretch/methods/spectral/frame_engine.h"

#include <algorithm>

#include "core/fft.h"
#include "stretch/methods/fade.h"

namespace tsm {
namespace {

// As a share of the frame. Beyond this distance from the centre, the window attenuates a transient by 24 dB.
constexpr double hold_share = 0.42;

}  // namespace

int spectral_size(Format format, const StretchSettings& settings, double seconds) noexcept {
  return fast_fft_size(seconds * format.sample_rate / (settings.low_latency ? 2 : 1));
}

FrameEngine::FrameEngine(Format format, Framing framing)
    : hop_(framing.hop),
      hold_(framing.hold_attacks ? static_cast<int>(hold_share * framing.length) : 0),
      path_(format, hold_),
      reach_(path_.widen({framing.length + hop_ + framing.input_margin,
                          framing.length / 2 + framing.input_margin + 1,
                          framing.length / 2 + framing.output_margin})),
      sum_(format.channels, framing.length) {}

void FrameEngine::start(const Source& source, std::int64_t position) noexcept {
  start_ = position;
  path_.start(position);
  sum_.clear();
  // Overlap-add reaches full level at the start only with the frames that begin before it.
  const std::int64_t first = position - sum_.length() / 2 + hop_;
  restart(source, first);
  for (std::int64_t centre = first; centre < position + sum_.length() / 2; centre += hop_) {
    add_frame(source, centre, sum_);
    drop_hop();
  }
}

int FrameEngine::render(const Source& source, std::int64_t position, Rows<float>& output) noexcept {
  add_frame(source, position + sum_.length() / 2, sum_);
  for (int c = 0; c < sum_.count(); ++c) {
    std::copy_n(sum_[c].begin(), hop_, output[c].begin());
    if (position == start_)
      fade_between(source.input.at(c, position), sum_[c].data(), output[c].data(), hop_);
  }
  drop_hop();
  return hop_;
}

void FrameEngine::drop_hop() noexcept {
  for (int c = 0; c < sum_.count(); ++c) {
    const std::span<float> row = sum_[c];
    std::fill(std::copy(row.begin() + hop_, row.end(), row.begin()), row.end(), 0.0F);
  }
}

}  // namespace tsm
