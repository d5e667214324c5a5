#include "match/search.h"

#include <future>

#include "common/failure.h"
#include "common/text.h"
#include "match/track_stream.h"
#include "match/video_reader.h"

namespace tsm::conform {
namespace {

using namespace std::chrono_literals;

/// Decoding all of the video takes far longer than all else. These samples of it show how the audio lies
/// against it.
constexpr std::size_t video_samples = 6;
constexpr Time video_sample_reach = 12s;
/// A doubtful span is decoded with this much around it, and so is a part that both have of their own.
constexpr Time doubt_margin = 6s;
/// Files that share no audio are decoded whole only if their video matches in this time.
constexpr Time trial_length = 10min;

using Progress = std::atomic<double>;

/// Runs a job for each file at once.
void for_both(const char* step, const auto& dub_job, const auto& film_job, Report& report) {
  std::array<Progress, 2> progress{};
  std::array jobs{std::async(std::launch::async, [&] { dub_job(progress[0]); }),
                  std::async(std::launch::async, [&] { film_job(progress[1]); })};
  report.begin(step);
  for (auto& job : jobs) {
    while (job.wait_for(100ms) != std::future_status::ready) report.progress((progress[0] + progress[1]) / 2);
  }
  report.end();
  for (auto& job : jobs) job.get();
}

Recording audio_recording(const Source& source, int track, Progress& progress) {
  if (source.survey().length > Recording::longest) {
    throw Failure(in_quotes(source.input().path()) + " is longer than " +
                  counted(Recording::longest.count(), "hour") + ", the limit for matching");
  }
  AudioFormat format = decodable_audio(source, track).format;
  format.sample_rate = std::clamp(format.sample_rate, min_sample_rate, max_sample_rate);
  Recording recording({format.sample_rate, format.channels});
  TrackStream stream(source, track, format);
  while (const auto samples = stream.read()) {
    recording.add_sound(*samples);
    progress = to_seconds(recording.length()) / to_seconds(source.survey().length);
  }
  return recording;
}

Recording silent_recording(Time length) {
  Recording recording({min_sample_rate, 1});
  const Samples tenth(min_sample_rate / 10);
  while (recording.length() < length) recording.add_sound(tenth);
  return recording;
}

struct VideoSpans {
  std::vector<TimeSpan> dub;
  std::vector<TimeSpan> film;

  void add(Match::Span own, Match::Span other, Time margin) {
    dub.push_back({own.begin - margin, own.end + margin});
    film.push_back({other.begin - margin, other.end + margin});
  }
};

VideoSpans spans_worth_seeing(const Match& match, Time dub_length, Time film_length) {
  VideoSpans spans;
  for (std::size_t i = 0; i < video_samples; ++i) {
    const Match::Landmark& mark = match.landmarks[(2 * i + 1) * match.landmarks.size() / (2 * video_samples)];
    spans.add({mark.dub, mark.dub}, {mark.film, mark.film}, video_sample_reach);
  }
  for (const Match::Doubt& doubt : match.doubts) spans.add(doubt.dub, doubt.film, doubt_margin);
  Match::Piece last{};
  const auto add_gap = [&](Time dub, Time film) {
    const Time both = std::min(dub - last.dub.end, film - last.film.end);
    if (both < 1s) return;
    // Of half a film that one file lacks, only the part next to the match can be in the other.
    const Time reach = both + trial_length;
    spans.add({last.dub.end, std::min(dub, last.dub.end + reach)},
              {last.film.end, std::min(film, last.film.end + reach)}, doubt_margin);
    spans.add({std::max(last.dub.end, dub - reach), dub}, {std::max(last.film.end, film - reach), film},
              doubt_margin);
  };
  for (const Match::Piece& piece : match.pieces) {
    add_gap(piece.dub.begin, piece.film.begin);
    last = piece;
  }
  add_gap(dub_length, film_length);
  return spans;
}

class Search {
 public:
  Search(const Source& dub, const Source& film, const MatchHints& hints, Report& report)
      : dub_(dub), film_(film), hints_(hints), report_(report) {}

  std::optional<DetailedMatch> by_audio(TrackPair tracks) {
    own_.reset();
    other_.reset();
    for_both(
        "Reading the audio",
        [&](Progress& progress) { own_ = audio_recording(dub_, tracks.first, progress); },
        [&](Progress& progress) { other_ = audio_recording(film_, tracks.second, progress); }, report_);
    return matched(*own_, *other_, hints_);
  }

