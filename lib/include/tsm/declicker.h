#pragma once

#include <chrono>
#include <memory>

#include "tsm/processor.h"

namespace tsm {

struct DeclickSettings {
  static constexpr std::chrono::milliseconds longest_max_gap{50};

  /// From 0 to 1. A higher value makes every repair that a lower one makes.
  double sensitivity = 0.5;
  /// The longest dropout to fill; a longer silence is taken to be meant. At 0 only clicks are repaired.
  std::chrono::nanoseconds max_gap = std::chrono::milliseconds(20);
  /// Gives the input minus the repaired audio.
  bool output_removed = false;
};

/// A run of samples in one channel that was replaced.
struct Repair {
  enum class Kind { click, dropout, clipping };

  Kind kind;
  int channel;
  /// In the stream, counted as reset_at() does.
  std::int64_t start_frame;
  int frames;
};

/// Repairs clicks, crackle and dropouts. The length stays the same, and so does every finite sample outside
/// a repair.
class TSM_API Declicker final : public Processor {
 public:
  explicit Declicker(Format format, const DeclickSettings& settings = {});
  ~Declicker() override;

  std::size_t write(std::span<const float> samples) noexcept override;
  std::size_t read(std::span<float> samples) noexcept override;
  void finish() noexcept override;
  void reset_at(std::int64_t start_frame) noexcept override;
  [[nodiscard]] std::size_t latency() const noexcept override;

  /// Returns false, and changes nothing, if the value is out of range.
  bool set_sensitivity(double sensitivity) noexcept;
  void set_output_removed(bool removed) noexcept;
  /// Also restores clipped peaks, which may then pass full scale. Off at first. It leaves the latency as it
  /// is, and a reset keeps it.
  void set_declipping(bool declipping) noexcept;

  /// The repairs that the last read() made, all of which lie in or after the frames that it gave. Valid until
  /// the next read() or reset.
  [[nodiscard]] std::span<const Repair> repairs() const noexcept;

 private:
  class Stream;
  std::unique_ptr<Stream> stream_;
};

}  // namespace tsm
