#pragma once

#include <cstdint>
#include <string>

#include "audio/peak_control.h"
#include "elements/cleanup/output_property.h"
#include "glue/properties.h"
#include "tsm/denoiser.h"

namespace tsm::gst {

struct DenoiseProperties {
  DenoiseMethod method = DenoiseSettings().method;
  double reduction = DenoiseSettings().reduction_db;
  double oversubtraction = DenoiseSettings().oversubtraction;
  double smoothing = DenoiseSettings().smoothing;
  std::uint64_t learn_start = 0;
  std::uint64_t learn_duration = 0;
  std::string profile;
  std::string save_profile;
  CleanupOutput output = CleanupOutput::clean;
  LimiterUse limiter = LimiterUse::automatic;
  bool low_latency = false;

  static Properties<DenoiseProperties> describe();
};

}  // namespace tsm::gst
