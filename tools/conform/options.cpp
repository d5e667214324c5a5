#include "options.h"

#include <glib.h>
#include <sched.h>

#include <algorithm>
#include <array>
#include <map>

#include "common/failure.h"
#include "common/frame_rate.h"
#include "common/language.h"
#include "common/text.h"
#include "output/staged_file.h"
#include "sound/encoding_choice.h"
#include "tsm/processor.h"

namespace tsm::conform {
namespace {

constexpr double most_semitones = 24;
constexpr double least_bit_rate = 6e3;
constexpr double most_bit_rate = 20e6;
constexpr double most_cores = 1024;

struct OptionText {
  const char* name;
  char letter;
  /// Null for a switch.
  const char* value;
  const char* help;
};

constexpr auto option_texts = std::to_array<OptionText>({
    {"fps", 0, "RATE", "The new frame rate: 25, 23.976, 24000/1001"},
    {"from", 0, "RATE", "The old frame rate, if not the picture's own"},
    {"duration", 0, "TIME", "Fit this length instead: seconds or h:mm:ss"},
    {"time-map", 0, "FILE", "Follow key points of input and output time"},
    {"delay", 0, "TIME", "Make everything later or, if negative, earlier: 1.5, -250ms"},
    {"pitch", 0, "keep|follow", "Keep the pitch (default), or let it follow the speed"},
    {"semitones", 0, "N", "Shift the pitch, -24 to 24"},
    {"audio-codec", 0, "CODEC", "aac, ac3, eac3, dts, opus, flac, pcm... (default: keep)"},
    {"bit-rate", 0, "RATE", "Of each lossy sound track: 448k (default: no lower than it was)"},
    {"sample-rate", 0, "HZ", "Of all sound: 48000, 44.1k (default: keep)"},
    {"peaks", 0, "limit|lower|leave",
     "Limit peaks that would clip (default), lower the whole track, or neither"},
    {"audio-tracks", 0, "LIST", "The sound tracks to keep, by number or language: 1,3 or eng,de or none"},
    {"subtitle-tracks", 0, "LIST", "The subtitle tracks to keep, likewise"},
    {"drop-tracks", 0, "LIST", "Tracks to leave out, by number, language or kind: 2,fra,video"},
    {"together", 0, "LIST", "Sound tracks to stretch as one mix: 1-6, all or none (default: guess)"},
    {"match", 0, "FILM", "Fit the input to this release of the film"},
    {"mux", 0, "FILM",
     "Write the film, untouched, plus the fitted sound and subtitles; no FILM after --match"},
    {"save-map", 0, "FILE", "Write the match as a time map"},
    {"plot", 0, "FILE", "Draw the match as an SVG picture"},
    {"fill", 0, "film|silence", "What plays where the input lacks a scene (default: film)"},
    {"match-tracks", 0, "INPUT,FILM", "The numbers of the two sound tracks to compare"},
    {"no-picture", 0, nullptr, "Match by sound alone"},
    {"language", 0, "CODE", "The language of the converted sound and subtitles, if not their own"},
    {"title", 0, "TEXT", "The title of the converted sound"},
    {"cores", 0, "N", "How many cores to plan for (default: all that it may use)"},
    {"dry-run", 'n', nullptr, "Show the plan and write nothing"},
    {"json", 0, nullptr, "Write the plan and the result to standard output as JSON"},
    {"force", 'f', nullptr, "Replace output files that exist"},
    {"quiet", 'q', nullptr, "Show only warnings and errors"},
    {"version", 0, nullptr, "Show the version"},
});

/// What was typed, by the name of the option.
class CommandLine {
 public:
  CommandLine(int argc, char** argv) {
    const bool mux_is_switch = has_option({argv, static_cast<std::size_t>(argc)}, "--match");
    std::vector<GOptionEntry> entries;
    for (const OptionText& option : option_texts) {
      Typed& typed = typed_[option.name];
      if (option.value == nullptr || (mux_is_switch && listed(option.name, "mux"))) {
        entries.push_back(
            {option.name, option.letter, 0, G_OPTION_ARG_NONE, &typed.switched, option.help, nullptr});
      } else {
        // Taken as file names, values arrive as typed, whatever the locale.
        entries.push_back({option.name, option.letter, 0, G_OPTION_ARG_FILENAME_ARRAY, &typed.values,
                           option.help, option.value});
      }
    }
    entries.push_back(
        {G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &typed_[""].values, nullptr, nullptr});
    entries.emplace_back();

    g_autoptr(GOptionContext) context = g_option_context_new("INPUT OUTPUT");
    g_option_context_set_summary(
        context,
        "Changes a film's frame rate by playing the same frames faster or slower. The picture\n"
        "is copied, the sound is stretched, and subtitles and chapters move with them.");
    g_option_context_set_description(context,
                                     "Examples:\n"
                                     "  tsm-conform film.mkv film-25.mkv --fps 25\n"
                                     "  tsm-conform pal.mkv film.mkv --fps 23.976 --pitch follow\n"
                                     "  tsm-conform dub.ac3 dub-24.ac3 --from 25 --fps 24\n"
                                     "  tsm-conform dvd.mkv both.mkv --match film.mkv --mux\n");
    g_option_context_add_main_entries(context, entries.data(), nullptr);
    g_autoptr(GError) error = nullptr;
    if (g_option_context_parse(context, &argc, &argv, &error) == FALSE) {
      const bool unknown = error->code == G_OPTION_ERROR_UNKNOWN_OPTION;
      throw UsageError(
          print("%s%s", error->message, unknown ? "; put -- before file names that begin with a dash" : ""));
    }
  }

