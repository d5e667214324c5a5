#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "analysis/channel_set.h"
#include "analysis/voice/mask_features.h"
#include "core/sample_queue.h"
#include "stretch/auto/grain_transform.h"

namespace tsm {

/// Measures the magnitude and the frequency in each bin of a grain, over all channels of a group.
class GrainAnalyser {
 public:
  /// `transform` outlives it, and may serve other groups too. Where the grain before is of no use,
  /// frequencies are measured over `usual_step` frames.
  GrainAnalyser(Format format, GrainTransform& transform, int usual_step);

  [[nodiscard]] GrainTransform& transform() const noexcept { return *transform_; }
  [[nodiscard]] float bins_per_kilohertz() const noexcept { return bins_per_kilohertz_; }
  [[nodiscard]] float share_of_window(std::int64_t frames) const noexcept {
    return static_cast<float>(frames) / static_cast<float>(transform_->size());
  }
  /// How far the input is read on each side of a grain's centre.
  [[nodiscard]] int reach_ahead() const noexcept { return transform_->ahead(); }
  [[nodiscard]] int reach_behind() const noexcept { return transform_->behind() + usual_step_; }

  /// Forgets all spectra.
  void reset() noexcept;
  /// Another analyser has used the transform for these channels.
  void forget(ChannelSet channels) noexcept { channels_ = channels_ - channels; }
  /// Frequencies are measured in the lowest `bins` bins, and magnitudes in all.
  void analyse(const SampleQueue& input, ChannelSet channels, std::int64_t centre, int bins) noexcept;

  [[nodiscard]] bool empty() const noexcept { return !centre_; }
  /// Whether this grain is the first since a reset.
  [[nodiscard]] bool is_first() const noexcept { return is_first_; }
  [[nodiscard]] ChannelSet channels() const noexcept { return channels_; }
  [[nodiscard]] int bins() const noexcept { return bins_; }
  /// The input frames since the grain before.
  [[nodiscard]] int step() const noexcept { return step_; }
  /// The share of the window that the one before did not cover.
  [[nodiscard]] float novelty() const noexcept {
    return is_first_ ? 1 : std::min(share_of_window(step_), 1.0F);
  }
  /// They may be read kernels::burst_width past both ends.
  [[nodiscard]] std::span<const float> magnitudes() const noexcept {
    return std::span(magnitude_).subspan(magnitude_offset, transform_->bins());
  }
  /// How many bins each bin's frequency lies above its centre.
  [[nodiscard]] const float* deviations() const noexcept { return deviation_.data(); }
  /// The magnitude of each bin's cross-spectrum with the grain before: the power that continues.
  [[nodiscard]] const float* continuing_power() const noexcept { return continuing_.data(); }
  /// For a VoiceMask that last ran `frames` of input ago.
  [[nodiscard]] GrainSpectrum for_mask(int frames) const noexcept {
    return {transform_->spectra(), channels_, magnitudes().data(), deviation_.data(), frames, measured_};
  }

 private:
  // Leaves room for mirrored bins below the first, and keeps the first aligned.
  static constexpr int magnitude_offset = vector_alignment / sizeof(float);

  void sum_channels() noexcept;
  kernels::Split advance() noexcept { return {advance_[0].data(), advance_[1].data()}; }

  GrainTransform* transform_;
  int usual_step_;
  float bins_per_kilohertz_;
  AlignedVector<float> magnitude_;
  AlignedVector<float> deviation_;
  AlignedVector<float> continuing_;
  Rows<float> advance_;

  std::optional<std::int64_t> centre_;
  ChannelSet channels_;
  int bins_ = 0;
  int step_ = 0;
  int measured_ = 0;  // the frames over which the frequencies were measured
  bool is_first_ = true;
};

}  // namespace tsm
