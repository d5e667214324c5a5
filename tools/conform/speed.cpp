#include "speed.h"

#include "common/failure.h"
#include "common/frame_rate.h"
#include "common/text.h"

namespace tsm::conform {
namespace {

// The same as the elements' `tempo`.
constexpr double slowest_tempo = 0.05;
constexpr double fastest_tempo = 32;

Timeline announced(const Options& options, Ratio tempo, const std::string& cause, Report& report) {
  if (tempo.value() < slowest_tempo || tempo.value() > fastest_tempo) {
    throw Failure(print("%s is %g times the speed; the limits are %g and %g", cause.c_str(), tempo.value(),
                        slowest_tempo, fastest_tempo));
  }
  std::string change = "the speed stays as it is";
  if (tempo != Ratio()) {
    change = print("%.4g%% %s (speed %lld/%lld)", std::abs(tempo.value() - 1) * 100,
                   tempo.value() > 1 ? "faster" : "slower", static_cast<long long>(tempo.numerator()),
                   static_cast<long long>(tempo.denominator()));
  }
  if (!cause.empty()) change = cause + ": " + change;
  if (const auto points = options.time_map.key_points(); !points.empty()) {
    change = "a time map of " + counted(std::ssize(points), "key point") + ", then " + change;
  }
  report.say(in_quotes(options.input) + " to " + in_quotes(options.output));
  report.say("  " + change);
  return {tempo, options.time_map};
}

Timeline between_rates(const Options& options, Ratio from, Ratio to, Report& report) {
  const std::string cause = from == to ? "already at " + frame_rate_text(to) + " fps"
                                       : frame_rate_text(from) + " fps to " + frame_rate_text(to) + " fps";
  return announced(options, to / from, cause, report);
}

}  // namespace

Timeline timeline_for_film(const Options& options, const Input& input, const Survey& survey, Report& report) {
  if (options.duration) {
    return announced(options, Ratio(survey.length.count(), options.duration->count()),
                     time_text(survey.length) + " to " + time_text(*options.duration), report);
  }
  if (!options.fps) return announced(options, Ratio(), "", report);

  for (const AVStream* stream : streams(input.file())) {
    const std::optional<Cadence::Rate>& rate = survey.tracks[stream->index].rate;
    if (!rate || survey.tracks[stream->index].packets == 0) continue;
    const Ratio found = frame_rate_of(*stream, *rate);
    if (rate->variable && !options.from) {
      throw Failure(track_name(*stream) + " has a variable frame rate, " + frame_rate_text(found) +
                    " fps on average; say with --from which rate to convert from");
    }
    const Ratio from = options.from.value_or(found);
    if (!rate->variable && from != found) {
      report.warn("the picture runs at " + frame_rate_text(found) + " fps, not " + frame_rate_text(from) +
                  ", so in sync with the sound it ends up at " +
                  frame_rate_text(found * *options.fps / from) + " fps");
    }
    return between_rates(options, from, *options.fps, report);
  }
  if (!options.from) {
    throw UsageError(in_quotes(options.input) +
                     " has no picture to take a frame rate from; give it with --from");
  }
  return between_rates(options, *options.from, *options.fps, report);
}

Timeline timeline_for_subtitles(const Options& options, Report& report) {
  if (options.fps && options.from) return between_rates(options, *options.from, *options.fps, report);
  if (options.fps || options.time_map.key_points().empty()) {
    throw UsageError("a subtitle file needs --from with --fps, or --time-map");
  }
  return announced(options, Ratio(), "", report);
}

}  // namespace tsm::conform
