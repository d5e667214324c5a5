#pragma once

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
  /// `index_first` is for MP4, and costs a second pass over the file.
  void begin(bool index_first);
  /// The packet names its time base. Tracks may be out of step with each other by a second.
  void write(const AVStream& track, Packet packet);
  void finish();

 private:
  void amend_mp4_tracks();

  struct Close {
    void operator()(AVFormatContext* file) const;
  };

  const Container& container_;
  std::string path_;
  std::string cannot_write_;
  std::unique_ptr<AVFormatContext, Close> file_;
  std::vector<std::int64_t> last_dts_;
};

}  // namespace tsm::conform