  /// Each value of an option that may be repeated. The name "" gives the files.
  [[nodiscard]] std::vector<std::string> all(const std::string& name) const {
    char** values = typed_.at(name).values;
    return {values, values + (values == nullptr ? 0 : g_strv_length(values))};
  }
  /// The last value, or null.
  const char* operator[](const std::string& name) const {
    char** values = typed_.at(name).values;
    return values == nullptr ? nullptr : values[g_strv_length(values) - 1];
  }
  [[nodiscard]] std::string text(const std::string& name) const {
    return all(name).empty() ? "" : all(name).back();
  }
  [[nodiscard]] bool has(const std::string& name) const {
    return typed_.at(name).switched != FALSE || (*this)[name] != nullptr;
  }

  /// Which of `words` the value is, counted from 0.
  [[nodiscard]] std::optional<int> choice(const std::string& name,
                                          const std::vector<std::string>& words) const {
    if (!has(name)) return std::nullopt;
    const auto found = std::ranges::find(words, lower_case(trimmed(text(name))));
    if (found != words.end()) return static_cast<int>(found - words.begin());
    std::string list = in_words(words);
    throw UsageError("--" + name + " is " + list.replace(list.rfind(" and "), 5, " or ") + ", not " +
                     in_quotes(text(name)));
  }

 private:
  struct Typed {
    Typed() = default;
    Typed(const Typed&) = delete;
    Typed& operator=(const Typed&) = delete;
    ~Typed() { g_strfreev(values); }

    char** values = nullptr;
    gboolean switched = FALSE;
  };

