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
  if (options.delay)
    change += ", all " + time_text(std::chrono::abs(*options.delay)) +
              (*options.delay < Time() ? " earlier" : " later");
  report.say("  " + change);
  report.facts()["speed"] = print("%lld/%lld", static_cast<long long>(tempo.numerator()),
                                  static_cast<long long>(tempo.denominator()));
  const bool delayed = options.delay.value_or(Time()) != Time();
  return {
      tempo, delayed ? options.time_map.delayed(*options.delay, tempo) : options.time_map, {}, options.fps};
}

Timeline between_rates(const Options& options, Ratio from, Ratio to, Report& report) {
  const std::string cause = from == to ? "already at " + frame_rate_text(to) + " fps"
                                       : frame_rate_text(from) + " fps to " + frame_rate_text(to) + " fps";
  report.facts()["input_fps"] = from.value();
  report.facts()["output_fps"] = to.value();
  return announced(options, to / from, cause, report);
}

}  // namespace

Timeline timeline_for_film(const Options& options, const Source& source, Report& report) {
  const Input& input = source.input();
  const Survey& survey = source.survey();
  if (options.duration) {
    return announced(options, Ratio(survey.length.count(), options.duration->count()),
                     time_text(survey.length) + " to " + time_text(*options.duration), report);
  }
  if (!options.fps) return announced(options, Ratio(), "", report);

  for (const AVStream* stream : streams(input.file())) {
    const std::optional<Cadence::Rate>& rate = survey.tracks[stream->index].rate;
    if (!rate || survey.tracks[stream->index].packets == 0) continue;
    if (const std::string& fault = survey.tracks[stream->index].fault; !fault.empty() && !options.from)
      throw Failure(fault);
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
  if (options.fps || (options.time_map.key_points().empty() && !options.delay)) {
    throw UsageError("a subtitle file needs --from with --fps, --time-map or --delay");
  }
  return announced(options, Ratio(), "", report);
}

}  // namespace tsm::conform
