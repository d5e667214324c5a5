#include "match/scene_fill.h"

#include "match/guide_tracks.h"
#include "match/track_stream.h"
#include "tsm/match.h"

namespace tsm::conform {
namespace {

class FilmFill final : public AudioEffect {
 public:
  FilmFill(const Source& dub, int dub_track, const Source& film, int film_track, const AudioFormat& format,
           const Timeline& timeline)
      : format_(format),
        filler_({format.sample_rate, format.channels}, timeline.map, timeline.tempo),
        film_(film, film_track, format),
        position_(-to_ticks(timeline.lead, {1, format.sample_rate})) {
    for (TrackStream own(dub, dub_track, format); const auto samples = own.read();)
      filler_.measure_dub(*samples);
    for (TrackStream own(film, film_track, format); const auto samples = own.read();)
      filler_.measure_film(*samples);
  }

  void apply(Samples& block) override {
    const std::int64_t frames = std::ssize(block) / format_.channels;
    const std::int64_t early = std::clamp<std::int64_t>(-position_, 0, frames);
    const std::span<float> rest = std::span(block).subspan(early * format_.channels);
    filler_.fill(position_ + early, film_.take(rest.size()), rest);
    position_ += frames;
  }

  Samples tail() override {
    const Samples film = film_.take(static_cast<std::size_t>(format_.sample_rate) * format_.channels);
    Samples block(film.size());
    filler_.fill(position_, film, block);
    position_ += std::ssize(block) / format_.channels;
    return block;
  }

 private:
  AudioFormat format_;
  SceneFiller filler_;
  TrackStream film_;
  std::int64_t position_;  // in the film
};

bool leaves_gaps(const Part& part, const Source& film) {
  // Less than this is a codec's padding.
  constexpr Time least_gap = std::chrono::milliseconds(100);
  Time inserted{};
  TimeMap::KeyPoint last{};
  for (const TimeMap::KeyPoint point : part.timeline.map.key_points()) {
    if (point.input == last.input) inserted += point.output - last.output;
    last = point;
  }
  return inserted > least_gap / 10 ||
         part.timeline(part.source->survey().length) + least_gap < film.survey().length;
}

}  // namespace

void fill_from_film(Part& part, const Source& film) {
  const std::vector<int> tracks = ranked_audio_tracks(film);
  if (tracks.empty() || !leaves_gaps(part, film)) return;
  part.audio.after_stretch = [dub = part.source, &film, main = tracks[0]](const AVStream& source,
                                                                          const AudioFormat& format,
                                                                          const Timeline& timeline) {
    return std::make_unique<FilmFill>(*dub, source.index, film,
                                      same_language_track(film, source).value_or(main), format, timeline);
  };
}

}  // namespace tsm::conform
