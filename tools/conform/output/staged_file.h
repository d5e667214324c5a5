#pragma once

#include <string>
#include <string_view>

namespace tsm::conform {

/// A file that is written under a hidden name beside its place, and appears only when it is whole.
class StagedFile {
 public:
  /// Throws a Failure if the place is taken and may not be replaced, or cannot be written.
  StagedFile(std::string path, bool replace);
  StagedFile(const StagedFile&) = delete;
  StagedFile& operator=(const StagedFile&) = delete;
  ~StagedFile();

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] const std::string& temporary_path() const { return temporary_path_; }

  void write(std::string_view bytes);
  /// Waits for the disk, which may only now turn out to be full.
  void sync();
  void publish();

 private:
  [[noreturn]] void fail(int error) const;

  std::string path_;
  std::string temporary_path_;
  bool replace_;
  int descriptor_ = -1;
  bool published_ = false;
};

/// Whether both names lead to one file, through links of either kind too.
bool same_file(const std::string& a, const std::string& b);

}  // namespace tsm::conform
