#pragma once

#include "glue/property_specs.h"

namespace tsm::gst {

enum class CleanupOutput { clean, removed };

/// Each element registers the enum under a name of its own.
inline GParamSpec* output_spec(const char* type_name) {
  return enum_spec({"output", "Output", "What to play"}, type_name,
                   {{CleanupOutput::clean, "clean", "The cleaned audio"},
                    {CleanupOutput::removed, "removed", "Only what was taken out"}});
}

}  // namespace tsm::gst
