#include "common/command_line.h"

#include <glib.h>

#include <deque>

#include "common/failure.h"
#include "common/text.h"

namespace tsm::conform {
namespace {

/// Where GLib puts what it parses for one option.
struct OptionSlot {
  OptionSlot() = default;
  OptionSlot(const OptionSlot&) = delete;
  OptionSlot& operator=(const OptionSlot&) = delete;
  ~OptionSlot() { g_strfreev(values); }

  char** values = nullptr;
  gboolean switched = FALSE;
};

}  // namespace

CommandLine::CommandLine(std::span<char* const> arguments, std::span<const OptionText> options,
                         const HelpText& help) {
  std::vector<OptionText> declared(options.begin(), options.end());
  declared.push_back({G_OPTION_REMAINING, 0, help.arguments, nullptr});
  std::deque<OptionSlot> slots;
  std::vector<GOptionEntry> entries;
  for (const OptionText& option : declared) {
    OptionSlot& slot = slots.emplace_back();
    // Taken as file names, values arrive as typed, whatever the locale.
    GOptionEntry entry{option.name,  option.letter, 0,           G_OPTION_ARG_FILENAME_ARRAY,
                       &slot.values, option.help,   option.value};
    if (option.value == nullptr) {
      entry.arg = G_OPTION_ARG_NONE;
      entry.arg_data = &slot.switched;
    }
    entries.push_back(entry);
  }
  entries.emplace_back();

  g_autoptr(GOptionContext) context = g_option_context_new(nullptr);
  g_option_context_set_summary(context, help.summary);
  g_option_context_set_description(context, help.examples);
  g_option_context_add_main_entries(context, entries.data(), nullptr);
  std::vector<char*> words(arguments.begin(), arguments.end());
  int count = static_cast<int>(words.size());
  words.push_back(nullptr);
  char** first = words.data();
  g_autoptr(GError) error = nullptr;
  if (g_option_context_parse(context, &count, &first, &error) == FALSE) {
    const bool unknown = error->code == G_OPTION_ERROR_UNKNOWN_OPTION;
    throw UsageError(
        print("%s%s", error->message, unknown ? "; put -- before file names that begin with a dash" : ""));
  }
  for (std::size_t index = 0; index < declared.size(); ++index) {
    std::vector<std::string>& values = typed_[declared[index].name];
    const OptionSlot& slot = slots[index];
    if (slot.switched != FALSE) values.emplace_back();
    if (slot.values != nullptr) values.assign(slot.values, slot.values + g_strv_length(slot.values));
  }
}

std::optional<int> CommandLine::choice(const std::string& name, const std::vector<std::string>& words) const {
  if (!has(name)) return std::nullopt;
  const auto found = std::ranges::find(words, lower_case(trimmed(text(name))));
  if (found != words.end()) return static_cast<int>(found - words.begin());
  std::string list = in_words(words);
  throw UsageError("--" + name + " is " + list.replace(list.rfind(" and "), 5, " or ") + ", not " +
                   in_quotes(text(name)));
}

bool has_option(std::span<char* const> arguments, std::string_view name) {
  for (const std::string_view argument : arguments) {
    if (argument == "--") break;
    if (argument.substr(0, argument.find('=')) == name) return true;
  }
  return false;
}

Time time_value(const std::string& option, std::string_view text) {
  const std::string lower = lower_case(trimmed(text));
  std::string_view rest = lower;
  const bool negative = rest.starts_with('-');
  const bool milliseconds = rest.ends_with("ms");
  rest.remove_prefix(negative ? 1 : 0);
  rest.remove_suffix(milliseconds ? 2 : rest.ends_with('s') ? 1 : 0);
  if (const auto time = parse_time(rest)) return (negative ? -*time : *time) / (milliseconds ? 1000 : 1);
  throw UsageError(option + " " + in_quotes(text) +
                   " is no length of time; type it as 1.5, 2s, 250ms or 1:02:03.4");
}

}  // namespace tsm::conform
