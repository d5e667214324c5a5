#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace tsm::conform {

/// A file that appears only when it is whole. Until then it has no name, so that not even a killed run leaves
/// it behind, or a hidden one where the file system cannot do that.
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
  bool open_without_name(const char* folder);
  void give_hidden_name();
  [[noreturn]] void fail(int error) const;

  std::string path_;
  std::string temporary_path_;
  bool replace_;
  int descriptor_ = -1;
  /// Whether `temporary_path_` is a name to remove.
  bool has_name_ = false;
};

/// A small file that goes with the output, and is whole before the conversion starts.
struct SideFile {
  std::string path;
  std::string content;
};

using StagedFiles = std::vector<std::unique_ptr<StagedFile>>;

/// Whether both names lead to one file, through links of either kind too.
bool same_file(const std::string& a, const std::string& b);

}  // namespace tsm::conform
