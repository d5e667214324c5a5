#include "support/streaming.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <random>
#include <stdexcept>

namespace tsm::testing {
namespace {

std::size_t read_all(Processor& processor, int channels, Samples& output) {
  static thread_local std::array<float, 8192> block;
  std::size_t total = 0;
  while (const std::size_t frames = processor.read(block)) {
    output.insert(output.end(), block.data(), block.data() + frames * channels);
    total += frames;
  }
  return total;
}

template <typename NextSize>
Samples process_in_blocks(Processor& processor, int channels, std::span<const float> input, NextSize frames) {
  Samples output;
  while (!input.empty()) {
    const std::size_t count = std::min(input.size(), static_cast<std::size_t>(frames()) * channels);
    feed(processor, channels, input.first(count), output);
    input = input.subspan(count);
  }
  drain(processor, channels, output);
  return output;
}

}  // namespace

void feed(Processor& processor, int channels, std::span<const float> input, Samples& output) {
  while (!input.empty()) {
    const std::size_t taken = processor.write(input);
    input = input.subspan(taken * channels);
    if (read_all(processor, channels, output) + taken == 0) {
      throw std::runtime_error("the processor neither takes input nor gives output");
    }
  }
}

void drain(Processor& processor, int channels, Samples& output) {
  processor.finish();
  read_all(processor, channels, output);
}

Samples process(Processor& processor, int channels, std::span<const float> input, int block_frames) {
  return process_in_blocks(processor, channels, input, [=] { return block_frames; });
}

Samples process_in_random_blocks(Processor& processor, int channels, std::span<const float> input,
                                 unsigned seed) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> exponent(0, 1);
  return process_in_blocks(processor, channels, input, [&] { return std::pow(5000, exponent(random)); });
}

}  // namespace tsm::testing
