#pragma once

#include <memory>
#include <variant>

#include "common/staged_file.h"
#include "containers/container.h"
#include "encoding/encoder.h"
#include "plan/part.h"
#include "plan/video_plan.h"

namespace tsm::conform {

struct LeftOut {
  /// Empty if the user chose so.
  std::string reason;
};

/// Audio that is decoded, processed and encoded anew.
struct AudioPlan {
  Encoding encoding;
  /// In frames: what the encoder gives before the first sample, and the length of its packets.
  int priming = 0;
  int packet_frames = 0;
  /// Whether the output states the input's own order of channels.
  bool keeps_channel_order = false;
};

/// Audio that needs no change, and so is spared a lossy generation.
struct AudioCopy {
  /// Whether packets that lie before time 0 are written.
  bool keeps_priming = false;
};

struct SubtitlePlan {
  /// The codec that text becomes if the container does not hold its own.
  std::optional<AVCodecID> converted_to;
};

/// A cover or an attached file.
struct AttachmentCopy {};

/// What happens to one track of an input.
struct TrackPlan {
  std::shared_ptr<const Part> part;
  const AVStream* source;
  std::variant<LeftOut, VideoPlan, AudioPlan, AudioCopy, SubtitlePlan, AttachmentCopy> treatment{};
  /// Its place among the output's tracks. Audio with a plan but no place is processed only for the sake of
  /// the other tracks of its mix.
  std::optional<int> output{};
  /// For video and audio: where it begins and ends in the output.
  TimeSpan span{};

  [[nodiscard]] const TrackSurvey& survey() const { return part->source->survey().tracks[source->index]; }
  [[nodiscard]] const Timeline& timeline() const { return part->timeline; }
  /// Null if it is treated in another way.
  template <class Treatment>
  [[nodiscard]] const Treatment* as() const {
    return std::get_if<Treatment>(&treatment);
  }
  [[nodiscard]] const AudioPlan& audio() const { return std::get<AudioPlan>(treatment); }
};

/// One output file.
struct FilePlan {
  std::string path;
  const Container* container = nullptr;
  /// The first gives the chapters and tags, and only its tracks play by default. The last is what is
  /// converted.
  std::vector<std::shared_ptr<const Part>> parts;
  /// Each track of each input, once.
  std::vector<TrackPlan> tracks;
  FileHeader header;
  /// Where the output ends.
  Time length{};
  /// Where all audio must begin and end, in a container that stores it frame by frame with the video.
  std::optional<TimeSpan> audio_span;
  /// The subtitle files that lie beside the input, retimed.
  std::vector<SideFile> sidecars;
  Notes notes;
};

/// Names a track of a plan.
struct TrackIndex {
  std::size_t file;
  std::size_t track;

  friend bool operator==(TrackIndex, TrackIndex) = default;
};

/// Audio tracks that are processed as the channels of one. Most mixes are a single track.
struct Mix {
  std::vector<TrackIndex> tracks;
  /// Whether all channels get the same processing, even those that share no sound.
  bool linked = false;
};

/// All that one run will do. Making it writes and prints nothing. It refers to the Sources of its parts.
struct Plan {
  std::vector<FilePlan> files;
  std::vector<Mix> mixes;

  [[nodiscard]] const TrackPlan& operator[](TrackIndex index) const {
    return files[index.file].tracks[index.track];
  }
};

/// An output file as the command line asks for it.
struct Request {
  std::string path;
  std::vector<Part> parts;
};

/// With several requests, all their audio is one mix. Throws a Failure for what cannot be done.
Plan make_plan(std::vector<Request> requests);

}  // namespace tsm::conform
