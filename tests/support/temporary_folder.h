#pragma once

#include <filesystem>
#include <random>
#include <string>

namespace tsm::testing {

/// A new folder, which is removed with its contents at the end of the test.
class TemporaryFolder {
 public:
  TemporaryFolder() { std::filesystem::create_directory(path_); }
  ~TemporaryFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  /// The UTF-8 name of a file in the folder, as the library takes it.
  [[nodiscard]] std::string operator/(const std::string& name) const {
    const std::u8string folder = path_.u8string();
    return std::string(folder.begin(), folder.end()).append("/").append(name);
  }
  [[nodiscard]] auto file_count() const {
    return std::distance(std::filesystem::directory_iterator(path_), {});
  }

 private:
  std::filesystem::path path_ =
      std::filesystem::temp_directory_path() / ("tsm-test-" + std::to_string(std::random_device()()));
};

}  // namespace tsm::testing
