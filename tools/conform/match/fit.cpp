#include "match/fit.h"

#include <fstream>

#include "common/failure.h"
#include "common/text.h"
#include "match/match_plot.h"
#include "match/match_report.h"
#include "match/saved_map.h"
#include "match/scene_fill.h"

namespace tsm::conform {
namespace {

using namespace std::chrono_literals;

/// Tracks closer in time than this are in step; a stretcher moves audio by as much.
constexpr Time least_track_lag = 12ms;
/// Subtitles are moved with the video if the audio lies this far from it.
constexpr Time least_subtitle_lag = 40ms;

/// With a delay or a change of speed alone, nothing says that a scene is missing.
bool fills_from_film(const Options& options) {
  const bool mapped = options.match.search || !options.time_map_path.empty();
  return options.match.fill ? *options.match.fill == MatchOptions::Fill::film : mapped;
}

int track_to_fit(Part& part, const Source& film, const Container& container, const Options& options,
                 Report& report) {
  const Source& dub = *part.source;
  const bool one_track = container.audio_only();
  const std::optional<int> wanted =
      wanted_track(dub, one_track ? options.tracks.apply(dub, report) : part.tracks, film);
  if (wanted && one_track) part.tracks = {*wanted};
  const std::vector<int> any = ranked_audio_tracks(dub);
  return wanted.value_or(any.empty() ? -1 : any[0]);
}

Timeline timeline_of(const Finding& finding, Time input_lag, const Source& film, const Options& options) {
  const Match& match = finding.found.match;
  const Time delay = options.delay.value_or(Time()) - Time(match.tempo.inverse().times(input_lag.count()));
  Timeline timeline{match.tempo, match.map.delayed(delay, match.tempo)};
  if (const auto track = video_track(film)) {
    if (const auto& rate = film.survey().tracks[*track].video.rate)
      timeline.frame_rate = frame_rate_of(film.stream(*track), *rate);
  }
  return timeline;
}

/// Moves the tracks for which `moves` holds from the first part to a new one, unless they are all that it
/// has.
Part& split_off(std::vector<Part>& parts, const auto& moves) {
  if (parts.size() == 1 && std::ranges::all_of(parts[0].tracks, moves)) return parts[0];
  Part part = parts[0];
  std::erase_if(parts[0].tracks, moves);
  std::erase_if(part.tracks, std::not_fn(moves));
  return parts.emplace_back(std::move(part));
}

/// What --pitch says, or else what was found.
PitchPlan pitch_for(const Finding& finding, double relative_pitch, const Options& options) {
  if (options.pitch_chosen) return {{Time(), options.audio.pitch_follows_speed}};
  return pitch_plan_for(finding.found, relative_pitch);
}

std::vector<Part> parts_for(Part part, int wanted, const Finding& finding, const Source& film,
                            const Options& options, Report& report) {
  const Match& match = finding.found.match;
  const Source& dub = *part.source;
  part.timeline = timeline_of(finding, Time(), film, options);
  apply_pitch_plan(pitch_for(finding, 1, options), part.audio);
  std::vector<Part> parts{std::move(part)};

  const Time lag = std::chrono::abs(finding.wanted_lag) < least_track_lag ? Time() : finding.wanted_lag;
  const PitchPlan pitch = pitch_for(finding, finding.wanted_pitch, options);
  if (lag != Time() || finding.wanted_pitch != 1) {
    report.say(print("  %s is %.0f ms %s than track %d, and its pitch is for --pitch %s",
                     track_name(dub.stream(wanted)).c_str(), std::abs(to_seconds(lag)) * 1000,
                     lag < Time() ? "earlier" : "later", finding.tracks.first,
                     pitch_word(pitch.front().follows_speed)));
    Part& own = split_off(parts, [=](int track) { return track == wanted; });
    own.timeline = timeline_of(finding, lag, film, options);
    apply_pitch_plan(pitch, own.audio);
  }
  const Time audio_lag = match.sound_lag.value_or(Time());
  if (std::chrono::abs(audio_lag) >= least_subtitle_lag || parts.size() > 1) {
    Part& subtitles =
        split_off(parts, [&](int track) { return kind_of(dub.stream(track)) == TrackKind::subtitles; });
    subtitles.timeline = timeline_of(
        finding, std::chrono::abs(audio_lag) < least_subtitle_lag ? Time() : -audio_lag, film, options);
  }
  return parts;
}

}  // namespace

Fit fit_to_film(Part part, const Source* film, const Container& container, const Options& options,
                Report& report) {
  if (!options.time_map_path.empty() && !options.pitch_chosen) {
    std::ifstream file(options.time_map_path, std::ios::binary);
    apply_pitch_plan(pitch_plan_in({std::istreambuf_iterator<char>(file), {}}), part.audio);
  }
  if (film == nullptr) return {{std::move(part)}};
  const Source& dub = *part.source;
  const int wanted = track_to_fit(part, *film, container, options, report);
  std::vector<Part> parts{part};
  std::vector<SideFile> files;
  if (options.match.search) {
    for (const Source* source : {&dub, film}) {
      if (!ranked_audio_tracks(*source).empty()) continue;
      throw Failure(in_quotes(source->input().path()) +
                    " has no audio that can be decoded, so there is nothing to match");
    }
    const Finding finding = search_for_match(dub, wanted, *film, options.match, report);
    const PitchPlan pitch = pitch_for(finding, finding.wanted_pitch, options);
    report_match(finding, pitch, dub, *film, fills_from_film(options), report);
    parts = parts_for(std::move(part), wanted, finding, *film, options, report);
    const auto holds_wanted = [=](const Part& each) { return std::ranges::count(each.tracks, wanted) > 0; };
    const auto own = std::ranges::find_if(parts, holds_wanted);
    const Part& saved = own == parts.end() ? parts[0] : *own;
    if (const std::string& path = options.match.save_map; !path.empty())
      files.push_back({path, saved_map_text(saved.timeline.map, pitch)});
    if (const std::string& path = options.match.plot; !path.empty())
      files.push_back({path, match_plot(finding, options.input, options.match.film)});
  }
  for (Part& each : parts) {
    if (fills_from_film(options)) fill_from_film(each, *film);
  }
  return {std::move(parts), std::move(files)};
}

}  // namespace tsm::conform
