#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "common/timeline.h"

namespace tsm::conform {

/// Declares an option, and is its line in --help.
struct OptionText {
  const char* name;
  char letter;
  /// What --help calls the value. Null for a switch.
  const char* value;
  const char* help;
  /// Whether the value may be left out. It then takes the next word only if that is a number, or a bare word
  /// that names no file.
  bool value_is_optional = false;
};

/// The rest of --help.
struct HelpText {
  const char* arguments;
  const char* summary;
  const char* examples;
};

/// What was typed, by the name of the option without its dashes.
class CommandLine {
 public:
  /// Throws a UsageError. --help prints and exits.
  CommandLine(std::span<char* const> arguments, std::span<const OptionText> options, const HelpText& help);

  /// Each value of an option that may be repeated. The name "" gives the files.
  [[nodiscard]] const std::vector<std::string>& all(const std::string& name) const { return typed_.at(name); }
  [[nodiscard]] bool has(const std::string& name) const { return !all(name).empty(); }
  /// The last value, or null.
  const char* operator[](const std::string& name) const {
    return has(name) ? all(name).back().c_str() : nullptr;
  }
  /// The last value, or an empty string.
  [[nodiscard]] std::string text(const std::string& name) const { return has(name) ? all(name).back() : ""; }
  /// Which of `words` the value is, counted from 0.
  [[nodiscard]] std::optional<int> choice(const std::string& name,
                                          const std::vector<std::string>& words) const;

 private:
  /// A switch that was given has one empty value.
  std::map<std::string, std::vector<std::string>> typed_;
};

/// Whether the command line has this option (with its dashes), even if it cannot be parsed.
bool has_option(std::span<char* const> arguments, std::string_view name);

/// A time in any form that options take: 1.5, 2s, -250ms, 1:02:03.4. Throws a UsageError that names `option`.
Time time_value(const std::string& option, std::string_view text);

}  // namespace tsm::conform
