#include "options.h"

#include <glib.h>

#include <algorithm>
#include <array>

#include "common/command_line.h"
#include "common/failure.h"
#include "common/frame_rate.h"
#include "common/language.h"
#include "common/text.h"
#include "plan/encoding_choice.h"
#include "restoration_options.h"
#include "tsm/limiter.h"

namespace tsm::conform {
namespace {

constexpr double most_semitones = 24;
constexpr double least_bit_rate = 6e3;
constexpr double most_bit_rate = 20e6;
constexpr double most_cores = 1024;

constexpr auto option_texts = std::to_array<OptionText>({
    {"fps", 0, "RATE", "The new frame rate: 25, 23.976, 24000/1001"},
    {"from", 0, "RATE", "The old frame rate, if not the video's own"},
    {"duration", 0, "TIME", "Fit this length instead: 90.5, 2s or 1:30:00"},
    {"time-map", 0, "FILE", "Follow key points of input and output time"},
    {"delay", 0, "TIME", "Make everything later or, if negative, earlier: 1.5, -250ms"},
    {"pitch", 0, "keep|follow", "Keep the pitch (default), or let it follow the speed"},
    {"semitones", 0, "N", "Shift the pitch, -24 to 24"},
    {"audio-codec", 0, "CODEC", "aac, ac3, eac3, dts, opus, flac, pcm... (default: keep)"},
    {"bit-rate", 0, "RATE", "Of each lossy audio track: 448k (default: no lower than it was)"},
    {"sample-rate", 0, "HZ", "Of all audio: 48000, 44.1k (default: keep)"},
    {"peaks", 0, "limit|lower|leave",
     "Limit peaks that would clip (default), lower the whole track, or neither"},
    {"ceiling", 0, "DB", "The highest true peak to let through: -1 (default: -1 if the input meets that)"},
    {"loudness", 0, nullptr, "Measure the loudness and true peak of each track, before and after"},
    {"declick", 0, "[PRESET|N]",
     "Repair clicks and dropouts; a preset such as vinyl, or a sensitivity, 0 to 1", true},
    {"denoise", 0, "[PRESET|DB]", "Lower noise; a preset such as tape-hiss, or the most to take off, in dB",
     true},
    {"audio-tracks", 0, "LIST", "The audio tracks to keep, by number or language: 1,3 or eng,de or none"},
    {"subtitle-tracks", 0, "LIST", "The subtitle tracks to keep, likewise"},
    {"drop-tracks", 0, "LIST", "Tracks to leave out, by number, language or kind: 2,fra,video"},
    {"together", 0, "LIST", "Audio tracks to stretch as one mix: 1-6, all or none (default: guess)"},
    {"plot", 0, "FILE", "Draw the audio before and after, or the match, as an SVG picture"},
    {"language", 0, "CODE", "The language of the converted audio and subtitles, if not their own"},
    {"title", 0, "TEXT", "The title of the converted audio"},
    {"output-dir", 0, "FOLDER", "Convert each input into a file of its name in this folder"},
    {"output-format", 0, "EXT", "The kind of file to write there, if not the input's: mkv, wav..."},
    {"cores", 0, "N", "How many cores to plan for (default: all that it may use)"},
    {"dry-run", 'n', nullptr, "Show the plan and write nothing"},
    {"json", 0, nullptr, "Write the plan and the result to standard output as JSON"},
    {"force", 'f', nullptr, "Replace output files that exist"},
    {"quiet", 'q', nullptr, "Show only warnings and errors"},
    {"version", 0, nullptr, "Show the version"},
});

constexpr HelpText help_text{
    "INPUT OUTPUT, or INPUT... --output-dir FOLDER",
    "Changes a film's frame rate by playing the same frames faster or slower. The video\n"
    "is copied, the audio is stretched, and subtitles and chapters move with them.",
    "Examples:\n"
    "  tsm-conform film.mkv film-25.mkv --fps 25\n"
    "  tsm-conform pal.mkv film.mkv --fps 23.976 --pitch follow\n"
    "  tsm-conform dub.ac3 dub-24.ac3 --from 25 --fps 24\n"
    "  tsm-conform dx.wav mx.wav fx.wav --output-dir 24 --from 25 --fps 24 --together all\n"
    "  tsm-conform old.wav clean.wav --declick --denoise film --plot clean.svg\n"
    "  tsm-conform dvd.mkv both.mkv --match film.mkv --mux\n"};

std::optional<Ratio> rate_option(const char* name, const char* text) {
  if (text == nullptr) return std::nullopt;
  if (const auto rate = parse_frame_rate(text)) return rate;
  throw UsageError(print("%s %s is no frame rate from %g to %g; type it as 25, 23.976 or 24000/1001", name,
                         in_quotes(text).c_str(), min_frame_rate, max_frame_rate));
}

std::optional<Time> time_option(const CommandLine& line, const std::string& name) {
  return line.has(name) ? std::optional(time_value("--" + name, line.text(name))) : std::nullopt;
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
  AudioSettings audio;
  audio.pitch_follows_speed = line.choice("pitch", {"keep", "follow"}) == 1;
  if (const auto peaks = line.choice("peaks", {"limit", "lower", "leave"}))
    audio.peaks = static_cast<Peaks>(*peaks);
  if (const char* text = line["semitones"]) {
    const auto value = parse_number(text);
    if (!value || std::abs(*value) > most_semitones) {
      throw UsageError(print("--semitones %s is no number from -%g to %g", in_quotes(text).c_str(),
                             most_semitones, most_semitones));
    }
    audio.semitones = *value;
  }
  if (const char* codec = line["audio-codec"]) {
    check_codec_name(codec);
    audio.codec = codec;
  }
  if (const char* text = line["bit-rate"]) {
    const auto value = parse_amount(text, "b bps b/s bit bit/s", least_bit_rate, most_bit_rate);
    if (!value)
      throw UsageError("--bit-rate " + in_quotes(text) + " is no bit rate from 6k to 20M; type it as 448k");
    audio.bit_rate = std::llround(*value);
  }
  if (const char* text = line["sample-rate"]) {
    const auto value = parse_amount(text, "hz", min_sample_rate, max_sample_rate);
    if (!value) {
      throw UsageError(print("--sample-rate %s is no rate from %d to %d Hz", in_quotes(text).c_str(),
                             min_sample_rate, max_sample_rate));
    }
    audio.sample_rate = static_cast<int>(std::lround(*value));
  }
  if (line.has("declick")) audio.declick = declick_settings(line.text("declick"));
  if (line.has("denoise")) audio.denoise = denoise_settings(line.text("denoise"));
  audio.measure_loudness = line.has("loudness");
  return audio;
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

std::string language_option(const char* code) {
  if (code == nullptr) return "";
  const std::string typed = lower_case(trimmed(code));
  if (!is_language(typed.substr(0, typed.find_first_of("-_"))))
    throw UsageError("--language " + in_quotes(code) +
                     " is no language code of ISO 639; type it as de, deu or ger");
  return typed.size() == 3 ? typed : language_code(typed);
}

double ceiling_option(const std::string& text) {
  const std::string lower = lower_case(trimmed(text));
  const std::size_t unit = std::min(lower.find("db"), lower.size());
  const auto value = parse_number(lower.substr(0, unit));
  if (value && (unit == lower.size() || listed(lower.substr(unit), "db dbtp")) &&
      *value >= LimiterSettings::lowest_ceiling_db && *value <= 0)
    return *value;
  throw UsageError(print("--ceiling %s is no level from %g to 0 dBTP; type it as -1", in_quotes(text).c_str(),
                         LimiterSettings::lowest_ceiling_db));
}

void take_files(const CommandLine& line, Options& options) {
  options.inputs = line.all("");
  const bool has_film = line.has("match") || line.has("mux");
  if (line.has("output-dir")) {
    options.output_dir = line.text("output-dir");
    options.output_format = lower_case(trimmed(line.text("output-format")));
    if (options.output_format.starts_with('.')) options.output_format.erase(0, 1);
    if (options.inputs.empty() || options.output_dir.empty())
      throw UsageError("--output-dir needs a folder and at least one input");
    if (has_film) throw UsageError("--match and --mux write one file, so name that in place of --output-dir");
    if (line.has("output-format")) static_cast<void>(Container::of("." + options.output_format));
  } else {
    if (options.inputs.size() < 2 || (options.inputs.size() > 2 && !has_film)) {
      throw UsageError(
          "name one input and one output, as in: tsm-conform film.mkv film-25.mkv --fps 25; "
          "or several inputs and --output-dir");
    }
    if (line.has("output-format")) throw UsageError("--output-format needs --output-dir");
    options.output = options.inputs.back();
    options.inputs.pop_back();
  }
  options.input = options.inputs.front();
}

int cores_option(const char* text) {
  if (text != nullptr) {
    const auto value = parse_number(text);
    if (value && *value >= 1 && *value <= most_cores && *value == std::floor(*value))
      return static_cast<int>(*value);
    throw UsageError(
        print("--cores %s is no whole number from 1 to %g", in_quotes(text).c_str(), most_cores));
  }
  return usable_cores();
}

void check_combination(const CommandLine& line, const Options& options) {
  if (options.duration && (options.fps || line.has("time-map"))) {
    throw UsageError("--duration sets the speed by itself, and goes with neither --fps nor --time-map");
  }
  if (options.match.search && (options.fps || options.duration)) {
    throw UsageError("--match finds the speed by itself, and goes with neither --fps nor --duration");
  }
  if (!options.plot.empty() && !options.output_dir.empty() && options.inputs.size() > 1 &&
      !options.together.all)
    throw UsageError("--plot draws one conversion, so it takes several inputs only with --together all");
  if (options.audio.ceiling_db && options.audio.peaks == Peaks::leave)
    throw UsageError("--ceiling does not go with --peaks leave");
  if (options.from && !options.fps) throw UsageError("--from needs --fps, the rate to convert to");
  constexpr std::array changes{"fps",     "duration",     "time-map",        "delay",       "semitones",
                               "match",   "mux",          "sample-rate",     "bit-rate",    "audio-codec",
                               "peaks",   "audio-tracks", "subtitle-tracks", "drop-tracks", "ceiling",
                               "declick", "denoise",      "output-format"};
  if (std::ranges::none_of(changes, [&](const char* name) { return line.has(name); })) {
    throw UsageError(
        "say what to change: --fps, --duration, --time-map, --delay, --semitones, --declick, --denoise or "
        "--match");
  }
  if (same_file(options.time_map_path, options.output))
    throw UsageError("the output would replace the time map");
}

}  // namespace

Options parse_options(int argc, char** argv) {
  const std::span<char* const> arguments(argv, static_cast<std::size_t>(argc));
  std::vector<OptionText> texts(option_texts.begin(), option_texts.end());
  std::ranges::copy(match_option_texts(arguments), std::back_inserter(texts));
  const CommandLine line(arguments, texts, help_text);
  Options options;
  options.version = line.has("version");
  if (options.version) return options;
  take_files(line, options);
  options.fps = rate_option("--fps", line["fps"]);
  options.from = rate_option("--from", line["from"]);
  options.duration = time_option(line, "duration");
  if (options.duration && *options.duration <= Time()) throw UsageError("--duration must be more than 0");
  options.time_map_path = line.text("time-map");
  options.delay = time_option(line, "delay");
  options.audio = audio_options(line);
  if (line.has("ceiling")) options.audio.ceiling_db = ceiling_option(line.text("ceiling"));
  options.pitch_chosen = line.has("pitch");
  options.tracks = {track_option(line, "audio-tracks"), track_option(line, "subtitle-tracks"),
                    track_option(line, "drop-tracks")};
  options.together = together_option(line);
  options.match = parse_match_options(line);
  if (!options.match.search) options.plot = line.text("plot");
  options.audio.draw_spectrograms = !options.plot.empty();
  options.language = language_option(line["language"]);
  options.title = line.text("title");
  if (g_utf8_validate(options.title.c_str(), -1, nullptr) == FALSE)
    throw UsageError("--title must be typed in UTF-8");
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
