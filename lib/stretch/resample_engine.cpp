#include "stretch/resample_engine.h"

#include <array>

#include "core/resample/resampler.h"
#include "tsm/stretcher.h"

namespace tsm {
namespace {

class ResampleEngine final : public Engine {
 public:
  [[nodiscard]] Reach reach() const noexcept override {
    // Above tempo 1 the filter widens with the tempo, so its reach is nearly constant in output frames.
    const int radius = Resampler::radius(1);
    return {Resampler::radius(Stretcher::max_tempo), radius, block_frames + radius + 2};
  }

  void start(const Source& /*source*/, std::int64_t /*position*/) noexcept override {}

  int render(const Source& source, std::int64_t position, Rows<float>& output) noexcept override {
    for (double& place : positions_) place = source.map.input_at(static_cast<double>(position++));
    resampler_.render(source.input, source.horizon, positions_, output);
    return block_frames;
  }

 private:
  // Frames that share one cut-off; they add to the latency.
  static constexpr int block_frames = 64;

  Resampler resampler_{Stretcher::max_tempo};
  std::array<double, block_frames> positions_{};
};

}  // namespace

std::unique_ptr<Engine> make_resample_engine(Format /*format*/, const StretchSettings& /*settings*/) {
  return std::make_unique<ResampleEngine>();
}

}  // namespace tsm
