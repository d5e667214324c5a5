#include "pitch/factor_stage.h"

namespace tsm {

FactorStage::FactorStage(Format format, MakeEngine make_engine)
    : runner_(format.channels, make_engine(format, factor_), identity_, 1) {}

void FactorStage::reset(double factor) noexcept {
  factor_.reset(factor);
  runner_.reset();
}

std::size_t FactorStage::read(std::span<float> samples) noexcept {
  const std::size_t frames = runner_.read(samples, EngineRunner::unlimited, factor_.unity_end());
  factor_.forget_before(runner_.delivered() - runner_.engine().reach().input_behind);
  return frames;
}

}  // namespace tsm
