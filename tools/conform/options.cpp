#include "options.h"

#include <glib.h>

#include <array>

#include "common/failure.h"
#include "common/frame_rate.h"
#include "common/text.h"
#include "output/staged_file.h"
#include "sound/encoding_choice.h"

namespace tsm::conform {
namespace {

constexpr double most_semitones = 24;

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

SoundSettings sound_options(const char* pitch, const char* semitones, const char* codec) {
  SoundSettings sound;
  if (pitch != nullptr) {
    if (!listed(lower_case(pitch), "keep follow"))
      throw UsageError("--pitch is keep or follow, not " + in_quotes(pitch));
    sound.pitch_follows_speed = lower_case(pitch) == "follow";
  }
  if (semitones != nullptr) {
    const auto value = parse_number(semitones);
    if (!value || std::abs(*value) > most_semitones) {
      throw UsageError(print("--semitones %s is no number from -%g to %g", in_quotes(semitones).c_str(),
                             most_semitones, most_semitones));
    }
    sound.semitones = *value;
  }
  if (codec != nullptr) {
    check_codec_name(codec);
    sound.codec = codec;
  }
  return sound;
}

}  // namespace

Options parse_options(int argc, char** argv) {
  g_autofree char* fps = nullptr;
  g_autofree char* from = nullptr;
  g_autofree char* duration = nullptr;
  g_autofree char* time_map = nullptr;
  g_autofree char* pitch = nullptr;
  g_autofree char* semitones = nullptr;
  g_autofree char* codec = nullptr;
  g_auto(GStrv) files = nullptr;
  gboolean force = FALSE;
  gboolean quiet = FALSE;
  gboolean version = FALSE;
  // Taken as file names, values arrive as typed, whatever the locale.
  constexpr GOptionArg text = G_OPTION_ARG_FILENAME;
  const std::array<GOptionEntry, 12> entries{{
      {"fps", 0, 0, text, &fps, "The new frame rate: 25, 23.976, 24000/1001", "RATE"},
      {"from", 0, 0, text, &from, "The old frame rate, if not the picture's own", "RATE"},
      {"duration", 0, 0, text, &duration, "Fit this length instead: seconds or h:mm:ss", "TIME"},
      {"time-map", 0, 0, text, &time_map, "Follow key points of input and output time", "FILE"},
      {"pitch", 0, 0, text, &pitch, "Keep the pitch (default), or let it follow the speed", "keep|follow"},
      {"semitones", 0, 0, text, &semitones, "Shift the pitch, -24 to 24", "N"},
      {"audio-codec", 0, 0, text, &codec, "aac, ac3, eac3, dts, opus, flac, pcm... (default: keep)", "CODEC"},
      {"force", 'f', 0, G_OPTION_ARG_NONE, &force, "Replace output files that exist", nullptr},
      {"quiet", 'q', 0, G_OPTION_ARG_NONE, &quiet, "Show only warnings and errors", nullptr},
      {"version", 0, 0, G_OPTION_ARG_NONE, &version, "Show the version", nullptr},
      {G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &files, nullptr, nullptr},
      {},
  }};
  g_autoptr(GOptionContext) context = g_option_context_new("INPUT OUTPUT");
  g_option_context_set_summary(
      context,
      "Changes a film's frame rate by playing the same frames faster or slower. The picture\n"
      "is copied, the sound is stretched, and subtitles and chapters move with them.");
  g_option_context_set_description(context,
                                   "Examples:\n"
                                   "  tsm-conform film.mkv film-25.mkv --fps 25\n"
                                   "  tsm-conform pal.mkv film.mkv --fps 23.976 --pitch follow\n"
                                   "  tsm-conform dub.ac3 dub-24.ac3 --from 25 --fps 24\n");
  g_option_context_add_main_entries(context, entries.data(), nullptr);
  g_autoptr(GError) error = nullptr;
  if (g_option_context_parse(context, &argc, &argv, &error) == FALSE) {
    const bool unknown = error->code == G_OPTION_ERROR_UNKNOWN_OPTION;
    throw UsageError(
        print("%s%s", error->message, unknown ? "; put -- before file names that begin with a dash" : ""));
  }

  Options options;
  options.version = version != FALSE;
  if (options.version) return options;
  if (files == nullptr || g_strv_length(files) != 2) {
    throw UsageError("name one input and one output, as in: tsm-conform film.mkv film-25.mkv --fps 25");
  }
  options.input = files[0];
  options.output = files[1];
  options.fps = rate_option("--fps", fps);
  options.from = rate_option("--from", from);
  options.duration = duration_option(duration);
  options.sound = sound_options(pitch, semitones, codec);
  options.force = force != FALSE;
  options.quiet = quiet != FALSE;

  if (options.duration && (options.fps || time_map != nullptr)) {
    throw UsageError("--duration sets the speed by itself, and goes with neither --fps nor --time-map");
  }
  if (options.from && !options.fps) throw UsageError("--from needs --fps, the rate to convert to");
  if (!options.fps && !options.duration && time_map == nullptr && semitones == nullptr) {
    throw UsageError("say what to change: --fps, --duration, --time-map or --semitones");
  }
  if (time_map != nullptr) {
    if (same_file(time_map, options.output)) throw UsageError("the output would replace the time map");
    options.time_map = TimeMap::load(time_map);
  }
  return options;
}

}  // namespace tsm::conform
