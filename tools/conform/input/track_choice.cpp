#include "input/track_choice.h"

#include <algorithm>
#include <array>

#include "common/failure.h"
#include "common/language.h"
#include "common/text.h"

namespace tsm::conform {
namespace {

/// FFmpeg's own limit on the tracks of a file.
constexpr double most_tracks = 1000;

std::optional<int> track_number(std::string_view text) {
  const auto value = parse_number(text);
  if (!value || *value < 0 || *value >= most_tracks || *value != std::floor(*value)) return std::nullopt;
  return static_cast<int>(*value);
}

std::optional<TrackKind> kind_named(std::string_view word) {
  constexpr std::array names{"video picture",
                             "audio sound",
                             "subtitles subtitle subs",
                             "cover covers",
                             "attachments attachment fonts",
                             "data"};
  for (std::size_t kind = 0; kind < names.size(); ++kind) {
    if (listed(word, names.at(kind))) return static_cast<TrackKind>(kind);
  }
  return std::nullopt;
}

bool looks_like_language(std::string_view word) {
  const std::string_view code = word.substr(0, word.find_first_of("-_"));
  return (code.size() == 2 || code.size() == 3) &&
         code.find_first_not_of("abcdefghijklmnopqrstuvwxyz") == std::string_view::npos;
}

std::string what_there_is(const Source& source, std::optional<TrackKind> kind) {
  std::vector<std::string> names;
  for (const AVStream* track : streams(source.input().file())) {
    if (!kind || kind_of(*track) == *kind) names.push_back(track_name(*track));
  }
  return "; " + in_quotes(source.input().path()) + " has " + (names.empty() ? "none" : in_words(names));
}

}  // namespace

const char* kind_name(TrackKind kind) {
  return std::array{"video", "audio", "subtitles", "cover", "attachment", "data"}.at(
      static_cast<std::size_t>(kind));
}

TrackList::TrackList(std::string option, std::string_view text) : option_(std::move(option)) {
  if (lower_case(trimmed(text)) == "none") return;
  for (const std::string_view part : split(text, ',')) {
    const std::string item = lower_case(trimmed(part));
    const auto dash = item.find('-');
    const auto first = track_number(item.substr(0, dash));
    const auto last = dash == std::string::npos ? first : track_number(item.substr(dash + 1));
    if (first && last && *first <= *last) {
      for (int number = *first; number <= *last; ++number) numbers_.push_back(number);
    } else if (kind_named(item) || looks_like_language(item)) {
      words_.push_back(item);
    } else {
      throw UsageError(option_ + " " + in_quotes(part) +
                       " names no track; type numbers or language codes, as in 1,3-5 or eng,de");
    }
  }
}

std::vector<int> TrackList::numbers() const {
  if (!words_.empty()) throw UsageError(option_ + " takes numbers of tracks, not " + in_quotes(words_[0]));
  return numbers_;
}

std::vector<int> TrackList::find(const Source& source, std::optional<TrackKind> kind, Report& report) const {
  const auto tracks = streams(source.input().file());
  const std::string noun =
      kind ? print("%s track", kind == TrackKind::subtitles ? "subtitle" : kind_name(*kind)) : "track";
  for (const int number : numbers_) {
    if (number >= std::ssize(tracks) || (kind && kind_of(*tracks[number]) != *kind)) {
      throw Failure(print("%s: there is no %s %d", option_.c_str(), noun.c_str(), number) +
                    what_there_is(source, kind));
    }
  }
  std::vector<int> found = numbers_;
  std::vector<std::string> absent;
  for (const std::string& word : words_) {
    const std::size_t before = found.size();
    for (const AVStream* track : tracks) {
      const TrackKind own = kind_of(*track);
      // The language of video is seldom meant.
      const bool in_language =
          (own == TrackKind::audio || own == TrackKind::subtitles) &&
          (word == "all" || language_code(tag(track->metadata, "language")) == language_code(word));
      if (kind.value_or(own) == own && (kind_named(word) ? kind_named(word) == own : in_language))
        found.push_back(track->index);
    }
    if (found.size() == before && !kind_named(word) && word != "all") absent.push_back(word);
  }
  if (absent.empty()) return found;
  const std::string message = option_ + ": there is no " + noun + " in " + in_words(absent);
  if (found.empty() && kind == TrackKind::audio) throw Failure(message + what_there_is(source, kind));
  report.warn(message);
  return found;
}

std::vector<int> TrackChoice::apply(const Source& source, Report& report) const {
  std::vector<int> tracks;
  for (const AVStream* track : streams(source.input().file())) tracks.push_back(track->index);
  for (const auto& [list, of_kind] :
       {std::pair(&audio, TrackKind::audio), std::pair(&subtitles, TrackKind::subtitles)}) {
    if (!*list) continue;
    const TrackKind kind = of_kind;
    const std::vector<int> kept = (*list)->find(source, kind, report);
    std::erase_if(tracks, [&](int track) {
      return kind_of(source.stream(track)) == kind && std::ranges::count(kept, track) == 0;
    });
  }
  if (dropped) {
    for (const int track : dropped->find(source, std::nullopt, report)) std::erase(tracks, track);
  }
  return tracks;
}

}  // namespace tsm::conform
