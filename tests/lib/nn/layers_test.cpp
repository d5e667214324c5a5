// The weight format, and the layers' kernels on every instruction set.
#include <cmath>
#include <stdexcept>

#include "nn/dense.h"
#include "support/each_target.h"

namespace tsm::testing {
namespace {

using nn::block_size;

class LayerKernels : public EachTarget {};
TSM_ON_EACH_TARGET(LayerKernels);

double exact_logistic(double value) { return 1 / (1 + std::exp(-value)); }

// The weights are {{1, -2, 63.5}, {-127, 0, 4}}, and the biases {1, -2.5}.
constexpr nn::Tensor small_layer[] = {{"layer.weight", 2, 3, nn::Encoding::bytes, "CIJ8/wABgIQ"},
                                      {"layer.bias", 1, 2, nn::Encoding::floats, "AACAPwAAIMA"},
                                      {"cut", 1, 2, nn::Encoding::floats, "AACAPw"}};

TEST(Weights, AreDecodedFromBothEncodings) {
  EXPECT_EQ(nn::decode_values(small_layer, "layer.weight", 2, 3), (Samples{1, -2, 63.5, -127, 0, 4}));
  EXPECT_EQ(nn::decode_values(small_layer, "layer.bias", 1, 2), (Samples{1, -2.5}));
}

TEST(Weights, ThatDoNotFitTheirLayerAreRefused) {
  EXPECT_THROW(nn::Dense(small_layer, "other", {3, 2}), std::invalid_argument);
  EXPECT_THROW(nn::Dense(small_layer, "layer", {4, 2}), std::invalid_argument);
  EXPECT_THROW(nn::decode(small_layer, "cut", 1, 2), std::invalid_argument);
}

TEST_P(LayerKernels, ADenseLayerWritesOnlyItsOutputs) {
  const Samples in{2, 1, 2};
  Samples out(3, 9);
  nn::Dense(small_layer, "layer", {3, 2}).apply(in.data(), out.data());
  EXPECT_EQ(out, (Samples{128, -248.5, 9}));
  nn::Dense(small_layer, "layer", {3, 2, nn::Activation::relu}).apply(in.data(), out.data());
  EXPECT_EQ(out, (Samples{128, 0, 9}));
}

TEST_P(LayerKernels, RowsAreMixedOntoBiasesOrOntoTheOutput) {
  constexpr int inputs = 5;
  constexpr int outputs = 10;
  constexpr std::size_t stride = block_size + 3;
  const Samples weights = random_values(inputs * outputs, 1);
  const Samples rows = random_values(inputs * stride, 2);
  const Samples before = random_values(outputs * block_size, 3);
  Samples added = before;
  Samples rectified = before;
  nn::mix_rows({weights.data(), nullptr, inputs, outputs, false}, {rows.data(), stride}, {added.data()});
  nn::mix_rows({weights.data(), before.data(), inputs, outputs, true}, {rows.data(), stride},
               {rectified.data()});
  for (int at = 0; at < outputs * block_size; ++at) {
    const int output = at / block_size;
    double sum = 0;
    for (int i = 0; i < inputs; ++i) sum += weights[output * inputs + i] * rows[i * stride + at % block_size];
    EXPECT_NEAR(added[at], before[at] + sum, 1e-5);
    EXPECT_NEAR(rectified[at], std::max(before[output] + sum, 0.0), 1e-5);
  }
}

TEST_P(LayerKernels, CellsStepAsTheirEquationsSay) {
  constexpr int count = 45;
  const Samples gates = scaled(random_values(4 * count, 1), 8);
  const Samples others = scaled(random_values(3 * count, 3), 2);
  const Samples before = scaled(random_values(count, 2), 3);
  Samples cells = before;
  Samples hidden(count);
  Samples state = before;
  nn::step_lstm(gates.data(), cells.data(), hidden.data(), count);
  nn::step_gru(gates.data(), others.data(), state.data(), count);
  for (int i = 0; i < count; ++i) {
    const double cell = exact_logistic(gates[count + i]) * before[i] +
                        exact_logistic(gates[i]) * std::tanh(gates[2 * count + i]);
    EXPECT_NEAR(cells[i], cell, 5e-4);
    EXPECT_NEAR(hidden[i], exact_logistic(gates[3 * count + i]) * std::tanh(cell), 5e-4);
    const double reset = exact_logistic(gates[i] + others[i]);
    const double update = exact_logistic(gates[count + i] + others[count + i]);
    const double candidate = std::tanh(gates[2 * count + i] + reset * others[2 * count + i]);
    EXPECT_NEAR(state[i], std::lerp(candidate, before[i], update), 5e-4);
  }
}

TEST_P(LayerKernels, TheLogisticFunctionIsAsExactAsStated) {
  Samples values(1001);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = 0.1973F * i - 99;
  Samples shares(values.size());
  nn::logistic(values.data(), shares.data(), 1001);
  for (std::size_t i = 0; i < values.size(); ++i) ASSERT_NEAR(shares[i], exact_logistic(values[i]), 1e-4);
  EXPECT_EQ(shares.front(), 0);
  EXPECT_EQ(shares.back(), 1);
}

}  // namespace
}  // namespace tsm::testing
