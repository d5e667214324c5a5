#include "base/pump.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "base/samples.h"

namespace tsm::gst {
namespace {

// Input moves in blocks that stay in the cache, whatever the size of the buffers.
constexpr std::int64_t block_frames = 4096;
// Long buffers save work downstream, and these still fit in the cache.
constexpr double longest_buffer_seconds = 0.1;
// One period of an audio sink, and the few of them that can slip past it during an instant rate change.
constexpr double revocable_buffer_seconds = 0.01;
constexpr double revocable_seconds = 0.03;
// Hides the step between two runs, and is too short to be heard as an echo.
constexpr double fade_seconds = 0.008;
// Bounds the history at extreme speeds and channel counts, where a new run starts late instead.
constexpr std::int64_t most_history_bytes = 16 << 20;

}  // namespace

Pump::Pump(const GstAudioInfo& info)
    : format_(GST_AUDIO_INFO_FORMAT(&info)),
      channels_(info.channels),
      bytes_per_frame_(info.bpf),
      rate_(info.rate),
      history_(bytes_per_frame_),
      input_(format_ == GST_AUDIO_FORMAT_F32 ? 0 : block_frames * channels_) {}

std::size_t Pump::samples_in(double seconds) const { return std::lround(seconds * rate_) * channels_; }

void Pump::clear(bool revocable) {
  revocable_ = revocable;
  output_.resize(samples_in(revocable ? revocable_buffer_seconds : longest_buffer_seconds));
  history_.clear();
  fading_out_.clear();
  start_run(0);
}

std::int64_t Pump::append(const MappedSound& sound, std::int64_t first, std::int64_t last, bool backward) {
  const std::int64_t count = std::min(last - first, block_frames);
  history_.append(sound, first, count, backward);
  return count;
}

void Pump::keep_history(std::int64_t frames) {
  const auto most_frames = most_history_bytes / static_cast<std::int64_t>(bytes_per_frame_);
  const std::int64_t wanted = next_to_write_ - std::min(frames, most_frames);
  history_.forget_before(aligned_ ? std::min(wanted, run_start_ + taken_) : wanted);
}

void Pump::start_run(std::int64_t frame) {
  run_start_ = next_to_write_ = frame;
  taken_ = waiting_ = 0;
  last_taken_.clear();
  aligned_ = true;
}

void Pump::abandon_run(Processor& processor, std::int64_t revoked) {
  const std::size_t wanted = samples_in(fade_seconds);
  while (waiting_ * channels_ < wanted && (read(processor) || write(processor, block_frames))) {
  }
  processor.finish();
  while (waiting_ * channels_ < wanted && read(processor)) {
  }
  const std::span<float> next = std::span(output_).first(waiting_ * channels_);
  fade_in(next);
  fading_out_.assign(last_taken_.end() - revoked * static_cast<std::ptrdiff_t>(channels_), last_taken_.end());
  fading_out_.insert(fading_out_.end(), next.begin(), next.end());
  fading_out_.resize(std::min(fading_out_.size(), wanted));
  waiting_ = 0;
}

bool Pump::write(Processor& processor, std::int64_t most_frames) {
  if (!has_input()) return false;
  const std::size_t count =
      std::min({history_.end() - next_to_write_, most_frames, block_frames}) * channels_;
  const std::byte* samples = history_.at(next_to_write_);
  if (!input_.empty()) to_floats(format_, samples, std::span(input_).first(count));
  const float* floats = input_.empty() ? reinterpret_cast<const float*>(samples) : input_.data();
  const std::size_t written = processor.write({floats, count});
  next_to_write_ += static_cast<std::int64_t>(written);
  return written > 0;
}

bool Pump::read(Processor& processor) {
  const std::size_t frames = processor.read(std::span(output_).subspan(waiting_ * channels_));
  waiting_ += static_cast<std::int64_t>(frames);
  return frames > 0;
}

void Pump::fade_in(std::span<float> samples) {
  const std::size_t length = fading_out_.size() / channels_;
  const std::size_t last = std::min<std::size_t>(length, taken_ + samples.size() / channels_);
  for (std::size_t frame = taken_; frame < last; ++frame) {
    const float phase = (static_cast<float>(frame) + 0.5F) / static_cast<float>(length);
    const float old_share = 0.5F + 0.5F * std::cos(std::numbers::pi_v<float> * phase);
    for (std::size_t c = 0; c < channels_; ++c) {
      float& sample = samples[(frame - taken_) * channels_ + c];
      const float old = fading_out_[frame * channels_ + c];
      if (old != sample) sample = old_share * old + (1 - old_share) * sample;
    }
  }
}

Owned<GstBuffer> Pump::take(bool backward) {
  const std::span<float> floats = std::span(output_).first(waiting_ * channels_);
  fade_in(floats);
  if (revocable_) {
    last_taken_.insert(last_taken_.end(), floats.begin(), floats.end());
    const auto kept =
        static_cast<std::ptrdiff_t>(std::min(last_taken_.size(), samples_in(revocable_seconds)));
    last_taken_.erase(last_taken_.begin(), last_taken_.end() - kept);
  }

  auto buffer = own(gst_buffer_new_allocate(nullptr, waiting_ * bytes_per_frame_, nullptr));
  GstMapInfo map;
  if (!buffer || !gst_buffer_map(buffer.get(), &map, GST_MAP_WRITE)) throw std::bad_alloc();
  auto* samples = reinterpret_cast<std::byte*>(map.data);
  from_floats(format_, floats, samples);
  if (const std::int64_t first = run_start_ + taken_; aligned_ && first + waiting_ <= history_.end()) {
    restore_untouched(format_, floats, history_.at(first), samples);
  }
  if (backward) reverse_frames({samples, map.size}, bytes_per_frame_);
  gst_buffer_unmap(buffer.get(), &map);

  taken_ += waiting_;
  waiting_ = 0;
  return buffer;
}

}  // namespace tsm::gst
