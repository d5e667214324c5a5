#pragma once

#include <string>

#include "common/libav.h"

namespace tsm::conform {

enum class TrackKind { picture, sound, subtitles, cover, attachment, data };
TrackKind kind_of(const AVStream& stream);
/// Such as: track 2 (ac3, deu, "Stereo"). The numbers are those that ffprobe shows.
std::string track_name(const AVStream& stream);

/// One pass over a local file.
class Input {
 public:
  /// Reads all tracks, or only the one given.
  explicit Input(std::string path, int only_track = -1);

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] const AVFormatContext& file() const { return *file_; }
  [[nodiscard]] bool is_matroska() const;
  /// MP4 or MOV.
  [[nodiscard]] bool is_mp4() const;
  [[nodiscard]] double fraction_read() const;

  /// The next packet, with its time base set and times counted from the film's start, or null at the end.
  Packet read();

 private:
  void read_track_titles();

  std::string path_;
  std::unique_ptr<AVFormatContext, Release<avformat_close_input>> file_;
  int only_track_;
  int track_count_ = 0;
  std::int64_t size_ = 0;
  Time origin_{};
};

}  // namespace tsm::conform
