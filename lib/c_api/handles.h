#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "c_api/intake.h"
#include "core/planar.h"
#include "tsm/fixed_delay.h"
#include "tsm/limiter.h"
#include "tsm/noise_profile.h"
#include "tsm/time_map.h"
#include "tsm/tsm.h"
#include "tsm_private/processor_chain.h"

// The definitions of the opaque handles in tsm/tsm.h.

struct tsm_time_map {
  tsm::TimeMap map;
};

struct tsm_noise_profile {
  tsm::NoiseProfile profile;
  std::string text = profile.text();
};

struct tsm_settings {
  virtual ~tsm_settings() = default;

  [[nodiscard]] virtual std::string_view kind() const noexcept = 0;
  virtual tsm_status set(std::string_view name, double value, tsm_error* error) noexcept = 0;
  virtual tsm_status choose(std::string_view name, std::string_view choice, tsm_error* error) = 0;
  /// Null if this kind has none.
  virtual tsm::TimeMap* time_map() noexcept = 0;
  virtual std::optional<tsm::NoiseProfile>* noise_profile() noexcept = 0;
  [[nodiscard]] virtual std::unique_ptr<tsm_processor> build(tsm::Format format) const = 0;
};

/// Adds the calls that Processor has no virtual function for.
struct tsm_processor {
  explicit tsm_processor(tsm::Format format);
  virtual ~tsm_processor() = default;

  [[nodiscard]] virtual std::string_view kind() const noexcept = 0;
  virtual tsm_status set(std::string_view name, double value, tsm_error* error) noexcept = 0;
  [[nodiscard]] virtual std::optional<double> measured(std::string_view /*name*/) const noexcept {
    return {};
  }
  virtual std::size_t input_needed(std::size_t output_frames) noexcept = 0;
  [[nodiscard]] virtual double input_position(double output_frame) const noexcept = 0;
  [[nodiscard]] virtual double output_position(double input_frame) const noexcept = 0;

  void add_limiter(tsm::Format format, const tsm::LimiterSettings& settings) {
    stream = &chain.emplace(format, std::vector<tsm::Processor*>{stream, &limiter.emplace(format, settings)});
  }

  std::size_t channels;
  tsm::PlanarBuffer planar;
  /// What the calls write to and read from: the library's processor, or the outermost of the wrappers below.
  tsm::Processor* stream = nullptr;
  std::optional<tsm::Limiter> limiter;
  std::optional<tsm::ProcessorChain> chain;
  std::optional<tsm::c_api::Intake> intake;
  std::optional<tsm::FixedDelay> fixed_delay;
};

namespace tsm::c_api {

std::unique_ptr<tsm_settings> stretcher_settings();
std::unique_ptr<tsm_settings> pitch_shifter_settings();
std::unique_ptr<tsm_settings> denoiser_settings();
std::unique_ptr<tsm_settings> declicker_settings();
std::unique_ptr<tsm_settings> limiter_settings();

}  // namespace tsm::c_api
