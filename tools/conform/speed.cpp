#include "speed.h"

#include "common/failure.h"
#include "common/frame_rate.h"
#include "common/text.h"
#include "tsm_private/tempo_limits.h"

namespace tsm::conform {
namespace {

std::string exact_text(Ratio ratio) {
  return print("%lld/%lld", static_cast<long long>(ratio.numerator()),
               static_cast<long long>(ratio.denominator()));
}

SpeedChange at_tempo(const Options& options, Ratio tempo, const std::string& cause) {
  if (!is_user_tempo(tempo.value())) {
    throw Failure(print("%s is %g times the speed; the limits are %g and %g", cause.c_str(), tempo.value(),
                        min_user_tempo, max_user_tempo));
  }
  std::string change = "the speed stays as it is";
  if (tempo != Ratio()) {
    change = print("%.4g%% %s (speed %s)", std::abs(tempo.value() - 1) * 100,
                   tempo.value() > 1 ? "faster" : "slower", exact_text(tempo).c_str());
  }
  if (!cause.empty()) change = cause + ": " + change;
  if (const auto points = options.time_map.key_points(); !points.empty()) {
    change = "a time map of " + counted(std::ssize(points), "key point") + ", then " + change;
  }
  if (options.delay)
    change += ", all " + time_text(std::chrono::abs(*options.delay)) +
              (*options.delay < Time() ? " earlier" : " later");
  const bool delayed = options.delay.value_or(Time()) != Time();
  return {{tempo, delayed ? options.time_map.delayed(*options.delay, tempo) : options.time_map}, change};
}

SpeedChange between_rates(const Options& options, Ratio from, Ratio to) {
  SpeedChange speed =
      at_tempo(options, to / from,
               from == to ? "already at " + frame_rate_text(to) + " fps"
                          : frame_rate_text(from) + " fps to " + frame_rate_text(to) + " fps");
  speed.timeline.input_frame_rate = from;
  speed.timeline.frame_rate = to;
  return speed;
}

}  // namespace

SpeedChange speed_for_film(const Options& options, const Source& source) {
  const Input& input = source.input();
  const Survey& survey = source.survey();
  if (options.duration) {
    return at_tempo(options, Ratio(survey.length.count(), options.duration->count()),
                    time_text(survey.length) + " to " + time_text(*options.duration));
  }
  if (!options.fps) return at_tempo(options, Ratio(), "");

  for (const AVStream* stream : streams(input.file())) {
    const std::optional<Cadence::Rate>& rate = survey.tracks[stream->index].video.rate;
    if (!rate || survey.tracks[stream->index].packets == 0) continue;
    if (const std::string& fault = survey.tracks[stream->index].video.fault; !fault.empty() && !options.from)
      throw Failure(fault);
    const Ratio found = frame_rate_of(*stream, *rate);
    if (rate->variable && !options.from) {
      throw Failure(track_name(*stream) + " has a variable frame rate, " + frame_rate_text(found) +
                    " fps on average; say with --from which rate to convert from");
    }
    const Ratio from = options.from.value_or(found);
    SpeedChange speed = between_rates(options, from, *options.fps);
    if (!rate->variable && from != found) {
      speed.notes.warn("the video runs at " + frame_rate_text(found) + " fps, not " + frame_rate_text(from) +
                       ", so in sync with the audio it ends up at " +
                       frame_rate_text(found * *options.fps / from) + " fps");
    }
    return speed;
  }
  if (!options.from) {
    throw UsageError(in_quotes(options.input) +
                     " has no video to take a frame rate from; give it with --from");
  }
  return between_rates(options, *options.from, *options.fps);
}

SpeedChange speed_for_subtitles(const Options& options) {
  if (options.fps && options.from) return between_rates(options, *options.from, *options.fps);
  if (options.fps || (options.time_map.key_points().empty() && !options.delay)) {
    throw UsageError("a subtitle file needs --from with --fps, --time-map or --delay");
  }
  return at_tempo(options, Ratio(), "");
}

void show_speed(const SpeedChange& speed, Report& report) {
  const Timeline& timeline = speed.timeline;
  report.tell(speed.notes);
  report.say("  " + speed.text);
  if (timeline.input_frame_rate) report.facts()["input_fps"] = timeline.input_frame_rate->value();
  if (timeline.frame_rate) report.facts()["output_fps"] = timeline.frame_rate->value();
  report.facts()["speed"] = exact_text(timeline.tempo);
}

}  // namespace tsm::conform
