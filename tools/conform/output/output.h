#pragma once

#include <fstream>
#include <map>
#include <vector>

#include "common/libav.h"
#include "output/container.h"
#include "output/staged_file.h"

namespace tsm::conform {

/// Writes packets into a staged file.
class Output {
 public:
  Output(const Container& container, const StagedFile& file);

  [[nodiscard]] const Container& container() const { return container_; }
  [[nodiscard]] AVFormatContext& file() { return *file_; }

  AVStream& add_track(const AVCodecParameters& parameters, AVRational time_base);
  /// Has the finished file say this of a PCM track's channels, as an AudioChannelLayout. Returns false if the
  /// container has no place for it.
  bool restate_layout(const AVStream& track, const std::string& layout);
  /// Has the finished Matroska file give a track this codec, whose name is as long as the one that it had.
  void rename_codec(const AVStream& track, std::string name) { codec_names_[track.index] = std::move(name); }
  /// Where all audio must begin and end, in a container that stores it frame by frame with the video.
  [[nodiscard]] std::optional<TimeSpan>& span_of_audio() { return span_of_audio_; }
  /// Sets an option of the muxer.
  void set(const char* option, const std::string& value) { options_.set(option, value); }

  /// `index_first` is for MP4, and costs a second pass over the file.
  void begin(bool index_first);
  /// The packet names its time base. Tracks may be out of step with each other by a second.
  void write(const AVStream& track, Packet packet);
  void finish();

 private:
  /// Of those that have packets, in the order of the file.
  [[nodiscard]] std::vector<const AVStream*> written_tracks() const;
  void amend_mp4_tracks(std::fstream& bytes) const;
  void amend_layouts(std::fstream& bytes) const;

  struct Close {
    void operator()(AVFormatContext* file) const;
  };

  const Container& container_;
  std::string path_;
  std::string cannot_write_;
  std::unique_ptr<AVFormatContext, Close> file_;
  Dictionary options_;
  std::vector<std::int64_t> last_dts_;
  std::optional<TimeSpan> span_of_audio_;
  /// By track.
  std::map<int, std::string> layouts_;
  std::map<int, std::string> codec_names_;
};

}  // namespace tsm::conform
