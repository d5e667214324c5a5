#include "denoise/profile/replace_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <random>
#include <stdexcept>
#include <system_error>

namespace tsm {
namespace {

void require_success(bool succeeded) {
  if (!succeeded) throw std::runtime_error(std::generic_category().message(errno));
}

// A new file beside the target, removed again unless it takes the target's place.
class Draft {
 public:
  explicit Draft(const std::filesystem::path& target)
      : path_(target.parent_path() / (".tsm-" + std::to_string(std::random_device()()) + ".tmp")),
        descriptor_(::open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666)) {
    require_success(descriptor_ >= 0);
  }
  ~Draft() {
    ::close(descriptor_);
    if (!path_.empty()) ::unlink(path_.c_str());
  }
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;

  // Some file systems have no permissions, and the contents matter more.
  void try_permissions(mode_t mode) const { static_cast<void>(::fchmod(descriptor_, mode & 0777)); }

  void write(std::string_view bytes) const {
    while (!bytes.empty()) {
      const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
      require_success(written >= 0 || errno == EINTR);
      if (written > 0) bytes.remove_prefix(written);
    }
    require_success(::fsync(descriptor_) == 0);
  }

  void move_to(const std::filesystem::path& target) {
    require_success(::rename(path_.c_str(), target.c_str()) == 0);
    path_.clear();
  }

 private:
  std::filesystem::path path_;
  int descriptor_;
};

}  // namespace

void replace_file(const std::string& path, std::string_view bytes) {
  struct stat old = {};
  const bool exists = ::stat(path.c_str(), &old) == 0;
  if (exists && !S_ISREG(old.st_mode)) throw std::runtime_error("it is not a regular file");
  const auto target = exists ? std::filesystem::canonical(path) : std::filesystem::path(path);
  Draft draft(target);
  if (exists) draft.try_permissions(old.st_mode);
  draft.write(bytes);
  draft.move_to(target);
}

}  // namespace tsm
