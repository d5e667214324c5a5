#include "tsm_private/pump.h"

#include <algorithm>
#include <cmath>

namespace tsm {
namespace {

// Input moves in blocks that stay in the cache, whatever the size of the buffers.
constexpr std::int64_t block_frames = 4096;
// Long buffers save work downstream, and these still fit in the cache.
constexpr double longest_buffer_seconds = 0.1;
// One period of an audio sink. An instant rate change waits for the buffer that the sink is busy with.
constexpr double real_time_buffer_seconds = 0.01;
// Hides the step between two runs, and is too short to be heard as an echo.
constexpr double fade_seconds = 0.008;
// Bounds the history at extreme speeds and channel counts, where a new run starts late instead.
constexpr std::int64_t most_history_bytes = 16 << 20;

}  // namespace

Pump::Pump(Format format, SampleFormat sample_format, Stage& stage)
    : stage_(stage),
      format_(sample_format),
      channels_(format.channels),
      bytes_per_frame_(channels_ * bytes_per_sample(format_)),
      rate_(format.sample_rate),
      fade_frames_(std::lround(fade_seconds * rate_)),
      history_(bytes_per_frame_),
      input_(format_ == SampleFormat::f32 ? 0 : block_frames * channels_),
      splice_(channels_) {}

void Pump::clear(bool real_time) {
  real_time_ = real_time;
  buffer_frames_ = std::lround((real_time ? real_time_buffer_seconds : longest_buffer_seconds) * rate_);
  output_.resize(std::max(buffer_frames_, fade_frames_ + 2 * most_leeway()) * channels_);
  history_.clear();
  splice_.start({});
  start_run(0);
}

std::int64_t Pump::append(const InputBlock& block, std::int64_t first, std::int64_t last, bool backward) {
  const std::int64_t count = std::min(last - first, block_frames);
  history_.append(block, first, count, backward);
  return count;
}

void Pump::forget_input_before(std::int64_t frame) {
  const auto most_frames = most_history_bytes / static_cast<std::int64_t>(bytes_per_frame_);
  const std::int64_t wanted = std::clamp(frame, next_to_write_ - most_frames, next_to_write_);
  history_.forget_before(aligned_ ? std::min(wanted, run_start_ + skipped_ + taken_) : wanted);
}

void Pump::forget_output_before(std::int64_t frame) {
  const auto kept = static_cast<std::ptrdiff_t>(std::min((taken_ - frame) * channels_, kept_output_.size()));
  kept_output_.erase(kept_output_.begin(), kept_output_.end() - kept);
}

void Pump::start_run(std::int64_t frame, std::int64_t skipped, std::int64_t leeway) {
  run_start_ = next_to_write_ = frame;
  leeway_ = std::min({leeway, skipped, most_leeway()});
  to_skip_ = skipped - leeway_;
  skipped_ = taken_ = filled_ = 0;
  kept_output_.clear();
  aligned_ = true;
}

void Pump::abandon_run(std::int64_t end) {
  const auto revoked = static_cast<std::ptrdiff_t>(std::min((taken_ - end) * channels_, kept_output_.size()));
  const auto wanted = static_cast<std::ptrdiff_t>(fade_frames_ * channels_);
  const auto first = kept_output_.end() - revoked;
  std::vector<float> fading_out(first, first + std::min(revoked, wanted));
  if (revoked < wanted) {
    while (waiting() < fade_frames_ && (read() || write(block_frames))) {
    }
    stage_.finish_input();
    while (waiting() < fade_frames_ && read()) {
    }
    choose_splice();
    const std::span<float> next = output(filled_);
    splice_.fade_in(next, taken_);
    fading_out.insert(fading_out.end(), next.begin(),
                      next.begin() + std::min(std::ssize(next), wanted - revoked));
  }
  splice_.start(std::move(fading_out));
  filled_ = 0;
}

bool Pump::write(std::int64_t most_frames) {
  if (!has_input()) return false;
  const std::size_t count =
      std::min({history_.end() - next_to_write_, most_frames, block_frames}) * channels_;
  const std::byte* samples = history_.at(next_to_write_);
  if (!input_.empty()) to_floats(format_, samples, std::span(input_).first(count));
  const float* floats = input_.empty() ? reinterpret_cast<const float*>(samples) : input_.data();
  const std::size_t written = stage_.write_input({floats, count});
  next_to_write_ += static_cast<std::int64_t>(written);
  return written > 0;
}

void Pump::drop_output(std::int64_t frames) {
  if (frames == 0) return;
  std::ranges::copy(output(filled_).subspan(frames * channels_), output_.begin());
  filled_ -= frames;
}

bool Pump::read() {
  const auto frames =
      static_cast<std::int64_t>(stage_.read_output(std::span(output_).subspan(filled_ * channels_)));
  filled_ += frames;
  const std::int64_t dropped = std::min(to_skip_, filled_);
  drop_output(dropped);
  to_skip_ -= dropped;
  skipped_ += dropped;
  if (filled_ >= fade_frames_ + 2 * leeway_) choose_splice();
  return frames > 0;
}

void Pump::choose_splice() {
  if (leeway_ == 0) return;
  const auto start =
      std::min(static_cast<std::int64_t>(splice_.best_start(output(filled_), leeway_)), filled_);
  drop_output(start);
  skipped_ += start;
  leeway_ = 0;
}

void Pump::take(std::int64_t frames, bool backward, std::byte* samples) {
  const std::span<float> floats = output(frames);
  splice_.fade_in(floats, taken_);
  if (real_time_) kept_output_.insert(kept_output_.end(), floats.begin(), floats.end());

  from_floats(format_, floats, samples);
  if (const std::int64_t first = run_start_ + skipped_ + taken_;
      aligned_ && first + frames <= history_.end()) {
    restore_untouched(format_, floats, history_.at(first), samples);
  }
  if (backward)
    reverse_frames({samples, static_cast<std::size_t>(frames) * bytes_per_frame_}, bytes_per_frame_);

  taken_ += frames;
  drop_output(frames);
}

}  // namespace tsm
