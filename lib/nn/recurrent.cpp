#include "nn/recurrent.h"

namespace tsm::nn {

GruLayers::GruLayers(Weights weights, const std::string& name, int inputs, int units)
    : input(weights, name + ".input", {inputs, 3 * units}),
      state(weights, name + ".state", {units, 3 * units}) {}

Gru::Gru(const GruLayers& layers)
    : layers_(&layers),
      state_(layers.state.shape().inputs),
      from_input_(layers.input.shape().outputs),
      from_state_(from_input_.size()) {}

void Gru::reset() noexcept { std::fill(state_.begin(), state_.end(), 0.0F); }

std::span<const float> Gru::step(const float* in) noexcept {
  layers_->input.apply(in, from_input_.data());
  layers_->state.apply(state_.data(), from_state_.data());
  step_gru(from_input_.data(), from_state_.data(), state_.data(), static_cast<int>(state_.size()));
  return state_;
}

}  // namespace tsm::nn
