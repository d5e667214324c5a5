#pragma once

#include "glue/property_specs.h"

namespace tsm::gst {

/// The values of the `limiter` property.
enum class LimiterUse { automatic, on, off };

/// What an element asks of the limiter behind its processor. A new `use` or `low_latency` needs
/// Change::rebuild.
struct PeakControl {
  LimiterUse use = LimiterUse::off;
  bool low_latency = false;
  /// False while the processor passes its input bit-exact, which the limiter then does too.
  bool peaks_may_rise = true;
};

/// For the `limiter` property. `type_name` names its enum, and is the element's own.
inline GParamSpec* limiter_spec(const char* type_name) {
  return enum_spec({"limiter", "Limiter", "Holds peaks that processing has raised under full scale"},
                   type_name,
                   {{LimiterUse::automatic, "auto",
                     "For integer samples, and for floats that an encoder takes as integers"},
                    {LimiterUse::on, "on", "For floats too"},
                    {LimiterUse::off, "off", "Integers saturate, and floats pass full scale"}});
}

}  // namespace tsm::gst
