#pragma once

#include <vector>

#include "match/align/video_match.h"
#include "match/join/frame_classifier.h"
#include "match/join/partials.h"
#include "match/search/dialogue_model.h"

namespace tsm::match {

/// The two tracks, and what is known of them whatever the layout.
struct Tracks {
  Tracks(const CompactAudio& dub_audio, const CompactAudio& film_audio);

  [[nodiscard]] Region whole() const { return {{0, dub.seconds()}, {0, film.seconds()}}; }

  const CompactAudio& dub;
  const CompactAudio& film;
  Levels dub_levels;
  Levels film_levels;
  DialogueModel dialogue;
};

/// What one frame says for the dub and the film being in the same scene, as logarithms of likelihood ratios.
struct Evidence {
  /// Of shared audio and video, and of music that only one has.
  float shared = 0;
  /// The same, if audio is known to be shared all along. It is finer, and mere noise where none is.
  float presumed = 0;
  /// Of the timing of the dialogue.
  float dialogue = 0;
  /// Of music that only one track seems to have. It helps to place a join, but confirms and drops
  /// nothing.
  float hint = 0;
  /// Above 0 where the two are shown to be the same, and below 0 only where they are shown to differ.
  float proof = 0;
};

/// Learns from a layout how this pair looks where it matches, and then weighs any frame of it.
class EvidenceMeter {
 public:
  /// `video` may be null. It and `tracks` outlive this object.
  EvidenceMeter(const Tracks& tracks, const Layout& layout, const VideoMatch* video);

  [[nodiscard]] const Tracks& tracks() const noexcept { return tracks_; }
  /// One for each frame of print_seconds, the first of which begins at `film_from`.
  std::vector<Evidence> along(const Alignment& alignment, double film_from, int count);

  /// The middle of each second within a span of the film in which the two are shown to be the same.
  std::vector<double> proven_seconds(const Alignment& alignment, Span film);

 private:
  struct ReelModel {
    FrameClassifier classifier;
    PartialCheck partials;
  };

  void add_audio(ReelModel& model, const Alignment& alignment, double first_middle,
                 std::span<Evidence> all) const;

  const Tracks& tracks_;
  const VideoMatch* video_;
  /// By reel; null for one that shares no audio.
  std::vector<std::unique_ptr<ReelModel>> models_;
};

}  // namespace tsm::match
