#include "stream/resample_engine.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/format.h"
#include "core/resample/resampler.h"
#include "tsm/stretcher.h"

namespace tsm {
namespace {

// A sudden change of speed puts a kink in the wave, which is heard as a tick. This is enough to round it off.
constexpr double glide_seconds = 0.0015;

// Gives the read position inertia: after a change of tempo a critically damped spring pulls it back to the
// map.
class Glide {
 public:
  explicit Glide(int frames) : frames_(frames) {}

  /// The offset stays within this many output frames.
  [[nodiscard]] int frames() const noexcept { return frames_; }
  [[nodiscard]] bool rests_at(double tempo) const noexcept {
    return tempo == tempo_ && offset_ == 0 && velocity_ == 0;
  }

  void reset(double tempo) noexcept {
    tempo_ = tempo;
    offset_ = velocity_ = 0;
  }

  /// How far past the map to read the next frame.
  double next_offset(double tempo) noexcept {
    constexpr double negligible_frames = 1e-7;
    const double offset = std::clamp(offset_, -tempo * frames_, tempo * frames_);
    // A larger velocity would have to be made good by playing backward.
    velocity_ = std::clamp(velocity_ + tempo_ - tempo, -tempo, tempo);
    tempo_ = tempo;
    offset_ = offset + velocity_;
    velocity_ -= (2 * velocity_ + offset_ / frames_) / frames_;
    if (std::abs(offset_) + std::abs(velocity_) < negligible_frames) reset(tempo);
    return offset;
  }

 private:
  int frames_;
  double tempo_ = 1;
  double offset_ = 0;
  double velocity_ = 0;
};

// A change of tempo may fall between two frames.
double step_after(const FrameMap& map, double output_frame) {
  const double tempo = map.tempo_at(output_frame);
  return tempo == map.tempo_at(output_frame + 1)
             ? tempo
             : map.input_at(output_frame + 1) - map.input_at(output_frame);
}

class ResampleEngine final : public Engine {
 public:
  ResampleEngine(Format format, bool is_gapless)
      : glide_(frames_in(glide_seconds, format)), is_gapless_(is_gapless) {}

  // Above tempo 1 the filter widens with the tempo, so its reach is nearly constant in output frames.
  [[nodiscard]] Reach reach() const noexcept override {
    const int radius = Resampler::radius(1);
    return {
        Resampler::radius(Stretcher::max_tempo) + glide_.frames() * static_cast<int>(Stretcher::max_tempo),
        radius, block_frames + radius + glide_.frames(), is_gapless_};
  }

  void start(const Source& source, std::int64_t position) noexcept override {
    glide_.reset(position == 0 ? source.map.tempo_at(0) : 1);
  }

  int render(const Source& source, std::int64_t position, Rows<float>& output) noexcept override {
    const FrameMap& map = source.map;
    const auto first = static_cast<double>(position);
    for (int i = 0; i < block_frames; ++i) positions_[i] = map.input_at(first + i);
    if (!glide_.rests_at(map.tempo_at(first)) || !glide_.rests_at(map.tempo_at(first + block_frames))) {
      const auto farthest = static_cast<double>(source.horizon - Resampler::radius(1) - 1);
      for (int i = 0; i < block_frames; ++i) {
        positions_[i] = std::min(positions_[i] + glide_.next_offset(step_after(map, first + i)), farthest);
      }
    }
    if (is_gapless_ && source.length && source.output_length)
      meet_the_end(source, *source.length, *source.output_length);
    resampler_.render(source.input, source.horizon, positions_, output);
    return block_frames;
  }

 private:
  // Frames that share one cut-off; they add to the latency.
  static constexpr int block_frames = 64;

  // Both lengths are rounded to whole frames, so the output would miss the input's end by a fraction of one.
  // The last frames make that up. They lie within the filter's radius, so the end is known for all of them.
  void meet_the_end(const Source& source, std::int64_t length, std::int64_t output_length) noexcept {
    constexpr double bent_frames = 64;
    const double missed =
        static_cast<double>(length) - source.map.input_at(static_cast<double>(output_length));
    for (double& position : positions_) {
      const double share = 1 - (static_cast<double>(length) - position) / bent_frames;
      position += std::clamp(missed, -1.0, 1.0) * std::clamp(share, 0.0, 1.0);
    }
  }

  Glide glide_;
  bool is_gapless_;
  Resampler resampler_{Stretcher::max_tempo};
  std::array<double, block_frames> positions_{};
};

}  // namespace

std::unique_ptr<Engine> make_resample_engine(Format format, const StretchSettings& /*settings*/) {
  return std::make_unique<ResampleEngine>(format, false);
}

std::unique_ptr<Engine> make_gapless_resample_engine(Format format) {
  return std::make_unique<ResampleEngine>(format, true);
}

}  // namespace tsm
