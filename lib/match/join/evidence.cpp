#include "match/join/evidence.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/kernels.h"

namespace tsm::match {
namespace {

// A note or a word spans several frames, so these are not independent.
constexpr float overlap_discount = 0.3F;
constexpr float strongest_evidence = FrameClassifier::strongest_log_odds * overlap_discount;
// Over this many frames on each side, chance keeps the classifier's mean log odds below this. The wider
// window finds faint audio, and the narrower one its edges.
struct ChanceLimit {
  int frames;
  float log_odds;
};
constexpr ChanceLimit brief_chance{5, 2};
constexpr ChanceLimit lasting_chance{20, 0.8F};
// For a frame in which partials are clearly missing.
constexpr float missing_partials_evidence = 0.7F;
// A held vowel makes them miss in less than this share of the wider window.
constexpr float held_vowel_share = 0.18F;

// For a frame in which one track holds partials that the other does not show, or plays through its pause.
constexpr float unseen_partials_evidence = 0.3F;
constexpr float unbroken_audio_evidence = 0.15F;

// Seconds from all over a reel are the examples of a match.
constexpr std::size_t most_excerpts = 48;
// Between points this close, a second that a voice hid is an example too.
constexpr double hidden_excerpt_seconds = 6;

std::vector<Excerpt> matching_excerpts(const Layout& layout, std::size_t reel) {
  std::vector<Excerpt> all;
  for (const Alignment& alignment : layout.alignments) {
    for (std::size_t i = 1; i < alignment.points.size() && alignment.reel == reel; ++i) {
      const Point& from = alignment.points[i - 1];
      const double gap = alignment.points[i].film - from.film;
      if (gap > hidden_excerpt_seconds || from.basis != Basis::audio) continue;
      for (int second = 0; second < gap - 0.5; ++second) all.push_back({&alignment, from.film + second});
    }
  }
  std::vector<Excerpt> some;
  const std::size_t count = std::min(all.size(), most_excerpts);
  for (std::size_t i = 0; i < count; ++i) some.push_back(all[i * all.size() / count]);
  return some;
}

bool plays_through_pause(const Levels& own, double own_time, const Levels& other, double other_time) {
  constexpr float louder_decibels = 15;
  return own.at(own_time) > other.at(other_time) + louder_decibels && own.continuous(own_time) &&
         !other.continuous(other_time);
}

// Nothing if either frame is missing or both are blank.
std::optional<float> video_log_ratio(const VideoMatch& video, double dub, double film) {
  Cells own;
  Cells other;
  if (!video.dub.read(dub - video.audio_lag, own) || !video.film.read(film, other)) return std::nullopt;
  // One step of brightness in each cell.
  constexpr float blank = print_bits;
  const float own_contrast = kernels::dot(own.data(), own.data(), print_bits);
  const float other_contrast = kernels::dot(other.data(), other.data(), print_bits);
  if (std::max(own_contrast, other_contrast) < 4 * blank) return std::nullopt;
  const float correlation = kernels::dot(own.data(), other.data(), print_bits) /
                            std::sqrt((own_contrast + blank) * (other_contrast + blank));
  // Other shots stay below this, and the same one rises with how exactly it is met.
  constexpr float other_shot = 0.35F;
  return strongest_evidence * std::max((correlation - other_shot) / (1 - other_shot), -0.5F);
}

}  // namespace

Tracks::Tracks(const CompactAudio& dub_audio, const CompactAudio& film_audio)
    : dub(dub_audio),
      film(film_audio),
      dub_levels(dub),
      film_levels(film),
      dialogue(find_phrases(dub_levels, dub.seconds()), find_phrases(film_levels, film.seconds()),
               film.seconds()) {}

EvidenceMeter::EvidenceMeter(const Tracks& tracks, const Layout& layout, const VideoMatch* video)
    : tracks_(tracks), video_(video), models_(layout.reels.size()) {
  for (std::size_t i = 0; i < models_.size(); ++i) {
    const Reel& reel = layout.reels[i];
    const std::vector<Excerpt> excerpts = matching_excerpts(layout, i);
    if (!reel.pitch || excerpts.empty()) continue;
    models_[i] = std::make_unique<ReelModel>(ReelModel{
        {tracks.dub, tracks.film, reel, excerpts},
        {{tracks.dub, tracks.dub_levels}, {tracks.film, tracks.film_levels}, *reel.pitch, excerpts}});
  }
}

void EvidenceMeter::add_audio(ReelModel& model, const Alignment& alignment, double first_middle,
                              std::span<Evidence> all) const {
  const int count = static_cast<int>(all.size());
  constexpr int margin = lasting_chance.frames;
  const double from = first_middle - margin * print_seconds;
  const std::vector<float> odds = model.classifier.log_odds(alignment, from, count + 2 * margin);
  const PartialCheck::Mismatch mismatch = model.partials.mismatch_along(alignment, from, count + 2 * margin);
  const std::vector<float>& missing = mismatch.missing;
  for (int i = 0; i < count; ++i) {
    const double film = first_middle + i * print_seconds;
    if (tracks_.dub_levels.silent(alignment.dub_at(film)) && tracks_.film_levels.silent(film)) continue;
    const auto mean = [&](const std::vector<float>& values, int frames) {
      const float* middle = &values[i + margin];
      return std::accumulate(middle - frames, middle + frames + 1, 0.0F) / static_cast<float>(2 * frames + 1);
    };
    const float sameness = mean(odds, brief_chance.frames) - brief_chance.log_odds;
    all[i].proof =
        sameness > 0 ? overlap_discount * sameness : -missing_partials_evidence * missing[i + margin];
    all[i].presumed = overlap_discount * odds[i + margin];
    if (sameness <= 0) all[i].hint = -unseen_partials_evidence * mismatch.unseen[i + margin];
    // Low odds may only mean that a voice masks the music, or that there is none, so they count as 0.
    if (sameness > 0 || mean(odds, lasting_chance.frames) > lasting_chance.log_odds)
      all[i].shared = overlap_discount * std::max(odds[i + margin], 0.0F);
    if (mean(missing, margin) > held_vowel_share) all[i].shared += std::min(all[i].proof, 0.0F);
  }
}

std::vector<Evidence> EvidenceMeter::along(const Alignment& alignment, double film_from, int count) {
  std::vector<Evidence> all(count);
  const double first_middle = film_from + print_seconds / 2;
  if (const auto& model = models_[alignment.reel]) add_audio(*model, alignment, first_middle, all);
  const std::vector<float> dialogue = tracks_.dialogue.scores_along(alignment, film_from, count);
  for (int i = 0; i < count; ++i) {
    const double film = first_middle + i * print_seconds;
    const double dub = alignment.dub_at(film);
    all[i].dialogue = dialogue[i];
    if (plays_through_pause(tracks_.dub_levels, dub, tracks_.film_levels, film) ||
        plays_through_pause(tracks_.film_levels, film, tracks_.dub_levels, dub))
      all[i].hint -= unbroken_audio_evidence;
    if (video_ == nullptr) continue;
    if (const std::optional<float> seen = video_log_ratio(*video_, dub, film)) {
      // The same video outweighs any difference in the audio.
      for (float* part : {&all[i].shared, &all[i].presumed, &all[i].proof})
        *part = *seen + (*seen > strongest_evidence / 4 ? std::max(*part, 0.0F) : *part);
    }
  }
  return all;
}

std::vector<double> EvidenceMeter::proven_seconds(const Alignment& alignment, Span film) {
  constexpr int frames = 32;
  // What the same notes of a repeated bar give by chance stays below this.
  constexpr float ample_proof = 10;
  const int seconds = std::max(static_cast<int>(film.length() / print_seconds) / frames, 0);
  const std::vector<Evidence> all = along(alignment, film.begin, seconds * frames);
  std::vector<double> times;
  for (int second = 0; second < seconds; ++second) {
    float proof = 0;
    for (const Evidence& frame : std::span(all).subspan(second * frames, frames)) proof += frame.proof;
    if (proof > ample_proof) times.push_back(film.begin + (second + 0.5) * frames * print_seconds);
  }
  return times;
}

}  // namespace tsm::match
