#pragma once

#include "common/staged_file.h"
#include "containers/container.h"

namespace tsm::conform {

/// Writes a header and packets into a staged file.
class Output {
 public:
  /// All three must outlive it.
  Output(const Container& container, const FileHeader& header, const StagedFile& file);

  /// The packet names its time base. Tracks may be out of step with each other by a second.
  void write(int track, Packet packet);
  /// Returns what each track was given.
  std::vector<WrittenTrack> finish();

 private:
  void add_track(const TrackHeader& header);
  void add_chapter(const Chapter& planned);

  struct Close {
    void operator()(AVFormatContext* file) const;
  };

  const Container& container_;
  const FileHeader& header_;
  std::string path_;
  std::string cannot_write_;
  std::unique_ptr<AVFormatContext, Close> file_;
  std::vector<std::int64_t> last_dts_;
  std::vector<WrittenTrack> written_;
};

}  // namespace tsm::conform