  std::map<std::string, Typed> typed_;
};

std::optional<Ratio> rate_option(const char* name, const char* text) {
  if (text == nullptr) return std::nullopt;
  if (const auto rate = parse_frame_rate(text)) return rate;
  throw UsageError(print("%s %s is no frame rate from %g to %g; type it as 25, 23.976 or 24000/1001", name,
                         in_quotes(text).c_str(), min_frame_rate, max_frame_rate));
}

std::optional<Time> duration_option(const char* text) {
  if (text == nullptr) return std::nullopt;
  if (const auto time = parse_time(text); time && *time > Time()) return time;
  throw UsageError("--duration " + in_quotes(text) +
                   " is no length of time; type it as seconds, m:ss or h:mm:ss.mmm");
}

std::optional<Time> delay_option(const char* text) {
  if (text == nullptr) return std::nullopt;
  const std::string lower = lower_case(trimmed(text));
  std::string_view rest = lower;
  const bool negative = rest.starts_with('-');
  const bool milliseconds = rest.ends_with("ms");
  rest.remove_prefix(negative ? 1 : 0);
  rest.remove_suffix(milliseconds ? 2 : rest.ends_with('s') ? 1 : 0);
  if (const auto time = parse_time(rest)) return (negative ? -*time : *time) / (milliseconds ? 1000 : 1);
  throw UsageError("--delay " + in_quotes(text) + " is no length of time; type it as 1.5, -250ms or 0:01.2");
}

/// A number with an optional k or M, and then an optional one of `units`. A bare one under `least` counts
/// thousands, as no one means 448 b/s or 48 Hz.
std::optional<double> parse_amount(std::string_view text, std::string_view units, double least, double most) {
  const std::string lower = lower_case(trimmed(text));
  const std::size_t digits = std::min(lower.find_first_not_of("0123456789., "), lower.size());
  std::string_view unit = std::string_view(lower).substr(digits);
  const auto number = parse_number(lower.substr(0, digits));
  if (!number) return std::nullopt;
  const bool prefixed = unit.starts_with('k') || unit.starts_with('m');
  const double value = *number * (unit.starts_with('m') ? 1e6 : prefixed || *number < least ? 1e3 : 1);
  unit.remove_prefix(prefixed ? 1 : 0);
  return (unit.empty() || listed(unit, units)) && value >= least && value <= most ? std::optional(value)
                                                                                  : std::nullopt;
}

AudioSettings audio_options(const CommandLine& line) {
  AudioSettings sound;
  sound.pitch_follows_speed = line.choice("pitch", {"keep", "follow"}) == 1;
  if (const auto peaks = line.choice("peaks", {"limit", "lower", "leave"}))
    sound.peaks = static_cast<Peaks>(*peaks);
  if (const char* text = line["semitones"]) {
    const auto value = parse_number(text);
    if (!value || std::abs(*value) > most_semitones) {
      throw UsageError(print("--semitones %s is no number from -%g to %g", in_quotes(text).c_str(),
                             most_semitones, most_semitones));
    }
    sound.semitones = *value;
  }
  if (const char* codec = line["audio-codec"]) {
    check_codec_name(codec);
    sound.codec = codec;
  }
  if (const char* text = line["bit-rate"]) {
    const auto value = parse_amount(text, "b bps b/s bit bit/s", least_bit_rate, most_bit_rate);
    if (!value)
      throw UsageError("--bit-rate " + in_quotes(text) + " is no bit rate from 6k to 20M; type it as 448k");
    sound.bit_rate = std::llround(*value);
  }
  if (const char* text = line["sample-rate"]) {
    const auto value = parse_amount(text, "hz", min_sample_rate, max_sample_rate);
    if (!value) {
      throw UsageError(print("--sample-rate %s is no rate from %d to %d Hz", in_quotes(text).c_str(),
                             min_sample_rate, max_sample_rate));
    }
    sound.sample_rate = static_cast<int>(std::lround(*value));
  }
  return sound;
}

std::optional<TrackList> track_option(const CommandLine& line, const std::string& name) {
  if (!line.has(name)) return std::nullopt;
  std::string list;
  for (const std::string& value : line.all(name)) list.append(list.empty() ? "" : ",").append(value);
  return TrackList("--" + name, list);
}

GroupChoice together_option(const CommandLine& line) {
  GroupChoice choice;
  std::vector<int> named;
  for (const std::string& value : line.all("together")) {
    const std::string word = lower_case(trimmed(value));
    choice.all = choice.all || word == "all";
    choice.guess = choice.guess && word != "none";
    if (listed(word, "all none")) continue;
    for (const int track : choice.groups.emplace_back(TrackList("--together", value).numbers())) {
      if (std::ranges::count(named, track) > 0)
        throw UsageError(print("--together names track %d twice", track));
      named.push_back(track);
    }
  }
  return choice;
}

MatchOptions match_options(const CommandLine& line) {
  MatchOptions match;
  match.film = line.text(line.has("match") ? "match" : "mux");
  match.search = line.has("match") && !line.has("time-map");
  match.mux = line.has("mux");
  match.save_map = line.text("save-map");
  match.plot = line.text("plot");
  if (const auto fill = line.choice("fill", {"film", "silence"}))
    match.fill = static_cast<MatchOptions::Fill>(*fill);
  match.title = line.text("title");
  match.use_video = !line.has("no-picture");
  if (const char* code = line["language"]) {
    const std::string typed = lower_case(trimmed(code));
    match.language = typed.size() == 3 ? typed : language_code(typed);
    if (match.language.size() != 3 ||
        match.language.find_first_not_of("abcdefghijklmnopqrstuvwxyz") != std::string::npos) {
      throw UsageError("--language " + in_quotes(code) + " is no language code; type it as de, deu or ger");
    }
  }
  if (const char* text = line["match-tracks"]) {
    const std::vector<int> tracks = TrackList("--match-tracks", text).numbers();
    if (tracks.size() != 2)
      throw UsageError("--match-tracks takes two numbers, as in 1,2: the input's track and the film's");
    match.tracks = {tracks[0], tracks[1]};
  }
  if (g_utf8_validate(match.title.c_str(), -1, nullptr) == FALSE)
    throw UsageError("--title must be typed in UTF-8");
  if ((match.mux || line.has("match")) && match.film.empty()) throw UsageError("the film's name is empty");
  for (const char* name : {"save-map", "plot", "match-tracks", "no-picture"}) {
    if (line.has(name) && !match.search)
      throw UsageError(print("--%s needs --match, without --time-map", name));
  }
  if (match.fill && match.film.empty()) throw UsageError("--fill needs the film, from --match or --mux");
  return match;
}

int cores_option(const char* text) {
  if (text != nullptr) {
    const auto value = parse_number(text);
    if (value && *value >= 1 && *value <= most_cores && *value == std::floor(*value))
      return static_cast<int>(*value);
    throw UsageError(
        print("--cores %s is no whole number from 1 to %g", in_quotes(text).c_str(), most_cores));
  }
#ifdef CPU_COUNT
  // GLib before 2.80 counts the cores that the process is kept off too.
  if (cpu_set_t allowed; sched_getaffinity(0, sizeof(allowed), &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  return static_cast<int>(g_get_num_processors());
}

void check_combination(const CommandLine& line, const Options& options) {
  if (options.duration && (options.fps || line.has("time-map"))) {
    throw UsageError("--duration sets the speed by itself, and goes with neither --fps nor --time-map");
  }
  if (options.match.search && (options.fps || options.duration)) {
    throw UsageError("--match finds the speed by itself, and goes with neither --fps nor --duration");
  }
  if (options.from && !options.fps) throw UsageError("--from needs --fps, the rate to convert to");
  constexpr std::array changes{"fps",   "duration",     "time-map",        "delay",      "semitones",
                               "match", "mux",          "sample-rate",     "bit-rate",   "audio-codec",
                               "peaks", "audio-tracks", "subtitle-tracks", "drop-tracks"};
  if (std::ranges::none_of(changes, [&](const char* name) { return line.has(name); })) {
    throw UsageError("say what to change: --fps, --duration, --time-map, --delay, --semitones or --match");
  }
  if (same_file(options.time_map_path, options.output))
    throw UsageError("the output would replace the time map");
}

}  // namespace

bool has_option(std::span<char* const> arguments, std::string_view name) {
  for (const std::string_view argument : arguments) {
    if (argument == "--") break;
    if (argument.substr(0, argument.find('=')) == name) return true;
  }
  return false;
}

Options parse_options(int argc, char** argv) {
  const CommandLine line(argc, argv);
  Options options;
  options.version = line.has("version");
  if (options.version) return options;
  const std::vector<std::string> files = line.all("");
  if (files.size() != 2) {
    throw UsageError("name one input and one output, as in: tsm-conform film.mkv film-25.mkv --fps 25");
  }
  options.input = files[0];
  options.output = files[1];
  options.fps = rate_option("--fps", line["fps"]);
  options.from = rate_option("--from", line["from"]);
  options.duration = duration_option(line["duration"]);
  options.time_map_path = line.text("time-map");
  options.delay = delay_option(line["delay"]);
  options.sound = audio_options(line);
  options.pitch_chosen = line.has("pitch");
  options.tracks = {track_option(line, "audio-tracks"), track_option(line, "subtitle-tracks"),
                    track_option(line, "drop-tracks")};
  options.together = together_option(line);
  options.match = match_options(line);
  options.cores = cores_option(line["cores"]);
  options.dry_run = line.has("dry-run");
  options.json = line.has("json");
  options.force = line.has("force");
  options.quiet = line.has("quiet");
  check_combination(line, options);
  if (line.has("time-map")) options.time_map = TimeMap::load(options.time_map_path);
  return options;
}

}  // namespace tsm::conform
