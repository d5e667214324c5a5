#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

#include "core/format.h"
#include "core/kernels.h"
#include "stretch/methods/fade.h"
#include "stretch/methods/spectral/frame_engine.h"
#include "stretch/methods/spectral/spectral_engines.h"
#include "stretch/methods/spectral/spectral_expander.h"

namespace tsm {
namespace {

// Twice Ferreira's frame length, to resolve the harmonics of a low voice. Low latency uses his length.
constexpr double expansion_frame_seconds = 0.0427;
// The interval at which the tempo is checked, and the length of the cross-fade after a change.
constexpr double expansion_block_seconds = 0.005;

bool is_whole_expansion(Ratio tempo) {
  return tempo.numerator() == 1 && tempo.denominator() <= SpectralExpander::most_factor;
}

// Plays one span between the centres of two frames at a time.
class ExpansionEngine final : public Engine {
 public:
  ExpansionEngine(Format format, int size)
      : expander_(format.channels, size),
        block_(frames_in(expansion_block_seconds, format)),
        frame_(format.channels, SpectralExpander::most_factor * size),
        span_(format.channels, frame_.length() / 2),
        fading_(format.channels, block_) {}

  [[nodiscard]] Reach reach() const noexcept override {
    // After the tempo drops, the old frames continue for two blocks: one until the change is seen, and one
    // for the cross-fade.
    return {expander_.size(), expander_.size() + 2 * block_ + 2, block_};
  }
  [[nodiscard]] bool follows(Ratio tempo) const noexcept override { return is_whole_expansion(tempo); }

  void start(const Source& /*source*/, std::int64_t /*position*/) noexcept override { running_ = false; }

  int render(const Source& source, std::int64_t position, Rows<float>& output) noexcept override {
    const auto now = static_cast<double>(position);
    const int factor = std::clamp(static_cast<int>(std::lround(1 / source.map.tempo_at(now))), 1,
                                  SpectralExpander::most_factor);
    const std::int64_t input = std::llround(source.map.input_at(now));
    // A tempo change that was undone within one block also leaves the frames off the time map.
    if (running_ && factor == expander_.factor() && std::abs(input - reading()) <= 1) {
      play(source, output);
      return block_;
    }
    if (running_) {
      play(source, fading_);
    } else {
      for (int c = 0; c < output.count(); ++c)
        std::copy_n(source.input.at(c, position), block_, fading_[c].begin());
    }
    begin_at(source, input, factor);
    play(source, output);
    for (int c = 0; c < output.count(); ++c)
      fade_between(fading_[c].data(), output[c].data(), output[c].data(), block_);
    return block_;
  }

 private:
  [[nodiscard]] int span_length() const noexcept { return expander_.factor() * expander_.size() / 2; }
  [[nodiscard]] std::int64_t reading() const noexcept {
    return centre_ - (span_length() - played_) / expander_.factor();
  }

  void begin_at(const Source& source, std::int64_t input, int factor) noexcept {
    running_ = true;
    centre_ = input;
    expander_.set_factor(factor);
    expander_.expand(source.input, centre_, frame_);
    played_ = span_length();
  }

  void next_span(const Source& source) noexcept {
    const int length = span_length();
    for (int c = 0; c < span_.count(); ++c) std::copy_n(frame_[c].begin() + length, length, span_[c].begin());
    centre_ += expander_.size() / 2;
    expander_.expand(source.input, centre_, frame_);
    for (int c = 0; c < span_.count(); ++c) kernels::add_scaled(frame_[c].data(), 1, span_[c].data(), length);
    played_ = 0;
  }

  void play(const Source& source, Rows<float>& output) noexcept {
    for (int done = 0; done < block_;) {
      if (played_ == span_length()) next_span(source);
      const int count = std::min(block_ - done, span_length() - played_);
      for (int c = 0; c < span_.count(); ++c)
        std::copy_n(span_[c].begin() + played_, count, output[c].begin() + done);
      played_ += count;
      done += count;
    }
  }

  SpectralExpander expander_;
  int block_;
  Rows<float> frame_;  // the last frame, expanded
  Rows<float> span_;
  Rows<float> fading_;
  std::int64_t centre_ = 0;  // of the last frame, in the input
  int played_ = 0;
  bool running_ = false;
};

}  // namespace

std::unique_ptr<Engine> make_expansion_engine(Format format, const StretchSettings& settings) {
  if (!is_whole_expansion(settings.tempo)) {
    throw std::invalid_argument("the method expansion needs a tempo of 1, 1/2, 1/3 and so on down to 1/" +
                                std::to_string(SpectralExpander::most_factor) + ", not " +
                                std::to_string(settings.tempo.value()));
  }
  return std::make_unique<ExpansionEngine>(format, spectral_size(format, settings, expansion_frame_seconds));
}

}  // namespace tsm
