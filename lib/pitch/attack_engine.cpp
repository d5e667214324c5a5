#include "pitch/attack_engine.h"

#include <algorithm>

#include "analysis/attack_finder.h"
#include "core/format.h"
#include "core/kernels.h"
#include "pitch/attack_shaper.h"

namespace tsm {
namespace {

// Output made at a time; it adds to the latency.
constexpr double attack_block_seconds = 0.003;

class AttackEngine final : public Engine {
 public:
  AttackEngine(Format format, const FactorCurve& factor)
      : factor_(factor), block_(frames_in(attack_block_seconds, format)), finder_(format), shaper_(format) {}

  [[nodiscard]] Reach reach() const noexcept override {
    return {shaper_.margin(), shaper_.length() + shaper_.margin(), block_};
  }

  void start(const Source& /*source*/, std::int64_t position) noexcept override {
    finder_.start(position);
    coming_.reset();
    change_end_ = position;
  }

  int render(const Source& source, std::int64_t position, Rows<float>& output) noexcept override {
    const std::int64_t end = position + block_;
    for (int c = 0; c < output.count(); ++c)
      std::copy_n(source.input.at(c, position), block_, output[c].begin());
    add_change(position, output);
    for (;; coming_.reset()) {
      if (!coming_) coming_ = finder_.next(source.input, source.horizon);
      if (!coming_ || coming_->position - shaper_.lead() >= end) break;
      const std::int64_t start = coming_->position - shaper_.lead();
      const double factor = factor_.at(start);
      if (start < std::max(change_end_, position) || factor == 1) continue;
      // The end of the input looks like a click, but the next track may carry on from it.
      if (source.length && start + shaper_.length() + shaper_.margin() > *source.length) continue;
      if (!shaper_.shape(source.input, start, static_cast<float>(factor))) continue;
      change_end_ = start + shaper_.length();
      add_change(position, output);
    }
    return block_;
  }

 private:
  void add_change(std::int64_t position, Rows<float>& output) const noexcept {
    const std::int64_t change_start = change_end_ - shaper_.length();
    const std::int64_t first = std::max(position, change_start);
    const auto count = static_cast<int>(std::min(position + block_, change_end_) - first);
    for (int c = 0; count > 0 && c < output.count(); ++c) {
      kernels::add_scaled(&shaper_.change()[c][first - change_start], 1, &output[c][first - position], count);
    }
  }

  const FactorCurve& factor_;
  int block_;
  AttackFinder finder_;
  AttackShaper shaper_;
  std::optional<Attack> coming_;
  std::int64_t change_end_ = 0;
};

}  // namespace

std::unique_ptr<Engine> make_attack_engine(Format format, const FactorCurve& factor) {
  return std::make_unique<AttackEngine>(format, factor);
}

}  // namespace tsm
