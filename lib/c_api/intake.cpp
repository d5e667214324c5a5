#include "c_api/intake.h"

#include <algorithm>

namespace tsm::c_api {
namespace {

// The largest block of common audio servers. A larger one is made in several rounds.
constexpr std::size_t most_pulled_frames = 8192;

}  // namespace

Intake::Intake(Processor& processor, int channels) : processor_(processor), channels_(channels) {
  waiting_.reserve((latency() + most_pulled_frames) * channels_);
}

std::size_t Intake::input_needed(std::size_t output_frames) noexcept {
  const std::size_t wanted =
      std::min(std::min(output_frames, most_pulled_frames) + latency(), waiting_.capacity() / channels_);
  frames_asked_ = finished_ || output_frames == 0 ? 0 : wanted - std::min(wanted, frames_held_);
  return frames_asked_;
}

std::size_t Intake::write(std::span<const float> samples) noexcept {
  if (finished_) return 0;
  const std::size_t direct = waiting_.empty() ? processor_.write(samples) : 0;
  const std::size_t frames = std::max(direct, std::min(samples.size() / channels_, frames_asked_));
  waiting_.insert(waiting_.end(), samples.begin() + direct * channels_, samples.begin() + frames * channels_);
  frames_asked_ -= std::min(frames, frames_asked_);
  frames_held_ += frames;
  return frames;
}

bool Intake::pass_on() noexcept {
  const std::size_t frames = processor_.write(waiting_);
  waiting_.erase(waiting_.begin(), waiting_.begin() + frames * channels_);
  if (finished_ && waiting_.empty()) processor_.finish();
  return frames > 0;
}

std::size_t Intake::read(std::span<float> samples) noexcept {
  std::size_t frames = 0;
  do {
    frames += processor_.read(samples.subspan(frames * channels_));
  } while (pass_on());
  frames_held_ -= frames;
  return frames;
}

void Intake::finish() noexcept {
  finished_ = true;
  pass_on();
}

void Intake::reset_at(std::int64_t start_frame) noexcept {
  processor_.reset_at(start_frame);
  waiting_.clear();
  frames_held_ = frames_asked_ = 0;
  finished_ = false;
}

}  // namespace tsm::c_api
