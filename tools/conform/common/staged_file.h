#pragma once

#include <string>
#include <string_view>

#include "common/system.h"

namespace tsm::conform {

/// A file that appears only when it is whole, so that not even a killed run leaves a part of it behind.
class StagedFile {
 public:
  /// Throws a Failure if the name is taken and may not be replaced, or cannot be written.
  StagedFile(std::string path, bool replace);

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] const std::string& temporary_path() const { return file_.path(); }

  void write(std::string_view bytes) { require(file_.write(bytes)); }
  /// Waits for the disk, which may only now turn out to be full.
  void sync() { require(file_.sync()); }
  void publish() { require(file_.give_name(path_, replace_)); }

 private:
  void require(int error) const;

  std::string path_;
  bool replace_;
  TemporaryFile file_;
};

/// A small file that goes with the output, and is held in memory until then.
struct SideFile {
  std::string path;
  std::string content;
};

}  // namespace tsm::conform
