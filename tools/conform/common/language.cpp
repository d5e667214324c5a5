#include "common/language.h"

#include <optional>

#include "common/text.h"
#include "language_table.h"

namespace tsm::conform {
namespace {

/// The language's row of the table: its bibliographic code, its terminological code, and any two-letter one.
std::optional<std::string_view> language_row(std::string_view code) {
  for (const std::string_view row : iso_639_2_rows) {
    if (listed(code, row)) return row;
  }
  return std::nullopt;
}

}  // namespace

bool is_language(std::string_view code) {
  const bool private_use =
      code.size() == 3 && code >= "qaa" && code <= "qtz" && code[2] >= 'a' && code[2] <= 'z';
  return private_use || language_row(code) || listed(code, iso_639_3_codes);
}

std::string language_code(std::string_view tag, LanguageForm form) {
  std::string code = lower_case(trimmed(tag.substr(0, tag.find_first_of("-_,"))));
  if (code.empty()) return "und";
  const std::optional<std::string_view> row = language_row(code);
  return row ? std::string(row->substr(form == LanguageForm::bibliographic ? 0 : 4, 3)) : code;
}

}  // namespace tsm::conform
