#pragma once

#include <string>
#include <string_view>

namespace tsm::conform {

/// ISO 639-2 has two codes for some languages: a bibliographic one (ger) and a terminological one (deu).
enum class LanguageForm { bibliographic, terminological };

/// Whether a code of two or three lower-case letters is in ISO 639, or in its range for private use.
bool is_language(std::string_view code);
/// The three-letter code in this form, so that de, de-AT, deu and ger all give the same. An empty tag gives
/// und. A code that is not known stays as it is, in lower case.
std::string language_code(std::string_view tag, LanguageForm form = LanguageForm::bibliographic);

}  // namespace tsm::conform
