#pragma once

#include <cstdint>
#include <vector>

#include "tsm/ratio.h"

namespace tsm {

/// The time map of a running stream, in frames: pieces of constant tempo, of which the last has no end.
/// Positions are worked out from the start of their piece, so they do not drift.
class FrameMap {
 public:
  FrameMap();

  void reset(Ratio tempo) noexcept;
  /// `input_frame` is not before the last change.
  void change_tempo(double input_frame, Ratio tempo) noexcept;
  /// Drops the pieces that end by `input_frame`. input_at() and output_at() still answer for the last second
  /// of output or more, because a player asks for the frame being heard long after it was read.
  void forget_before(double input_frame) noexcept;

  [[nodiscard]] double input_at(double output_frame) const noexcept;
  [[nodiscard]] double output_at(double input_frame) const noexcept;
  /// The tempo in force at an output frame.
  [[nodiscard]] double tempo_at(double output_frame) const noexcept;
  /// The exact length of output for a stream that ends at `input_frames`.
  [[nodiscard]] std::int64_t output_length(std::int64_t input_frames) const noexcept;
  /// The lowest tempo from an output frame on.
  [[nodiscard]] double slowest_from(double output_frame) const noexcept;
  /// Up to this frame the output is the input itself.
  [[nodiscard]] std::int64_t identity_end() const noexcept { return identity_end_; }

 private:
  struct Piece {
    double input;
    double output;
    Ratio tempo;

    [[nodiscard]] double output_at(double input_frame) const noexcept;
  };
  using Pieces = std::vector<Piece>;
  struct Point {
    double input;
    double output;
  };

  [[nodiscard]] Pieces::const_iterator piece_at_output(double output_frame) const noexcept;
  [[nodiscard]] Pieces::const_iterator piece_at_input(double input_frame) const noexcept;
  void merge_shortest_pieces() noexcept;
  void halve_history(double output_end) noexcept;
  /// Interpolates between the points of the history, from one axis to the other.
  [[nodiscard]] double recall(double frame, double Point::*from, double Point::*to) const noexcept;

  Pieces pieces_;
  /// Where the dropped pieces started. The last of them ends at the start of the first of `pieces_`.
  std::vector<Point> history_;
  std::int64_t identity_end_ = 0;
};

}  // namespace tsm
