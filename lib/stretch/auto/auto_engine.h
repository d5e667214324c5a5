#pragma once

#include <functional>

#include "analysis/channel_set.h"
#include "stream/engine.h"
#include "stretch/auto/grain_decision.h"

namespace tsm {

/// Sees each decision before it is rendered, for tests and plots. It must not throw.
using GrainObserver = std::function<void(ChannelSet, const GrainDecision&)>;

/// The default method. docs/internals/stretcher.md explains it.
std::unique_ptr<Engine> make_auto_engine(Format format, const StretchSettings& settings);
std::unique_ptr<Engine> make_observed_auto_engine(Format format, bool low_latency, GrainObserver observer);

}  // namespace tsm
