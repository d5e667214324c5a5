#pragma once

#include <span>
#include <vector>

#include "time_map/time_map_edits.h"
#include "tsm/processor.h"

namespace tsm {

/// Makes a time map's inserts and cuts in the audio on its way into a stage, which then follows only
/// continuous_map(). A stage has write(), read() and finish() as a Processor does.
class MapEditor {
 public:
  MapEditor(Format format, const TimeMap& time_map);

  [[nodiscard]] const TimeMap& continuous_map() const noexcept { return edits_.continuous_map(); }
  /// Returns the frame at which to reset the stage.
  std::int64_t reset_at(std::int64_t start_frame) noexcept;

  template <typename Stage>
  std::size_t write(Stage& stage, std::span<const float> samples) noexcept {
    if (edits_.changes_nothing()) return stage.write(samples);
    if (finished_ || samples.size() < channels_) return 0;
    started_ = true;
    std::size_t taken = 0;
    while (flush(stage) && taken < samples.size() / channels_) {
      const std::span<const float> rest = samples.subspan(taken * channels_);
      std::size_t frames = absorb(rest);
      if (frames == 0) frames = stage.write(faded(rest));
      if (frames == 0) break;
      advance(frames);
      taken += frames;
    }
    return taken;
  }

  template <typename Stage>
  std::size_t read(Stage& stage, std::span<float> samples) noexcept {
    if (edits_.changes_nothing()) return stage.read(samples);
    std::size_t frames = 0;
    for (bool moved = true; moved && frames < samples.size() / channels_;) {
      const std::size_t made = stage.read(samples.subspan(frames * channels_));
      frames += made;
      const std::int64_t flushed_before = flushed_;
      flush(stage);
      moved = made > 0 || flushed_ > flushed_before;
    }
    return frames;
  }

  /// As Stretcher::input_needed(), which the stage has too. The answer stops at the next edit.
  template <typename Stage>
  std::size_t input_needed(Stage& stage, std::size_t output_frames) noexcept {
    if (edits_.changes_nothing() || stage.input_needed(output_frames) == 0) {
      return stage.input_needed(output_frames);
    }
    started_ = true;
    if (!flush(stage)) return 0;
    const auto needed = static_cast<std::int64_t>(stage.input_needed(output_frames));
    if (needed == 0) return 0;
    // What is cut needs no room, and is better not asked for a frame at a time.
    return std::min(edits_[index_].kind == Kind::cut ? std::max(needed, fade_frames_) : needed,
                    end_ - position_);
  }

  template <typename Stage>
  void finish(Stage& stage) noexcept {
    finished_ = true;
    flush(stage);
  }

  /// What a cross-fade holds back, in output frames, if the tempo is never below `slowest`.
  [[nodiscard]] std::size_t latency(double slowest) const noexcept;
  /// Between the input and what the stage is given, in frames since the last reset.
  [[nodiscard]] double edited_at(double input_frame) const noexcept;
  [[nodiscard]] double input_at(double edited_frame) const noexcept;

 private:
  using Kind = EditList::Kind;

  /// Gives the stage the frames that are due before any more input. Returns whether it took them all.
  template <typename Stage>
  bool flush(Stage& stage) noexcept {
    for (std::span<const float> samples = due(); !samples.empty(); samples = due()) {
      const std::size_t frames = stage.write(samples);
      if (frames == 0) return false;
      mark_flushed(frames);
    }
    if (finished_) stage.finish();
    return true;
  }

  [[nodiscard]] std::span<const float> due() const noexcept;
  void mark_flushed(std::size_t frames) noexcept;
  /// Takes the frames at the start of `samples` that are cut or go into a cross-fade, and returns how many.
  std::size_t absorb(std::span<const float> samples) noexcept;
  /// The frames at the start of `samples` as the stage is to get them.
  std::span<const float> faded(std::span<const float> samples) noexcept;
  void advance(std::size_t frames) noexcept;
  void enter(std::size_t index) noexcept;
  [[nodiscard]] float gain_at(std::int64_t position) const noexcept;

  EditList edits_;
  std::size_t channels_;
  std::int64_t fade_frames_;
  std::vector<float> silence_;
  std::vector<float> scratch_;
  std::vector<float> cross_fade_;

  std::int64_t start_input_ = 0;
  std::int64_t start_edited_ = 0;
  std::int64_t position_ = 0;  // of the next input frame
  std::int64_t flushed_ = 0;
  bool started_ = false;
  bool finished_ = false;

  // The current edit.
  std::size_t index_ = 0;
  std::int64_t begin_ = 0;
  std::int64_t end_ = 0;
  std::int64_t fade_in_ = 0;
  std::int64_t fade_out_ = 0;
  bool ends_in_cross_fade_ = false;
  std::int64_t silence_left_ = 0;

  // The frames in cross_fade_, and how many of them the stage has.
  std::int64_t held_ = 0;
  std::int64_t released_ = 0;
  bool cross_fade_done_ = false;
};

}  // namespace tsm
