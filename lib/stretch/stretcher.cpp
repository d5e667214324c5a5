#include "tsm/stretcher.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

#include "core/denormals.h"
#include "core/format.h"
#include "core/kernels.h"
#include "stretch/engine.h"

namespace tsm {
namespace {

// The most frames waiting beyond what the engine needs: few enough to stay in the cache.
constexpr int write_ahead = 4096;

bool in_range(Ratio tempo) {
  return tempo.value() >= Stretcher::min_tempo && tempo.value() <= Stretcher::max_tempo;
}

const StretchSettings& checked(const StretchSettings& settings) {
  if (!in_range(settings.tempo)) {
    throw std::invalid_argument("the tempo must be 1/128 to 128, not " +
                                std::to_string(settings.tempo.value()));
  }
  return settings;
}

int queue_capacity(Reach reach) {
  // The 4 covers rounding at both ends of the reach.
  return reach.input_behind + static_cast<int>(reach.output_ahead * Stretcher::max_tempo) +
         reach.input_ahead + write_ahead + 4;
}

}  // namespace

class Stretcher::Driver {
 public:
  Driver(Format format, const StretchSettings& settings)
      : channels_(format.channels),
        tempo_(settings.tempo),
        engine_(make_engine(format, settings)),
        reach_(engine_->reach()),
        input_(channels_, queue_capacity(reach_)),
        block_(channels_, reach_.output_ahead) {
    reset();
  }

  [[nodiscard]] const FrameMap& map() const { return map_; }

  void reset() {
    map_.reset(tempo_);
    input_.reset(-reach_.input_behind);
    input_.append_silence(reach_.input_behind);
    written_ = delivered_ = block_begin_ = block_end_ = 0;
    finished_ = engine_running_ = false;
  }

  bool set_tempo(Ratio tempo) {
    if (!in_range(tempo) || !engine_->follows(tempo)) return false;
    tempo_ = tempo;
    if (!finished_) map_.change_tempo(written_, tempo);
    return true;
  }

  std::size_t write(std::span<const float> samples) {
    if (finished_) return 0;
    const std::int64_t wanted = std::min<std::int64_t>(horizon() + write_ahead - written_, input_.room());
    const auto frames = std::min<std::size_t>(samples.size() / channels_, std::max<std::int64_t>(wanted, 0));
    input_.append(samples.first(frames * channels_), engine_running_ ? loudest_sample : any_finite_sample);
    written_ += static_cast<std::int64_t>(frames);
    return frames;
  }

  void finish() { finished_ = true; }

  std::size_t read(std::span<float> samples) {
    const FlushDenormals flush;
    const auto wanted = static_cast<std::int64_t>(samples.size() / channels_);
    const std::int64_t first = delivered_;
    const std::int64_t last = std::min(first + wanted, map_.output_length(written_));
    while (delivered_ < last) {
      const std::span<float> rest = samples.subspan((delivered_ - first) * channels_);
      if (!engine_running_ && delivered_ < map_.identity_end()) {
        pass_through(rest, std::min(last, map_.identity_end()));
      } else if (delivered_ < block_end_ || render()) {
        deliver_block(rest, std::min(last, block_end_));
      } else {
        break;
      }
    }
    return delivered_ - first;
  }

  [[nodiscard]] std::size_t latency() const {
    const double slowest = map_.slowest_from(static_cast<double>(delivered_));
    return reach_.output_ahead + static_cast<std::size_t>(std::ceil((reach_.input_ahead + 2) / slowest));
  }

 private:
  // One frame more than the reach, so that a tempo change to come cannot touch what the engine sees.
  [[nodiscard]] std::int64_t horizon() const {
    const double farthest = map_.input_at(static_cast<double>(block_end_ + reach_.output_ahead));
    return static_cast<std::int64_t>(std::ceil(farthest)) + reach_.input_ahead + 1;
  }

  void pass_through(std::span<float> samples, std::int64_t end) {
    input_.copy_to(samples.first((end - delivered_) * channels_), delivered_);
    delivered_ = block_begin_ = block_end_ = end;
    forget_the_past();
  }

  void deliver_block(std::span<float> samples, std::int64_t end) {
    kernels::interleave(block_[0].data() + (delivered_ - block_begin_), block_.stride(), channels_,
                        samples.data(), static_cast<int>(end - delivered_));
    delivered_ = end;
  }

  bool render() {
    Source source{input_, map_, horizon(), std::nullopt};
    if (written_ < source.horizon) {
      if (!finished_) return false;
      source.length = written_;
    }
    forget_the_past();
    if (input_.end() < source.horizon) input_.append_silence(static_cast<int>(source.horizon - input_.end()));
    if (!engine_running_) start_engine(source);
    block_begin_ = block_end_;
    block_end_ += engine_->render(source, block_begin_, block_);
    return true;
  }

  void start_engine(const Source& source) {
    // Until now every finite sample had to pass as it was.
    for (int c = 0; c < channels_; ++c) {
      kernels::sanitise(input_.at(c, input_.begin()), loudest_sample, input_.size());
    }
    engine_->start(source, block_end_);
    engine_running_ = true;
  }

  void forget_the_past() {
    const double oldest = std::floor(map_.input_at(static_cast<double>(block_end_))) - reach_.input_behind;
    input_.discard_before(static_cast<std::int64_t>(oldest));
    map_.forget_before(oldest);
  }

  int channels_;
  Ratio tempo_;
  std::unique_ptr<Engine> engine_;
  Reach reach_;
  FrameMap map_;
  SampleQueue input_;
  Rows<float> block_;  // the output from block_begin_ to block_end_
  std::int64_t written_ = 0;
  std::int64_t delivered_ = 0;
  std::int64_t block_begin_ = 0;
  std::int64_t block_end_ = 0;
  bool finished_ = false;
  bool engine_running_ = false;
};

Stretcher::Stretcher(Format format, const StretchSettings& settings)
    : driver_(std::make_unique<Driver>(checked(format), checked(settings))) {}

Stretcher::~Stretcher() = default;

std::size_t Stretcher::write(std::span<const float> samples) noexcept { return driver_->write(samples); }
std::size_t Stretcher::read(std::span<float> samples) noexcept { return driver_->read(samples); }
void Stretcher::finish() noexcept { driver_->finish(); }
void Stretcher::reset_at(std::int64_t /*start_frame*/) noexcept { driver_->reset(); }
std::size_t Stretcher::latency() const noexcept { return driver_->latency(); }
bool Stretcher::set_tempo(Ratio tempo) noexcept { return driver_->set_tempo(tempo); }

double Stretcher::input_position(double output_frame) const noexcept {
  return driver_->map().input_at(output_frame);
}

double Stretcher::output_position(double input_frame) const noexcept {
  return driver_->map().output_at(input_frame);
}

}  // namespace tsm
