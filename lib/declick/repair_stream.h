#pragma once

#include <vector>

#include "declick/channel_repairer.h"
#include "stream/block_stream.h"

namespace tsm::declick {

/// Makes the output a millisecond at a time, and gives each millisecond an even share of the work ahead of
/// it. While one block is given out, the next is classified and repaired, the one after it is searched for
/// the second time, and the third for the first. Gaps are noted 19 to 24 ms ahead, and filled a little in
/// each millisecond until they are due. Crowded zeros and wrapped peaks are repaired as they arrive.
class RepairStream : public BlockStream {
 public:
  explicit RepairStream(const Sizes& sizes);

  void reset_at(std::int64_t start) noexcept;
  [[nodiscard]] Scratch& scratch() noexcept { return scratch_; }
  void set_output_removed(bool removed) noexcept { output_removed_ = removed; }

 private:
  [[nodiscard]] std::size_t input_room() const noexcept override { return received_.room(); }
  void take_input(std::span<const float> samples) noexcept override;
  [[nodiscard]] std::int64_t ready_end() const noexcept override { return now_; }
  bool make_block() noexcept override;
  void give_output(std::span<float> samples, std::int64_t position) noexcept override;

  void copy_newest() noexcept;
  bool await_horizon() noexcept;
  /// `phase` is how many milliseconds the output is into its own block.
  [[nodiscard]] Extent block_ahead(int blocks, int phase) const noexcept;
  void work_on_clicks(int phase) noexcept;

  Scratch scratch_;
  SampleQueue received_;
  SampleQueue input_;
  SampleQueue draft_;
  SampleQueue likely_;
  SampleQueue output_;
  std::vector<ChannelRepairer> repairers_;
  bool output_removed_ = false;
  /// The next frame of output, and the first that was made. That lies before the stream, as the search runs
  /// ahead.
  std::int64_t now_ = 0;
  std::int64_t first_ = 0;
};

}  // namespace tsm::declick
