#include "time_map/time_map_editor.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/format.h"
#include "core/start_frame.h"
#include "time_map/time_map_fade.h"

namespace tsm {
namespace {

float finite_or_silent(float sample) { return std::isfinite(sample) ? sample : 0; }

}  // namespace

MapEditor::MapEditor(Format format, const TimeMap& time_map)
    : edits_(time_map, format.sample_rate),
      channels_(format.channels),
      fade_frames_(edits_.changes_nothing() ? 0 : frames_in(join_fade_seconds, format)),
      silence_(fade_frames_ * channels_),
      scratch_(silence_.size()),
      cross_fade_(silence_.size()) {
  reset_at(0);
}

std::int64_t MapEditor::reset_at(std::int64_t start_frame) noexcept {
  position_ = start_input_ = clamped_start_frame(start_frame);
  const std::size_t index = edits_.first_at(start_input_);
  const EditList::Edit& edit = edits_[index];
  start_edited_ = edit.edited + (edit.kind == Kind::keep ? start_input_ - edit.input : 0);
  started_ = finished_ = cross_fade_done_ = false;
  held_ = released_ = 0;
  enter(index);
  return start_edited_;
}

// A cut between two kept parts is a cross-fade that ends at the join, so a transient right after it stays
// intact. Next to silence, a kept part fades within itself.
void MapEditor::enter(std::size_t index) noexcept {
  index_ = index;
  const bool last = index + 1 == edits_.size();
  begin_ = position_;
  end_ = last ? std::numeric_limits<std::int64_t>::max() : edits_[index + 1].input;
  const Kind kind = edits_[index].kind;
  silence_left_ = kind == Kind::insert ? edits_[index + 1].edited - edits_[index].edited : 0;
  fade_in_ = fade_out_ = 0;
  ends_in_cross_fade_ = false;
  if (kind != Kind::keep) return;

  const std::int64_t longest_fade = last ? fade_frames_ : std::min(fade_frames_, (end_ - begin_ + 1) / 2);
  cross_fade_done_ = held_ > 0;
  if (!cross_fade_done_ && position_ != start_input_) fade_in_ = longest_fade;
  if (last) return;
  fade_out_ = longest_fade;
  ends_in_cross_fade_ = edits_[index + 1].kind == Kind::cut && edits_[index + 2].kind == Kind::keep;
  if (ends_in_cross_fade_) fade_out_ = std::min(fade_out_, edits_[index + 2].input - end_);
}

void MapEditor::advance(std::size_t frames) noexcept {
  position_ += static_cast<std::int64_t>(frames);
  if (position_ == end_) enter(index_ + 1);
}

float MapEditor::gain_at(std::int64_t position) const noexcept {
  const float rise = join_rise(position - begin_, fade_in_);
  return fade_out_ == 0 ? rise : rise * join_rise(end_ - 1 - position, fade_out_);
}

std::span<const float> MapEditor::due() const noexcept {
  if (held_ > 0 && (cross_fade_done_ || finished_)) {
    return std::span(cross_fade_).subspan(released_ * channels_, (held_ - released_) * channels_);
  }
  return std::span(silence_).first(started_ ? std::min(silence_left_, fade_frames_) * channels_ : 0);
}

void MapEditor::mark_flushed(std::size_t frames) noexcept {
  const auto count = static_cast<std::int64_t>(frames);
  flushed_ += count;
  if (held_ > 0) {
    released_ += count;
    if (released_ < held_) return;
    held_ = released_ = 0;
    cross_fade_done_ = false;
  } else if ((silence_left_ -= count) == 0) {
    enter(index_ + 1);
  }
}

std::size_t MapEditor::absorb(std::span<const float> samples) noexcept {
  const bool cut = edits_[index_].kind == Kind::cut;
  if (!cut && !(ends_in_cross_fade_ && position_ >= end_ - fade_out_)) return 0;
  const std::int64_t stop = std::min(position_ + static_cast<std::int64_t>(samples.size() / channels_), end_);
  const std::int64_t fade_begin = end_ - (cut ? held_ : fade_out_);
  for (std::int64_t position = std::max(position_, fade_begin); position < stop; ++position) {
    const float gain = cut ? join_rise(position - fade_begin, held_) : gain_at(position);
    const float* from = &samples[(position - position_) * channels_];
    float* to = &cross_fade_[(position - fade_begin) * channels_];
    for (std::size_t c = 0; c < channels_; ++c) to[c] = (cut ? to[c] : 0) + gain * finite_or_silent(from[c]);
  }
  if (!cut) held_ = stop - fade_begin;
  return stop - position_;
}

std::span<const float> MapEditor::faded(std::span<const float> samples) noexcept {
  const auto offered = static_cast<std::int64_t>(samples.size() / channels_);
  const std::int64_t fade_out_begin = end_ - fade_out_;
  const bool fading_in = position_ < begin_ + fade_in_;
  if (!fading_in && position_ < fade_out_begin) {
    return samples.first((std::min(position_ + offered, fade_out_begin) - position_) * channels_);
  }
  const std::int64_t stop = position_ < fade_out_begin ? std::min(begin_ + fade_in_, fade_out_begin) : end_;
  const std::int64_t frames = std::min(offered, stop - position_);
  for (std::int64_t i = 0; i < frames; ++i) {
    const float gain = gain_at(position_ + i);
    for (std::size_t c = i * channels_; c < (i + 1) * channels_; ++c) scratch_[c] = gain * samples[c];
  }
  return std::span(scratch_).first(frames * channels_);
}

std::size_t MapEditor::latency(double slowest) const noexcept {
  return static_cast<std::size_t>(std::ceil(static_cast<double>(fade_frames_) / slowest));
}

double MapEditor::edited_at(double input_frame) const noexcept {
  if (edits_.changes_nothing()) return input_frame;
  return edits_.edited_at(input_frame + static_cast<double>(start_input_)) -
         static_cast<double>(start_edited_);
}

double MapEditor::input_at(double edited_frame) const noexcept {
  if (edits_.changes_nothing()) return edited_frame;
  return edits_.input_at(edited_frame + static_cast<double>(start_edited_)) -
         static_cast<double>(start_input_);
}

}  // namespace tsm
