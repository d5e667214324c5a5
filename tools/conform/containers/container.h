#pragma once

#include <fstream>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/language.h"
#include "common/notes.h"
#include "containers/file_header.h"
#include "containers/wave_chunks.h"
#include "input/input.h"

namespace tsm::conform {

/// What a kind of output file can hold, and how. Lists are words with spaces between.
struct ContainerTraits {
  std::string_view extensions;
  const char* name;
  const char* muxer;
  /// What audio becomes if its own codec cannot be kept, best first. "pcm" is PCM of the audio's depth.
  std::string_view lossy_codecs{};
  std::string_view lossless_codecs{};
  /// What text subtitles become if their own codec cannot be kept.
  AVCodecID text_codec = AV_CODEC_ID_NONE;
  /// All that it holds, where its muxer would write more than players know.
  std::string_view only_codecs{};
  /// The only one that it takes, or 0.
  int sample_rate = 0;
  /// In bytes, or 0 for no limit.
  std::uint64_t largest_size = 0;
  /// Nothing if it takes any text for a language.
  std::optional<LanguageForm> language_form{};

  bool holds_attachments = false;
  /// Whether it has a place for cover art other than an attachment.
  bool holds_covers = false;
  /// Whether it can hide frames at the start of the video, with an edit list.
  bool hides_frames = false;
  /// Whether times count from the start of the film. Else they count from wherever the first packet lies.
  bool absolute_times = false;
  /// Whether two packets of a track may have the same decoding time.
  bool allows_equal_times = false;
  /// Whether H.264 and HEVC are stored with start codes, and their headers among the frames.
  bool wants_start_codes = false;
  /// Whether it stores no times, only one video frame after another, each with its share of the audio.
  bool frame_wrapped = false;
  /// Whether the first track of each kind is the default one, with no flag to say so.
  bool first_is_default = false;
  /// Whether each track has a handler name, which most players show as its title.
  bool names_handlers = false;
  /// Whether its extension names a codec, so that a change of codec needs no warning.
  bool names_codec = false;
  /// Whether few players know PCM in it, and those need a place for each channel.
  bool pcm_is_unusual = false;
  /// Whether a demuxer finds a time in it quickly and knows exactly where it is.
  bool seeks_exactly = true;
};

/// The input that gives an output its tags, and what happens to its audio if that is encoded anew.
struct Provenance {
  const Input& input;
  std::optional<WaveChange> audio;
};

/// A kind of output file. All that is special about a family of them lies in one subclass.
class Container : public ContainerTraits {
 public:
  explicit Container(const ContainerTraits& traits) : ContainerTraits(traits) {}
  Container(const Container&) = delete;
  Container& operator=(const Container&) = delete;
  virtual ~Container() = default;

  /// Goes by the extension, and throws a UsageError for one that is unknown.
  static const Container& of(const std::string& path);
  /// The extension of each kind of film that holds the track, with its dot.
  static std::vector<std::string> all_that_hold(const AVCodecParameters& track);

  // For planning.
  /// Whether it holds one audio track that starts at 0, one set of tags, and nothing else.
  [[nodiscard]] virtual bool audio_only() const { return false; }
  /// Whether the input is of this family.
  [[nodiscard]] virtual bool is_kind_of(const Input& /*input*/) const { return false; }
  /// Throws a Failure if it cannot hold this many tracks.
  virtual void check_tracks(int /*video*/, int /*audio*/) const {}
  /// Nothing if it holds the track, or else what its muxer has against it, which may be empty.
  [[nodiscard]] virtual std::optional<std::string> refusal(const AVCodecParameters& track) const;
  [[nodiscard]] bool holds(const AVCodecParameters& track) const { return !refusal(track); }
  /// Whether players will skip an encoder's priming. `before_zero` says that some of it lies before time 0.
  [[nodiscard]] virtual bool hides_priming(AVCodecID codec, bool before_zero) const;
  /// Whether audio from its own family can be copied, if the first packet lies at `start`.
  [[nodiscard]] virtual bool keeps_start_of_copy(AVCodecID /*codec*/, Time /*start*/) const { return true; }
  /// Whether it can say this of a PCM track's channels, as an AudioChannelLayout.
  [[nodiscard]] virtual bool states_layout(const AVCodecParameters& /*track*/,
                                           const std::string& /*layout*/) const {
    return false;
  }
  /// Puts a planned header into the form that the container wants, and adds what only this family carries
  /// over.
  void complete(FileHeader& header, const Provenance& from, Notes& notes) const;

  // For writing.
  /// Sets up a muxer that has been given the header.
  virtual void configure(AVFormatContext& /*file*/, Dictionary& /*options*/,
                         const FileHeader& /*header*/) const {}
  /// The packet is still in its own time base.
  virtual void adapt(AVPacket& /*packet*/, const AVCodecParameters& /*track*/) const {}

  /// A file that the muxer has closed.
  struct Finished {
    const std::string& path;
    std::fstream& bytes;
    const FileHeader& header;
    std::span<const WrittenTrack> written;

    void overwrite(std::uint64_t position, std::string_view text) const;
    /// Those that have packets and are no covers, in the order of the file.
    [[nodiscard]] std::vector<const TrackHeader*> tracks_with_packets() const;
  };
  /// Corrects what the muxer writes wrongly or not at all. Throws a Failure that gives only the cause.
  virtual void amend(const Finished& /*file*/) const {}

 protected:
  /// The family's part of complete(). This one warns of the chunks of a WAV file that are lost.
  virtual void carry_over(FileHeader& header, const Provenance& from, Notes& notes) const;
  /// Whether a codec's four-letter code, such as hvc1 or the kind of ProRes, means something in it.
  [[nodiscard]] virtual bool keeps_codec_tag(const AVCodecParameters& /*track*/) const { return false; }
};

}  // namespace tsm::conform
