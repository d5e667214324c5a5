#pragma once

#include <span>
#include <vector>

#include "stream/engine_runner.h"
#include "stretch/auto/auto_engine.h"

namespace tsm::testing {

struct ObservedGrain {
  ChannelSet channels;
  GrainDecision decision;
};

/// What the default stretcher decides for interleaved `input`, in order.
inline std::vector<ObservedGrain> grain_decisions(std::span<const float> input, Format format, double tempo,
                                                  bool link_channels = false) {
  std::vector<ObservedGrain> grains;
  const auto observe = [&](ChannelSet channels, const GrainDecision& decision) {
    grains.push_back({channels, decision});
  };
  FrameMap map;
  map.reset(Ratio(tempo));
  EngineRunner runner(format.channels, make_observed_auto_engine(format, false, observe), map, tempo + 1);
  if (link_channels) runner.engine().link_channels();
  std::vector<float> output(1024 * static_cast<std::size_t>(format.channels));
  while (!input.empty()) {
    input = input.subspan(runner.write(input) * format.channels);
    runner.read(output);
  }
  runner.finish(map.output_length(runner.written()));
  while (runner.read(output) > 0) {
  }
  return grains;
}

}  // namespace tsm::testing
