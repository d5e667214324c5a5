#pragma once

#include <string>
#include <string_view>

namespace tsm::conform {

/// The three-letter code that Matroska uses, so that de, de-AT, deu and ger all give ger. Nothing gives und.
/// A code that is not known stays as it is, in lower case.
std::string language_code(std::string_view tag);

}  // namespace tsm::conform
