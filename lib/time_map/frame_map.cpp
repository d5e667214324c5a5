#include "time_map/frame_map.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "tsm/processor.h"

namespace tsm {
namespace {

// The most changes of tempo within the stretcher's look-ahead. Beyond that, the shortest pieces are merged.
constexpr std::size_t max_pieces = 1024;

// The history covers this many output frames: a second, and the blocks that are made but not yet read.
constexpr int history_frames = max_sample_rate * 5 / 4;
// When it is full, it merges pieces that together last no longer than this many output frames.
constexpr int history_resolution = 256;
constexpr std::size_t max_history = 4096;
static_assert(2 * history_frames / history_resolution + 2 < max_history / 2, "merging must free half of it");

constexpr std::int64_t never = std::numeric_limits<std::int64_t>::max();

// A piece that starts on a whole frame keeps the rounding of the length exact.
double without_rounding_error(double frame) {
  constexpr double tolerance_frames = 1e-6;
  return std::abs(frame - std::round(frame)) < tolerance_frames ? std::round(frame) : frame;
}

}  // namespace

double FrameMap::Piece::output_at(double input_frame) const noexcept {
  return output + (input_frame - input) * static_cast<double>(tempo.denominator()) /
                      static_cast<double>(tempo.numerator());
}

FrameMap::FrameMap() {
  pieces_.reserve(max_pieces);
  history_.reserve(max_history);
  reset({});
}

void FrameMap::reset(Ratio tempo) noexcept {
  pieces_.assign(1, {0, 0, tempo});
  history_.clear();
  identity_end_ = tempo == Ratio() ? never : 0;
}

void FrameMap::change_tempo(double input_frame, Ratio tempo) noexcept {
  if (tempo == pieces_.back().tempo) return;
  const auto whole_frame = static_cast<std::int64_t>(input_frame);
  if (input_frame <= static_cast<double>(identity_end_))
    identity_end_ = tempo == Ratio() ? never : whole_frame;
  if (input_frame <= pieces_.back().input) {
    pieces_.back().tempo = tempo;
    return;
  }
  if (pieces_.size() == max_pieces) merge_shortest_pieces();
  pieces_.push_back({input_frame, without_rounding_error(pieces_.back().output_at(input_frame)), tempo});
}

void FrameMap::merge_shortest_pieces() noexcept {
  auto best = pieces_.begin();
  for (auto piece = best; piece + 2 != pieces_.end(); ++piece) {
    if (piece[2].output - piece->output < best[2].output - best->output) best = piece;
  }
  best->tempo = Ratio((best[2].input - best->input) / (best[2].output - best->output));
  pieces_.erase(best + 1);
}

void FrameMap::forget_before(double input_frame) noexcept {
  const auto first_kept = piece_at_input(input_frame);
  for (auto piece = pieces_.cbegin(); piece != first_kept; ++piece) {
    history_.push_back({piece->input, piece->output});
    if (history_.size() == max_history) halve_history(piece[1].output);
  }
  pieces_.erase(pieces_.begin(), first_kept);
}

// It starts with the oldest points, so that the newest stay exact.
void FrameMap::halve_history(double output_end) noexcept {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < history_.size(); ++i) {
    const double end = i + 1 < history_.size() ? history_[i + 1].output : output_end;
    const bool expired = end < output_end - history_frames;
    const bool merges = kept > 0 && end - history_[kept - 1].output <= history_resolution;
    const bool freed_enough = i - kept == max_history / 2;
    if (freed_enough || !(expired || merges)) history_[kept++] = history_[i];
  }
  history_.resize(kept);
}

double FrameMap::recall(double frame, double Point::*from, double Point::*to) const noexcept {
  const auto next = std::ranges::upper_bound(history_.begin() + 1, history_.end(), frame, {}, from);
  const Point start = next[-1];
  const Point end = next == history_.end() ? Point{pieces_.front().input, pieces_.front().output} : *next;
  if (end.*from <= start.*from) return start.*to;
  return start.*to + (frame - start.*from) * (end.*to - start.*to) / (end.*from - start.*from);
}

FrameMap::Pieces::const_iterator FrameMap::piece_at_output(double output_frame) const noexcept {
  return std::partition_point(pieces_.begin() + 1, pieces_.end(),
                              [=](const Piece& piece) { return piece.output <= output_frame; }) -
         1;
}

FrameMap::Pieces::const_iterator FrameMap::piece_at_input(double input_frame) const noexcept {
  return std::ranges::upper_bound(pieces_.begin() + 1, pieces_.end(), input_frame, {}, &Piece::input) - 1;
}

double FrameMap::input_at(double output_frame) const noexcept {
  if (output_frame < pieces_.front().output && !history_.empty())
    return recall(output_frame, &Point::output, &Point::input);
  const Piece& piece = *piece_at_output(output_frame);
  return piece.input + (output_frame - piece.output) * static_cast<double>(piece.tempo.numerator()) /
                           static_cast<double>(piece.tempo.denominator());
}

double FrameMap::output_at(double input_frame) const noexcept {
  if (input_frame < pieces_.front().input && !history_.empty())
    return recall(input_frame, &Point::input, &Point::output);
  return piece_at_input(input_frame)->output_at(input_frame);
}

double FrameMap::tempo_at(double output_frame) const noexcept {
  return piece_at_output(output_frame)->tempo.value();
}

std::int64_t FrameMap::output_length(std::int64_t input_frames) const noexcept {
  const Piece& piece = *piece_at_input(static_cast<double>(input_frames));
  if (piece.input == std::floor(piece.input) && piece.output == std::floor(piece.output)) {
    return static_cast<std::int64_t>(piece.output) +
           piece.tempo.inverse().times(input_frames - static_cast<std::int64_t>(piece.input));
  }
  return std::llround(piece.output_at(static_cast<double>(input_frames)));
}

double FrameMap::slowest_from(double output_frame) const noexcept {
  const auto speed = [](const Piece& piece) { return piece.tempo.value(); };
  return speed(*std::ranges::min_element(piece_at_output(output_frame), pieces_.end(), {}, speed));
}

}  // namespace tsm
