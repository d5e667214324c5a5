#include "stream/engine_runner.h"

#include <algorithm>
#include <cmath>

#include "core/kernels.h"

namespace tsm {
namespace {

// More than any queue holds, and few enough that 128 times as many fit a 32-bit count.
constexpr std::size_t most_frames_asked = 1 << 24;

int queue_capacity(Reach reach, double max_tempo) {
  // The 4 covers rounding at both ends of the reach.
  return reach.input_behind + static_cast<int>(reach.output_ahead * max_tempo) + reach.input_ahead +
         BlockStream::write_ahead + 4;
}

}  // namespace

EngineRunner::EngineRunner(int channels, std::unique_ptr<Engine> engine, FrameMap& map, double max_tempo,
                           int most_planning_frames)
    : BlockStream(channels),
      engine_(std::move(engine)),
      reach_(engine_->reach()),
      map_(&map),
      input_(channels, queue_capacity(reach_, max_tempo) + most_planning_frames),
      block_(channels, reach_.output_ahead) {
  reset();
}

std::size_t EngineRunner::latency(double slowest) const noexcept {
  return reach_.output_ahead +
         static_cast<std::size_t>(std::ceil((reach_.input_ahead + planning_frames_ + 2) / slowest));
}

void EngineRunner::follow(FrameMap& map, int planning_frames) noexcept {
  map_ = &map;
  planning_frames_ = planning_frames;
}

void EngineRunner::reset() noexcept {
  input_.reset(-reach_.input_behind);
  input_.append_silence(reach_.input_behind);
  restart_at(0);
  block_begin_ = block_end_ = room_until_ = 0;
  engine_running_ = false;
}

std::size_t EngineRunner::input_room() const noexcept {
  const std::int64_t end = std::max(horizon_at(block_end_) + planning_frames_ + write_ahead, room_until_);
  return std::clamp<std::int64_t>(end - written(), 0, input_.room());
}

// The engine picks the length of each block, so the last one may begin at the last frame asked for.
std::size_t EngineRunner::input_missing(std::size_t output_frames, std::int64_t start_by) const noexcept {
  const std::int64_t output_end =
      delivered() + static_cast<std::int64_t>(std::min(output_frames, most_frames_asked));
  if (finished() || output_end <= block_end_) return 0;
  const bool stays_idle = !engine_running_ && output_end <= std::min(map_->identity_end(), start_by);
  const std::int64_t input_end = (stays_idle ? output_end : horizon_at(output_end - 1)) + planning_frames_;
  return std::max<std::int64_t>(input_end - written(), 0);
}

std::size_t EngineRunner::make_room(std::size_t frames) noexcept {
  room_until_ = written() + static_cast<std::int64_t>(frames);
  return std::min(frames, room());
}

void EngineRunner::take_input(std::span<const float> samples) noexcept {
  input_.append(samples, engine_running_ ? loudest_sample : any_finite_sample);
}

std::size_t EngineRunner::read(std::span<float> samples, std::int64_t settled,
                               std::int64_t start_by) noexcept {
  settled_ = std::min(settled, written());
  idle_until_ = std::min({map_->identity_end(), start_by, written()});
  return BlockStream::read(samples, finished() ? unlimited : map_->output_length(settled_));
}

std::int64_t EngineRunner::ready_end() const noexcept { return engine_running_ ? block_end_ : idle_until_; }

// One frame more than the reach, so that a tempo change to come cannot touch what the engine sees.
std::int64_t EngineRunner::horizon_at(std::int64_t block_begin) const noexcept {
  const double farthest = map_->input_at(static_cast<double>(block_begin + reach_.output_ahead));
  return static_cast<std::int64_t>(std::ceil(farthest)) + reach_.input_ahead + 1;
}

void EngineRunner::give_output(std::span<float> samples, std::int64_t position) noexcept {
  const auto frames = static_cast<int>(samples.size() / channels());
  if (engine_running_) {
    kernels::interleave(&block_[0][position - block_begin_], block_.stride(), channels(), samples.data(),
                        frames);
  } else {
    input_.copy_to(samples, position);
    block_begin_ = block_end_ = position + frames;
    forget_the_past();
  }
}

bool EngineRunner::make_block() noexcept {
  // Also before waiting for input, which needs the room.
  forget_the_past();
  Source source{input_, *map_, horizon_at(block_end_), std::nullopt};
  if (settled_ < source.horizon) {
    if (!finished()) return false;
    source.length = written();
    source.output_length = output_end();
  }
  const std::int64_t padding_begin = input_.end();
  await_input(input_, source.horizon);
  if (reach_.reflects_ends && written() > 0) {
    if (!engine_running_) reflect(input_.begin(), 0, 0, std::min(source.horizon, written()));
    reflect(padding_begin, input_.end(), written() - 1, written());
  }
  if (!engine_running_) start_engine(source);
  block_begin_ = block_end_;
  block_end_ += engine_->render(source, block_begin_, block_);
  return true;
}

// Fills the frames from `begin` to `end` with the reflection, about `edge`, of the input before `limit`.
void EngineRunner::reflect(std::int64_t begin, std::int64_t end, std::int64_t edge,
                           std::int64_t limit) noexcept {
  for (int c = 0; c < channels(); ++c) {
    for (std::int64_t position = begin; position < end; ++position) {
      const std::int64_t image = std::clamp(2 * edge - position, input_.begin(), limit - 1);
      *input_.at(c, position) = 2 * *input_.at(c, edge) - *input_.at(c, image);
    }
  }
}

void EngineRunner::start_engine(const Source& source) noexcept {
  // Until now every finite sample had to pass as it was.
  for (int c = 0; c < channels(); ++c) {
    kernels::sanitise(input_.at(c, input_.begin()), loudest_sample, input_.size());
  }
  engine_->start(source, block_end_);
  engine_running_ = true;
}

void EngineRunner::forget_the_past() noexcept {
  const double oldest = std::floor(map_->input_at(static_cast<double>(block_end_))) - reach_.input_behind;
  input_.discard_before(static_cast<std::int64_t>(oldest));
  map_->forget_before(oldest);
}

}  // namespace tsm
