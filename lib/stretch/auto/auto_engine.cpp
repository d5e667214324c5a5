#include "stretch/auto/auto_engine.h"

#include <algorithm>

#include "core/format.h"
#include "core/kernels.h"
#include "core/window.h"

namespace tsm {
namespace {

// Splices at the place near the time map that best continues the output.
class AutoEngine final : public Engine {
 public:
  explicit AutoEngine(Format format)
      : hop_(frames_in(0.0107, format)), search_(frames_in(0.007, format)), rise_(rising_fade(hop_)) {}

  [[nodiscard]] Reach reach() const noexcept override {
    return {2 * hop_ + search_, 2 * hop_ + search_, hop_};
  }
  void start(const Source& /*source*/, std::int64_t position) noexcept override { next_ = position; }

  int render(const Source& source, std::int64_t position, Rows<float>& output) noexcept override {
    const std::int64_t goal = std::llround(source.map.input_at(static_cast<double>(position + hop_))) - hop_;
    const std::int64_t from = std::abs(goal - next_) <= search_ ? next_ : best_match(source.input, goal);
    for (int c = 0; c < output.count(); ++c) {
      kernels::cross_fade(source.input.at(c, next_), source.input.at(c, from), rise_.data(), output[c].data(),
                          hop_);
    }
    next_ = from + hop_;
    return hop_;
  }

 private:
  [[nodiscard]] std::int64_t best_match(const SampleQueue& input, std::int64_t goal) const noexcept {
    std::int64_t best = goal;
    float best_score = 0;
    for (std::int64_t from = goal - search_; from <= goal + search_; ++from) {
      float match = 0;
      float power = 1e-12F;
      for (int c = 0; c < input.channels(); ++c) {
        match += kernels::dot(input.at(c, next_), input.at(c, from), hop_);
        power += kernels::dot(input.at(c, from), input.at(c, from), hop_);
      }
      if (match / std::sqrt(power) > best_score) {
        best_score = match / std::sqrt(power);
        best = from;
      }
    }
    return best;
  }

  int hop_;
  int search_;
  AlignedVector<float> rise_;
  std::int64_t next_ = 0;
};

}  // namespace

std::unique_ptr<Engine> make_auto_engine(Format format, const StretchSettings& /*settings*/) {
  return std::make_unique<AutoEngine>(format);
}

}  // namespace tsm
