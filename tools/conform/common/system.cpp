#include "common/system.h"

#include <fcntl.h>
#include <glib.h>
#include <sched.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>

#include "common/text.h"

namespace tsm::conform {
namespace {

std::atomic<int> stop_signal = 0;

}  // namespace

void catch_signals() {
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    const auto before = std::signal(number, [](int caught) { stop_signal = caught; });
    // nohup's choice stands.
    if (number == SIGHUP && before == SIG_IGN) std::signal(number, SIG_IGN);
  }
  // A file size limit then shows as a failed write, and a closed pipe costs only the messages.
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);
}

int caught_signal() { return stop_signal; }

void die_of_signal(int number) {
  std::signal(number, SIG_DFL);
  std::raise(number);
}

bool errors_go_to_terminal() {
  static const bool terminal = isatty(STDERR_FILENO) != 0;
  return terminal;
}

int usable_cores() {
#ifdef CPU_COUNT
  // GLib before 2.80 also counts the cores that the process is kept off.
  if (cpu_set_t allowed; sched_getaffinity(0, sizeof(allowed), &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  return static_cast<int>(g_get_num_processors());
}

int read_error(const std::string& path) { return access(path.c_str(), R_OK) == 0 ? 0 : errno; }

bool same_file(const std::string& a, const std::string& b) {
  struct stat first {};
  struct stat second {};
  return stat(a.c_str(), &first) == 0 && stat(b.c_str(), &second) == 0 && first.st_dev == second.st_dev &&
         first.st_ino == second.st_ino;
}

TemporaryFile::~TemporaryFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (has_hidden_name_) unlink(path_.c_str());
}

int TemporaryFile::create_in(const std::string& folder) {
  folder_ = folder;
  if (open_without_name()) return 0;
  path_ = folder + "/.tsm-conform-XXXXXX.part";
  descriptor_ = g_mkstemp_full(path_.data(), O_WRONLY | O_CLOEXEC, 0666);
  has_hidden_name_ = descriptor_ >= 0;
  return has_hidden_name_ ? 0 : errno;
}

bool TemporaryFile::open_without_name() {
#ifdef O_TMPFILE
  descriptor_ = open(folder_.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
  if (descriptor_ < 0) return false;
  path_ = print("/proc/self/fd/%d", descriptor_);
  if (access(path_.c_str(), R_OK | W_OK) == 0) return true;
  close(descriptor_);
#endif
  return false;
}

int TemporaryFile::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0) return errno;
    bytes.remove_prefix(written);
  }
  return 0;
}

int TemporaryFile::sync() const { return fsync(descriptor_) == 0 || errno == EINVAL ? 0 : errno; }

int TemporaryFile::link_as(const std::string& name) const {
  return linkat(AT_FDCWD, path_.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0 ? 0 : errno;
}

int TemporaryFile::give_name(const std::string& name, bool replace) {
  // Another run may have taken the name meanwhile, and a link never replaces a file.
  const int error = link_as(name);
  if (error == 0) return 0;
  // Not every file system has links.
  if (!replace && (error == EEXIST || access(name.c_str(), F_OK) == 0)) return EEXIST;
  // Only a file that has a name can be renamed.
  if (!has_hidden_name_) {
    const std::string hidden = print("%s/.tsm-conform-%08x.part", folder_.c_str(), g_random_int());
    if (const int failure = link_as(hidden); failure != 0) return failure;
    path_ = hidden;
    has_hidden_name_ = true;
  }
  if (std::rename(path_.c_str(), name.c_str()) != 0) return errno;
  has_hidden_name_ = false;
  return 0;
}

}  // namespace tsm::conform
