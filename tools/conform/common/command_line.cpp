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

bool looks_like_value(const char* word) {
  const bool bare = std::string_view(word).find_first_of("./") == std::string_view::npos && word[0] != '-';
  return parse_number(word) || (bare && g_file_test(word, G_FILE_TEST_EXISTS) == FALSE);
}

/// Gives an empty value to each option that is typed without its optional one. GLib would take a file name
/// for it.
std::vector<std::string> with_all_values(std::span<char* const> arguments,
                                         std::span<const OptionText> options) {
  std::vector<std::string> words(arguments.begin(), arguments.end());
  for (std::size_t index = 0; index < words.size() && words[index] != "--"; ++index) {
    const bool optional = std::ranges::any_of(options, [&](const OptionText& option) {
      return option.value_is_optional && words[index] == print("--%s", option.name);
    });
    if (optional && (index + 1 == words.size() || !looks_like_value(arguments[index + 1])))
      words[index] += '=';
  }
  return words;
}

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
  std::vector<std::string> texts = with_all_values(arguments, options);
  std::vector<char*> words(texts.size());
  std::ranges::transform(texts, words.begin(), [](std::string& text) { return text.data(); });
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
  throw UsageError("--" + name + " is " + in_words(words, "or") + ", not " + in_quotes(text(name)));
}

bool has_option(std::span<char* const> arguments, std::string_view name) {
  for (const std::string_view argument : arguments) {
    if (argument == "--") break;
    if (argument.substr(0, argument.find('=')) == name) return true;
  }
  return false;
}

Time time_value(const std::string& option, std::string_view text) {
  if (const auto time = parse_time(text)) return *time;
  throw UsageError(option + " " + in_quotes(text) +
                   " is no length of time; type it as 1.5, 2s, 250ms or 1:02:03.4");
}

}  // namespace tsm::conform
