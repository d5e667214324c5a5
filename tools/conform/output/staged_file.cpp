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
  if (open_without_name(folder)) return;
  temporary_path_ = std::string(folder) + "/.tsm-conform-XXXXXX.part";
  descriptor_ = g_mkstemp_full(temporary_path_.data(), O_WRONLY | O_CLOEXEC, 0666);
  if (descriptor_ < 0) fail(errno);
  has_name_ = true;
}

StagedFile::~StagedFile() {
  close(descriptor_);
  if (has_name_) unlink(temporary_path_.c_str());
}

bool StagedFile::open_without_name([[maybe_unused]] const char* folder) {
#ifdef O_TMPFILE
  descriptor_ = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
  if (descriptor_ < 0) return false;
  temporary_path_ = print("/proc/self/fd/%d", descriptor_);
  if (access(temporary_path_.c_str(), R_OK | W_OK) == 0) return true;
  close(descriptor_);
#endif
  return false;
}

/// A link cannot replace a file, so a file without a name needs one for the moment before it is renamed.
void StagedFile::give_hidden_name() {
  const g_autofree char* folder = g_path_get_dirname(path_.c_str());
  const std::string name = print("%s/.tsm-conform-%08x.part", folder, g_random_int());
  if (linkat(AT_FDCWD, temporary_path_.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) != 0) fail(errno);
  temporary_path_ = name;
  has_name_ = true;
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
  // Another run may have taken the name meanwhile, and a link is never made over one.
  if (linkat(AT_FDCWD, temporary_path_.c_str(), AT_FDCWD, path_.c_str(), AT_SYMLINK_FOLLOW) == 0) return;
  // Not every file system has links.
  if (!replace_ && (errno == EEXIST || access(path_.c_str(), F_OK) == 0)) fail(EEXIST);
  if (!has_name_) give_hidden_name();
  if (std::rename(temporary_path_.c_str(), path_.c_str()) != 0) fail(errno);
  has_name_ = false;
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
