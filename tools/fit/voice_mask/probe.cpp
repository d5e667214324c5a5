// Lets the voice mask's training run the stretcher's own analysis. probe.py wraps these functions.
#include <algorithm>

#include "core/denormals.h"
#include "stretch/auto/grain_workspace.h"

#pragma GCC visibility push(default)
extern "C" {

/// Gives the usual hop, how far a grain reads ahead, and the numbers of bins and of features.
void mask_layout(int rate, int low_latency, int* numbers) {
  const tsm::GrainSizes sizes({rate, 1}, low_latency != 0);
  std::ranges::copy(std::array{sizes.speech_hop, sizes.long_window.ahead,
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
  const GrainSizes& sizes = workspace.sizes;
  GrainAnalyser analyser(format, workspace.long_transform, sizes.speech_hop);
  VoiceMask mask(format, sizes.for_mask());
  mask.reset();
  SampleQueue input(channels, analyser.reach_behind() + frames);
  input.reset(-analyser.reach_behind());
  input.append_silence(analyser.reach_behind());
  input.append({samples, static_cast<std::size_t>(frames) * channels});
  for (int grain = 0; grain < grains; ++grain) {
    analyser.analyse(input, ChannelSet::all(channels), first + grain * step, workspace.long_transform.bins());
    mask.take(analyser.for_mask(analyser.step()));
    const Rows<float>& features = mask.features();
    for (int row = 0; row < features.count(); ++row) rows = std::ranges::copy(features[row], rows).out;
    rows = std::copy_n(analyser.magnitudes().begin(), features.length(), rows);
  }
}

}  // extern "C"
#pragma GCC visibility pop
