#pragma once

#include <string>
#include <vector>

#include "tsm/stretch_settings.h"

namespace tsm::testing {

struct Variant {
  std::string name;
  StretchSettings settings;
};

/// Each method with its own settings, named as the elements name it.
const std::vector<Variant>& plain_methods();
/// Those, and each option on a method that takes it, as "sola+gls".
const std::vector<Variant>& all_variants();

/// Throws std::invalid_argument for an unknown name.
StretchSettings variant_settings(const std::string& name, double tempo);

}  // namespace tsm::testing
