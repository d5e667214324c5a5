#include "output/staged_file.h"

#include <fcntl.h>
#include <glib.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

#include "common/failure.h"
#include "common/text.h"

namespace tsm::conform {

StagedFile::StagedFile(std::string path, bool replace) : path_(std::move(path)), replace_(replace) {
  struct stat status {};
  if (stat(path_.c_str(), &status) == 0 && !S_ISREG(status.st_mode)) {
    throw Failure(in_quotes(path_) + " is a folder or a device, not a file");
  }
  if (lstat(path_.c_str(), &status) == 0) {
    if (!replace) fail(EEXIST);
  } else if (errno != ENOENT) {
    fail(errno);
  }
  const g_autofree char* folder = g_path_get_dirname(path_.c_str());
  if (stat(folder, &status) != 0) throw Failure("the folder " + in_quotes(folder) + " does not exist");
  temporary_path_ = std::string(folder) + "/.tsm-conform-XXXXXX.part";
  descriptor_ = g_mkstemp_full(temporary_path_.data(), O_WRONLY | O_CLOEXEC, 0666);
  if (descriptor_ < 0) fail(errno);
}

StagedFile::~StagedFile() {
  close(descriptor_);
  if (!published_) unlink(temporary_path_.c_str());
}

void StagedFile::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0) fail(errno);
    bytes.remove_prefix(written);
  }
}

void StagedFile::sync() {
  if (fsync(descriptor_) != 0 && errno != EINVAL) fail(errno);
}

void StagedFile::publish() {
  const char* from = temporary_path_.c_str();
  // Another run may have taken the name meanwhile. Not every file system can check and rename in one step.
  if (replace_ || renameat2(AT_FDCWD, from, AT_FDCWD, path_.c_str(), RENAME_NOREPLACE) != 0) {
    if (!replace_ && access(path_.c_str(), F_OK) == 0) fail(EEXIST);
    if (std::rename(from, path_.c_str()) != 0) fail(errno);
  }
  published_ = true;
}

void StagedFile::fail(int error) const {
  if (error == EEXIST) throw Failure(in_quotes(path_) + " exists; --force replaces it");
  throw Failure("cannot write " + in_quotes(path_) + ": " + g_strerror(error));
}

bool same_file(const std::string& a, const std::string& b) {
  struct stat first {};
  struct stat second {};
  return stat(a.c_str(), &first) == 0 && stat(b.c_str(), &second) == 0 && first.st_dev == second.st_dev &&
         first.st_ino == second.st_ino;
}

}  // namespace tsm::conform
