#include "elements/cleanup/denoise_properties.h"

namespace tsm::gst {

Properties<DenoiseProperties> DenoiseProperties::describe() {
  const DenoiseProperties initial;
  Properties<DenoiseProperties> table;
  table.add(double_spec({"reduction", "Reduction", "The greatest attenuation, in dB"}, 0,
                        DenoiseSettings::max_reduction_db, initial.reduction, Access::controllable),
            &DenoiseProperties::reduction, Change::adjust);
  table.add(
      enum_spec({"method", "Method", "What is kept, and how"}, "GstTsmDenoiseMethod", denoise_method_choices),
      &DenoiseProperties::method);
  table.add(double_spec({"oversubtraction", "Oversubtraction",
                         "Multiplies the noise's power, except in auto and speech"},
                        1, DenoiseSettings::max_oversubtraction, initial.oversubtraction),
            &DenoiseProperties::oversubtraction, Change::adjust);
  table.add(double_spec({"smoothing", "Smoothing",
                         "The share of each gain kept from the frame before, except in auto and speech"},
                        0, DenoiseSettings::max_smoothing, initial.smoothing),
            &DenoiseProperties::smoothing, Change::adjust);
  table.add(uint64_spec({"learn-start", "Learn start", "The stream time at which noise alone starts, in ns"},
                        0, G_MAXINT64, 0),
            &DenoiseProperties::learn_start);
  table.add(uint64_spec({"learn-duration", "Learn duration",
                         "How long to learn the noise, in ns: at least 0.1 s (0 = track it instead)"},
                        0, G_MAXINT64, 0),
            &DenoiseProperties::learn_duration);
  table.add(string_spec({"profile", "Profile", "A noise profile file to use instead of tracking"}),
            &DenoiseProperties::profile);
  table.add(string_spec({"save-profile", "Save profile",
                         "A file for the noise profile, written once learned or else at the end"}),
            &DenoiseProperties::save_profile, Change::adjust);
  table.add(output_spec("GstTsmDenoiseOutput"), &DenoiseProperties::output, Change::adjust);
  table.add(limiter_spec("GstTsmDenoiseLimiter"), &DenoiseProperties::limiter);
  table.add(
      bool_spec({"low-latency", "Low latency", "Trades some quality and CPU for a shorter delay"}, false),
      &DenoiseProperties::low_latency);
  return table;
}

}  // namespace tsm::gst
