#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "tsm/processor.h"
#include "tsm/time_map.h"

namespace tsm {

/// What find_match() needs of one release of a film: about 30 MB for an hour of audio, and 70 MB for an hour
/// of video. Unlike a Processor it allocates as it goes, and throws std::invalid_argument for bad input.
class TSM_API Recording {
 public:
  using Time = TimeMap::Time;
  static constexpr std::chrono::hours longest{24};

  struct Picture {
    /// Brightness, row after row with no padding. About 128 by 96 is enough.
    std::span<const std::uint8_t> luma;
    int width = 0;
    /// The shape in which it is shown: width over height.
    double aspect = 16.0 / 9;
  };

  /// Channels are in the order of WAV files, so the third is the centre.
  explicit Recording(Format format);
  Recording(Recording&& other) noexcept;
  Recording& operator=(Recording&& other) noexcept;
  ~Recording();

  /// Interleaved frames, without a break from time 0 on.
  void add_sound(std::span<const float> samples);
  /// Optional, and for any parts of the film. A picture that is not later than the last one is ignored.
  void add_picture(Time time, const Picture& picture);
  /// Of the audio.
  [[nodiscard]] Time length() const noexcept;

  struct Contents;
  [[nodiscard]] const Contents& contents() const noexcept { return *contents_; }

 private:
  std::unique_ptr<Contents> contents_;
};

/// How a dub lies on a film's timeline.
struct Match {
  using Time = TimeMap::Time;
  struct Span {
    Time begin;
    Time end;
  };
  /// A part that both have without a break. Between two pieces lies a join.
  struct Piece {
    Span dub;
    Span film;
    /// The share of it that is confirmed and in no doubt, 0 to 1. Silence in the dub does not count.
    double confidence = 0;
    /// How far it wanders from the even speed.
    Time drift{};
    /// Whether video alone placed it.
    bool by_picture = false;
  };
  /// A span in which the dub may be off.
  struct Doubt {
    Span dub;
    Span film;
    /// Whether a join lies somewhere in it.
    bool holds_join = false;
  };
  /// A moment that was found in both.
  struct Landmark {
    Time dub;
    Time film;
    bool by_picture = false;
  };

  /// From the dub to the film. It ends where the film does, and cuts what is left of the dub.
  TimeMap map;
  /// How much faster most of the dub must play: 960/1001 from PAL to 23.976 frames a second.
  Ratio tempo;
  /// Whether `tempo` is a ratio of two standard frame rates.
  bool exact_tempo = false;
  /// The dub's frequencies over the film's. Nothing if they share no audio.
  std::optional<double> pitch;
  /// Whether resampling brings the pitch closer to the film's than stretching does.
  bool pitch_follows_speed = false;
  /// How much later the dub's audio lies against its own video than the film's does, if the video tells.
  std::optional<Time> sound_lag;
  std::vector<Piece> pieces;
  std::vector<Doubt> doubts;
  std::vector<Landmark> landmarks;
};

/// Finds the music, effects, video and dialogue timing that the two share, as docs/internals/dub.md
/// describes. Nothing if they are not the same film.
TSM_API std::optional<Match> find_match(const Recording& dub, const Recording& film);

/// What the user knows of the two.
struct MatchHints {
  /// This time in the dub is that time in the film. Shared audio or video there corrects it by up to 0.5 s.
  struct Anchor {
    Match::Time dub;
    Match::Time film;
  };

  std::vector<Anchor> anchors;
  /// Return the best fit even if too little confirms that the two are the same film. Anchors imply it.
  bool accept_weak = false;
};

/// A match, with what its own types have no room for.
struct DetailedMatch {
  /// What placed a piece.
  enum class Basis { audio, video, anchor, dialogue };
  /// The speed and pitch of one piece, as Match gives them for most of the dub.
  struct Piece {
    Ratio tempo;
    bool exact_tempo = false;
    std::optional<double> pitch;
    bool pitch_follows_speed = false;
    Basis basis = Basis::audio;
  };
  enum class Cause {
    /// A join lies somewhere in the span.
    join,
    /// Only the timing of the dialogue places the span.
    dialogue,
    /// Nothing confirms the span, so it runs on at the offset of its neighbour.
    unconfirmed,
  };
  struct Doubt {
    Cause cause = Cause::unconfirmed;
    /// How far off the dub may be there.
    Match::Time max_error{};
  };

  Match match;
  /// One for each of match.pieces, and of match.doubts.
  std::vector<Piece> pieces;
  std::vector<Doubt> doubts;
  /// Whether it would have been refused without the hints.
  bool weak = false;
};

/// As find_match(). Throws std::invalid_argument if an anchor lies outside a recording, or if the anchors are
/// not in the same order in both.
TSM_API std::optional<DetailedMatch> find_detailed_match(const Recording& dub, const Recording& film,
                                                         const MatchHints& hints = {});

/// From this time in the dub on, it is resampled or else stretched.
struct PitchChange {
  TimeMap::Time input;
  bool follows_speed = false;
};

/// A Stretcher for a dub whose pieces were not all transferred alike. It keeps the pitch until the first
/// change. Throws std::invalid_argument as a Stretcher does, or if the changes are not in rising order.
TSM_API std::unique_ptr<Processor> make_reel_stretcher(Format format, const TimeMap& map, Ratio tempo,
                                                       std::span<const PitchChange> changes);

/// Plays the film's own audio where a time map leaves a fitted dub silent, as loud as the dub is around
/// there. Both tracks are measured whole first, from time 0 on and in one format, which allocates.
class TSM_API SceneFiller {
 public:
  SceneFiller(Format format, const TimeMap& map, Ratio tempo);
  SceneFiller(const SceneFiller&) = delete;
  SceneFiller& operator=(const SceneFiller&) = delete;
  ~SceneFiller();

  /// The dub as it is before fitting.
  void measure_dub(std::span<const float> samples);
  void measure_film(std::span<const float> samples);

  /// Adds `film` to `fitted` in the map's inserts and after the dub's end. Both start at `first_frame` of the
  /// output.
  void fill(std::int64_t first_frame, std::span<const float> film, std::span<float> fitted);

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace tsm
