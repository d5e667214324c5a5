#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "core/format.h"
#include "core/start_frame.h"
#include "time_map/time_map_fade.h"
#include "tsm/match.h"
#include "tsm/stretcher.h"

namespace tsm {
namespace {

// Plays each span through the stretcher or the resampler. At a change, one is drained and the other starts
// there. Their waveforms cannot be made to meet, so the output fades out and in as it does at an insert.
class ReelStretcher final : public Processor {
 public:
  ReelStretcher(Format format, const TimeMap& map, Ratio tempo, std::span<const PitchChange> changes)
      : format_(checked(format)),
        map_(map),
        tempo_(tempo),
        fade_frames_(frames_in(join_fade_seconds / 2, format)),
        stretcher_(format, settings_for(StretchMethod::automatic)),
        resampler_(format, settings_for(StretchMethod::resample)) {
    if (!std::ranges::is_sorted(changes, {}, &PitchChange::input))
      throw std::invalid_argument("the changes of pitch must be in rising order of time");
    for (const PitchChange& change : changes) {
      const std::int64_t input = frame_at(change.input);
      Stretcher* stage = change.follows_speed ? &resampler_ : &stretcher_;
      if (input <= reels_.back().input) {
        reels_.back().stage = stage;
      } else if (stage != reels_.back().stage) {
        reels_.push_back({input, output_frame(input), stage});
      }
    }
    reels_.push_back({INT64_MAX, INT64_MAX, nullptr});
    reset_at(0);
  }

  std::size_t write(std::span<const float> samples) noexcept override {
    if (finished_) return 0;
    const std::size_t channels = format_.channels;
    const auto room = static_cast<std::uint64_t>(reels_[index_ + 1].input - input_);
    const std::size_t frames = std::min<std::uint64_t>(samples.size() / channels, room);
    const std::size_t taken = frames == 0 ? 0 : reels_[index_].stage->write(samples.first(frames * channels));
    input_ += static_cast<std::int64_t>(taken);
    if (taken > 0 && taken == room) reels_[index_].stage->finish();
    return taken;
  }

  std::size_t read(std::span<float> samples) noexcept override {
    const std::size_t channels = format_.channels;
    std::size_t done = 0;
    while (true) {
      const Reel& next = reels_[index_ + 1];
      const bool all_written = input_ == next.input;
      if (all_written && output_ >= next.output) {
        reels_[++index_].stage->reset_at(input_);
        if (finished_) reels_[index_].stage->finish();
        continue;
      }
      const std::size_t wanted =
          std::min<std::uint64_t>(samples.size() / channels - done, next.output - output_);
      const std::span<float> block = samples.subspan(done * channels, wanted * channels);
      std::size_t frames = reels_[index_].stage->read(block);
      if (all_written) {
        // Rounding may leave the drained stage a frame short.
        std::ranges::fill(block.subspan(frames * channels), 0.0F);
        frames = wanted;
      }
      if (frames == 0) return done;
      fade(block.first(frames * channels));
      output_ += static_cast<std::int64_t>(frames);
      done += frames;
    }
  }

  void finish() noexcept override {
    finished_ = true;
    reels_[index_].stage->finish();
  }

  void reset_at(std::int64_t start_frame) noexcept override {
    input_ = clamped_start_frame(start_frame);
    output_ = output_frame(input_);
    finished_ = false;
    for (index_ = 0; reels_[index_ + 1].input <= input_;) ++index_;
    reels_[index_].stage->reset_at(input_);
  }

  [[nodiscard]] std::size_t latency() const noexcept override {
    return std::max(stretcher_.latency(), resampler_.latency());
  }

 private:
  // Where one begins, in frames.
  struct Reel {
    std::int64_t input;
    std::int64_t output;
    Stretcher* stage;
  };

  [[nodiscard]] StretchSettings settings_for(StretchMethod method) const {
    StretchSettings settings;
    settings.tempo = tempo_;
    settings.time_map = map_;
    settings.method = method;
    return settings;
  }

  [[nodiscard]] std::int64_t frame_at(TimeMap::Time time) const noexcept {
    return std::llround(std::chrono::duration<double>(time).count() * format_.sample_rate);
  }
  [[nodiscard]] std::int64_t output_frame(std::int64_t input) const noexcept {
    const TimeMap::Time time(Ratio(std::nano::den, format_.sample_rate).times(input));
    return frame_at(map_.earliest_output_time(time, tempo_));
  }

  void fade(std::span<float> block) const noexcept {
    const std::size_t channels = format_.channels;
    for (std::size_t at = 0; at < block.size(); at += channels) {
      const std::int64_t frame = output_ + static_cast<std::int64_t>(at / channels);
      const std::int64_t since = index_ == 0 ? fade_frames_ : frame - reels_[index_].output;
      const std::int64_t distance = std::min(since, reels_[index_ + 1].output - 1 - frame);
      if (distance >= fade_frames_) continue;
      for (float& sample : block.subspan(at, channels)) sample *= join_rise(distance, fade_frames_);
    }
  }

  Format format_;
  TimeMap map_;
  Ratio tempo_;
  std::int64_t fade_frames_;
  Stretcher stretcher_;
  Stretcher resampler_;
  std::vector<Reel> reels_{{0, 0, &stretcher_}};  // the last is never reached
  std::size_t index_ = 0;
  std::int64_t input_ = 0;
  std::int64_t output_ = 0;
  bool finished_ = false;
};

}  // namespace

std::unique_ptr<Processor> make_reel_stretcher(Format format, const TimeMap& map, Ratio tempo,
                                               std::span<const PitchChange> changes) {
  return std::make_unique<ReelStretcher>(format, map, tempo, changes);
}

}  // namespace tsm
