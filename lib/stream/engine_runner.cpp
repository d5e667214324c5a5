#include "stream/engine_runner.h"

#include <algorithm>
#include <cmath>

#include "core/denormals.h"
#include "core/kernels.h"

namespace tsm {
namespace {

// The most frames waiting beyond what the engine needs: few enough to stay in the cache.
constexpr int write_ahead = 4096;

Reach looking_back(Reach reach, int frames) {
  reach.input_behind = std::max(reach.input_behind, frames);
  return reach;
}

int queue_capacity(Reach reach, double max_tempo) {
  // The 4 covers rounding at both ends of the reach.
  return reach.input_behind + static_cast<int>(reach.output_ahead * max_tempo) + reach.input_ahead +
         write_ahead + 4;
}

}  // namespace

EngineRunner::EngineRunner(int channels, std::unique_ptr<Engine> engine, FrameMap& map, double max_tempo,
                           int planning_frames)
    : channels_(channels),
      planning_frames_(planning_frames),
      engine_(std::move(engine)),
      reach_(looking_back(engine_->reach(), planning_frames)),
      map_(map),
      input_(channels, queue_capacity(reach_, max_tempo) + planning_frames),
      block_(channels, reach_.output_ahead) {
  reset();
}

std::size_t EngineRunner::latency(double slowest) const noexcept {
  return reach_.output_ahead +
         static_cast<std::size_t>(std::ceil((reach_.input_ahead + planning_frames_ + 2) / slowest));
}

void EngineRunner::reset() noexcept {
  input_.reset(-reach_.input_behind);
  input_.append_silence(reach_.input_behind);
  written_ = delivered_ = block_begin_ = block_end_ = 0;
  output_length_.reset();
  engine_running_ = false;
}

std::size_t EngineRunner::room() const noexcept {
  if (finished()) return 0;
  return std::clamp<std::int64_t>(horizon() + planning_frames_ + write_ahead - written_, 0, input_.room());
}

std::size_t EngineRunner::write(std::span<const float> samples) noexcept {
  const std::size_t frames = std::min(samples.size() / channels_, room());
  if (frames == 0) return 0;
  input_.append(samples.first(frames * channels_), engine_running_ ? loudest_sample : any_finite_sample);
  written_ += static_cast<std::int64_t>(frames);
  return frames;
}

std::size_t EngineRunner::read(std::span<float> samples, std::int64_t settled,
                               std::int64_t start_by) noexcept {
  const FlushDenormals flush;
  settled = std::min(settled, written_);
  const std::int64_t first = delivered_;
  const std::int64_t last = std::min(first + static_cast<std::int64_t>(samples.size() / channels_),
                                     output_length_.value_or(map_.output_length(settled)));
  const std::int64_t idle_until = std::min({map_.identity_end(), start_by, written_});
  while (delivered_ < last) {
    const std::span<float> rest = samples.subspan((delivered_ - first) * channels_);
    if (!engine_running_ && delivered_ < idle_until) {
      pass_through(rest, std::min(last, idle_until));
    } else if (delivered_ < block_end_ || render(settled)) {
      deliver_block(rest, std::min(last, block_end_));
    } else {
      break;
    }
  }
  return delivered_ - first;
}

// One frame more than the reach, so that a tempo change to come cannot touch what the engine sees.
std::int64_t EngineRunner::horizon() const noexcept {
  const double farthest = map_.input_at(static_cast<double>(block_end_ + reach_.output_ahead));
  return static_cast<std::int64_t>(std::ceil(farthest)) + reach_.input_ahead + 1;
}

void EngineRunner::pass_through(std::span<float> samples, std::int64_t end) noexcept {
  input_.copy_to(samples.first((end - delivered_) * channels_), delivered_);
  delivered_ = block_begin_ = block_end_ = end;
  forget_the_past();
}

void EngineRunner::deliver_block(std::span<float> samples, std::int64_t end) noexcept {
  kernels::interleave(block_[0].data() + (delivered_ - block_begin_), block_.stride(), channels_,
                      samples.data(), static_cast<int>(end - delivered_));
  delivered_ = end;
}

bool EngineRunner::render(std::int64_t settled) noexcept {
  // Also before waiting for input, which needs the room.
  forget_the_past();
  Source source{input_, map_, horizon(), std::nullopt};
  if (settled < source.horizon) {
    if (!finished()) return false;
    source.length = written_;
  }
  if (input_.end() < source.horizon) input_.append_silence(static_cast<int>(source.horizon - input_.end()));
  if (!engine_running_) start_engine(source);
  block_begin_ = block_end_;
  block_end_ += engine_->render(source, block_begin_, block_);
  return true;
}

void EngineRunner::start_engine(const Source& source) noexcept {
  // Until now every finite sample had to pass as it was.
  for (int c = 0; c < channels_; ++c) {
    kernels::sanitise(input_.at(c, input_.begin()), loudest_sample, input_.size());
  }
  engine_->start(source, block_end_);
  engine_running_ = true;
}

void EngineRunner::forget_the_past() noexcept {
  const double oldest = std::floor(map_.input_at(static_cast<double>(block_end_))) - reach_.input_behind;
  input_.discard_before(static_cast<std::int64_t>(oldest));
  map_.forget_before(oldest);
}

}  // namespace tsm
