#include "core/file.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>
#include <cstdio>
#include <fstream>
#include <random>
#include <stdexcept>
#include <system_error>

#ifdef _WIN32
#include <io.h>
#else
#include <unistd.h>
#endif

namespace tsm {
namespace {

// The standard library can neither create a file exclusively on every platform, nor flush one to the disk.
#ifdef _WIN32
std::FILE* create_new_file(const std::filesystem::path& path) {
  const int descriptor =
      _wopen(path.c_str(), _O_WRONLY | _O_CREAT | _O_EXCL | _O_BINARY | _O_NOINHERIT, _S_IREAD | _S_IWRITE);
  return descriptor < 0 ? nullptr : _fdopen(descriptor, "wb");
}
bool sync_to_disk(std::FILE* file) { return _commit(_fileno(file)) == 0; }
#else
std::FILE* create_new_file(const std::filesystem::path& path) {
  const int descriptor = ::open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  return descriptor < 0 ? nullptr : ::fdopen(descriptor, "wb");
}
bool sync_to_disk(std::FILE* file) { return ::fsync(::fileno(file)) == 0; }
#endif

void require_success(bool succeeded) {
  if (!succeeded) throw std::runtime_error(std::generic_category().message(errno));
}

// A new file beside the target, which is removed again unless it replaces the target.
class TemporaryFile {
 public:
  explicit TemporaryFile(const std::filesystem::path& target)
      : path_(target.parent_path() / (".tsm-" + std::to_string(std::random_device()()) + ".tmp")),
        file_(create_new_file(path_)) {
    require_success(file_ != nullptr);
  }
  ~TemporaryFile() {
    close();
    std::error_code ignored;
    if (!path_.empty()) std::filesystem::remove(path_, ignored);
  }
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;

  // Some file systems have no permissions, and the contents matter more.
  void try_permissions(std::filesystem::perms permissions) const {
    std::error_code ignored;
    std::filesystem::permissions(path_, permissions & std::filesystem::perms::all, ignored);
  }

  void write(std::string_view bytes) const {
    require_success(std::fwrite(bytes.data(), 1, bytes.size(), file_) == bytes.size() &&
                    std::fflush(file_) == 0 && sync_to_disk(file_));
  }

  void move_to(const std::filesystem::path& target) {
    close();  // Windows does not rename an open file
    std::error_code error;
    std::filesystem::rename(path_, target, error);
    if (error) throw std::runtime_error(error.message());
    path_.clear();
  }

 private:
  void close() noexcept {
    if (file_ != nullptr) std::fclose(file_);
    file_ = nullptr;
  }

  std::filesystem::path path_;
  std::FILE* file_;
};

}  // namespace

std::filesystem::path native_path(const std::string& name) {
#ifdef _WIN32
  try {
    return std::u8string(name.begin(), name.end());
  } catch (const std::system_error&) {
    throw std::invalid_argument("its name is not UTF-8");
  }
#else
  return name;
#endif
}

std::string read_file(const std::string& name, std::size_t max_bytes) {
  const std::filesystem::path path = native_path(name);
  std::error_code error;
  const auto status = std::filesystem::status(path, error);
  if (error) throw std::invalid_argument(error.message());
  // Opening a pipe or a device could wait for ever.
  if (!std::filesystem::is_regular_file(status)) throw std::invalid_argument("it is not a regular file");
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (error) throw std::invalid_argument(error.message());
  if (size > max_bytes) {
    throw std::invalid_argument("it is larger than the limit of " + std::to_string(max_bytes >> 20) + " MiB");
  }
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::invalid_argument(std::generic_category().message(errno));
  std::string bytes(size, '\0');
  if (!file.read(bytes.data(), static_cast<std::streamsize>(size))) {
    throw std::invalid_argument("it could not be read to its end");
  }
  return bytes;
}

void replace_file(const std::string& name, std::string_view bytes) {
  std::filesystem::path target = native_path(name);
  std::error_code ignored;
  const std::filesystem::file_status old = std::filesystem::status(target, ignored);
  const bool replaces = std::filesystem::exists(old);
  if (replaces && !std::filesystem::is_regular_file(old))
    throw std::runtime_error("it is not a regular file");
  if (replaces && std::filesystem::is_symlink(target, ignored)) target = std::filesystem::canonical(target);
  TemporaryFile file(target);
  if (replaces) file.try_permissions(old.permissions());
  file.write(bytes);
  file.move_to(target);
}

}  // namespace tsm