  std::optional<DetailedMatch> with_video(const std::optional<DetailedMatch>& heard) {
    if (heard && !heard->weak)
      return seen(spans_worth_seeing(heard->match, own_->length(), other_->length()), *own_, *other_, hints_);
    const auto first = [](Time length) { return VideoSpans{{{Time(), length}}, {{Time(), length}}}; };
    if (std::max(own_->length(), other_->length()) > 2 * trial_length) {
      Recording own = silent_recording(std::min(own_->length(), trial_length));
      Recording other = silent_recording(std::min(other_->length(), trial_length));
      if (!seen(first(trial_length), own, other, {})) return std::nullopt;
    }
    return seen(first(longest_time), *own_, *other_, hints_);
  }

  /// The dub's tracks need not be in step with each other, nor have been converted alike.
  void compare_with_guide(int wanted, Finding& finding) {
    other_.reset();
    for_both(
        "Reading the audio", [&](Progress& progress) { other_ = audio_recording(dub_, wanted, progress); },
        [](Progress& progress) { progress = 1; }, report_);
    const std::optional<DetailedMatch> within = matched(*other_, *own_, {});
    if (!within || !within->match.pitch) return;
    constexpr double same_pitch = 5e-4;
    if (std::abs(*within->match.pitch - 1) > same_pitch) finding.wanted_pitch = *within->match.pitch;
    std::vector<Time> lags;
    for (const Match::Landmark& mark : within->match.landmarks) lags.push_back(mark.dub - mark.film);
    std::ranges::sort(lags);
    finding.wanted_lag = lags[lags.size() / 2];
  }

  void measure(Finding& finding) const {
    finding.dub_length = own_->length();
    finding.film_length = other_->length();
  }

 private:
  std::optional<DetailedMatch> matched(const Recording& own, const Recording& other,
                                       const MatchHints& hints) {
    report_.begin("Matching");
    std::optional<DetailedMatch> match;
    try {
      match = find_detailed_match(own, other, hints);
    } catch (const std::invalid_argument& error) {
      if (hints.anchors.empty()) throw;
      throw UsageError(std::string("--anchor: ") + error.what());
    }
    report_.end();
    stop_if_interrupted();
    return match;
  }

  std::optional<DetailedMatch> seen(const VideoSpans& spans, Recording& own, Recording& other,
                                    const MatchHints& hints) {
    for_both(
        "Reading the video",
        [&](Progress& progress) { record_video(dub_, *video_track(dub_), spans.dub, own, progress); },
        [&](Progress& progress) { record_video(film_, *video_track(film_), spans.film, other, progress); },
        report_);
    return matched(own, other, hints);
  }

  const Source& dub_;
  const Source& film_;
  const MatchHints& hints_;
  Report& report_;
  std::optional<Recording> own_;
  std::optional<Recording> other_;
};

void require_audio_track(const Source& source, int track) {
  if (track < 0 || track >= std::ssize(streams(source.input().file())) ||
      kind_of(source.stream(track)) != TrackKind::audio) {
    throw Failure(
        print("--match-tracks: %s has no audio track %d", in_quotes(source.input().path()).c_str(), track));
  }
}

}  // namespace

Finding search_for_match(const Source& dub, int wanted, const Source& film, const MatchOptions& options,
                         Report& report) {
  if (options.tracks) {
    require_audio_track(dub, options.tracks->first);
    require_audio_track(film, options.tracks->second);
  }
  Search search(dub, film, options.hints, report);
  std::optional<DetailedMatch> match;
  Finding finding;
  for (const TrackPair& tracks :
       options.tracks ? std::vector{*options.tracks} : guide_pairs(dub, wanted, film)) {
    if (match && !match->weak) break;
    finding.tracks = tracks;
    match = search.by_audio(tracks);
  }
  const bool video = options.use_video && video_track(dub) && video_track(film);
  if (video) {
    if (std::optional<DetailedMatch> better = search.with_video(match)) match = std::move(better);
  }
  if (!match) {
    const bool helped = options.hints.accept_weak;
    throw Failure(print("%s does not match %s: they share too little %s to be the same film; if they are, %s",
                        in_quotes(dub.input().path()).c_str(), in_quotes(film.input().path()).c_str(),
                        video ? "audio and video" : "music, effects and dialogue timing",
                        helped ? "give an --anchor" : "give an --anchor or --accept-weak"));
  }
  finding.found = std::move(*match);
  search.measure(finding);
  if (finding.tracks.first != wanted) search.compare_with_guide(wanted, finding);
  return finding;
}

}  // namespace tsm::conform
