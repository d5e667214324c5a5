#pragma once

#include <deque>
#include <string>

#include "common/libav.h"
#include "input/channel_order.h"
#include "input/clock.h"

namespace tsm::conform {

enum class TrackKind { video, audio, subtitles, cover, attachment, data };
TrackKind kind_of(const AVStream& stream);
/// FFmpeg's name or, for a codec that it does not know, the file's own.
std::string codec_name(const AVStream& stream);
/// Such as: track 2 (ac3, deu, "Stereo"). The numbers are those that ffprobe shows.
std::string track_name(const AVStream& stream);

/// A tag that this program gives a track and never writes: its codec as Matroska names it.
inline constexpr const char* matroska_codec_tag = "_tsm_codec_id";
/// WebVTT as mkvmerge stores it. FFmpeg knows only WebM's way, which mkvmerge does not read.
inline constexpr const char* matroska_webvtt = "S_TEXT/WEBVTT";
inline bool is_matroska_webvtt(const AVStream& track) {
  return kind_of(track) == TrackKind::subtitles && tag(track.metadata, matroska_codec_tag) == matroska_webvtt;
}

/// One pass over a local file. Tracks that its header does not name are added as they appear.
class Input {
 public:
  /// Reads all tracks, or only the one given. `clock` must outlive it.
  explicit Input(std::string path, int only_track = -1, const ClockRepair* clock = nullptr);

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] const AVFormatContext& file() const { return *file_; }
  [[nodiscard]] bool is_matroska() const;
  /// MP4 or MOV.
  [[nodiscard]] bool is_mp4() const;
  /// MPEG-TS or MPEG-PS, which can be cut and joined anywhere.
  [[nodiscard]] bool is_mpeg_stream() const;
  /// The file's own time at which the film starts.
  [[nodiscard]] Time origin() const { return origin_; }
  [[nodiscard]] std::int64_t size() const { return size_; }
  [[nodiscard]] double fraction_read() const;
  /// How often the demuxer has lost its place in the file so far.
  [[nodiscard]] std::int64_t dropouts() const { return dropouts_; }

  /// Of a PCM track in MOV, CAF or AIFF, or null.
  [[nodiscard]] const AppleLayout* apple_layout(int track) const;
  /// Nothing where the decoder's own layout holds.
  [[nodiscard]] ChannelOrder channel_order(int track) const;

  /// The next packet, with its time base set and times counted from the film's start, or null at the end.
  Packet read();

  /// Goes to a key frame at or before `time`, and returns false if it cannot. Only for a single file that
  /// needs no repair of its clock.
  bool seek(Time time);

  /// Makes read() go on with another file that has the same tracks, and whose times count from `start`.
  void append(Input sequel, Time start);
  /// The file that the latest packet came from. A decoder must be opened anew when this changes.
  [[nodiscard]] const Input& current() const {
    return sequels_begun_ == 0 ? *this : sequels_[sequels_begun_ - 1];
  }

 private:
  Packet read_own();
  void read_structure();
  void skip_other_tracks();
  Packet demux();
  void count_from_start(AVPacket& packet);
  void work_out_presentation_time(AVPacket& frame);

  std::string path_;
  std::unique_ptr<AVFormatContext, Release<avformat_close_input>> file_;
  int only_track_;
  const ClockRepair* clock_;
  /// Of a WAV file whose own sizes have wrapped round.
  std::optional<std::uint64_t> end_of_audio_;
  std::int64_t size_ = 0;
  Time origin_{};
  std::map<int, AppleLayout> apple_layouts_;

  /// By track.
  std::vector<std::int64_t> packets_read_;
  std::deque<Packet> ahead_;
  std::int64_t dropouts_ = 0;

  std::vector<Input> sequels_;
  std::size_t sequels_begun_ = 0;
  /// Where this file begins, if it is a sequel.
  Time start_{};
};

}  // namespace tsm::conform
