// Lets the voice mask's training run the stretcher's own analysis. probe.py wraps these functions.
#include <algorithm>

#include "core/denormals.h"
#include "stretch/auto/group_stretcher.h"

#pragma GCC visibility push(default)
extern "C" {

/// Gives the usual hop, how far a grain reads ahead, and the numbers of bins and of features.
void mask_layout(int rate, int low_latency, int* numbers) {
  const tsm::GrainSizes sizes({rate, 1}, low_latency != 0);
  std::ranges::copy(std::array{sizes.music_hop, sizes.window_ahead,
                               tsm::MaskNetwork(sizes.low_latency).bins(), int{tsm::MaskFeatures::count}},
                    numbers);
}

/// For each of `grains` that lie `step` apart from `first` on, writes a row for each feature and one with the
/// magnitudes.
void mask_describe(int rate, int channels, int low_latency, const float* samples, int frames, int first,
                   int step, int grains, float* rows) {
  using namespace tsm;
  const FlushDenormals flush;
  const Format format{rate, channels};
  GrainWorkspace workspace(format, low_latency != 0);
  PhaseRotator rotator(format, workspace.sizes, workspace.transform, workspace.solver);
  SampleQueue input(channels, rotator.reach_behind() + frames);
  input.reset(-rotator.reach_behind());
  input.append_silence(rotator.reach_behind());
  input.append({samples, static_cast<std::size_t>(frames) * channels});
  for (int grain = 0; grain < grains; ++grain) {
    rotator.analyse(input, ChannelSet::all(channels), first + grain * step, true);
    const Rows<float>& features = rotator.voice().features();
    for (int row = 0; row < features.count(); ++row) rows = std::ranges::copy(features[row], rows).out;
    rows = std::copy_n(rotator.magnitudes().begin(), features.length(), rows);
  }
}

}  // extern "C"
#pragma GCC visibility pop
