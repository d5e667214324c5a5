#pragma once

#include <string>
#include <string_view>

/// All of the command's POSIX calls.
namespace tsm::conform {

/// Turns Ctrl-C and its kin into a request to stop, so that unfinished files are removed on the way out.
void catch_signals();
/// The signal that asked to stop, or 0.
int caught_signal();
/// Ends the process as that signal would have, which lets a shell stop its loop.
void die_of_signal(int number);

bool errors_go_to_terminal();
/// How many cores the process may run on.
int usable_cores();

/// 0 if the file can be read, or else an errno value.
int read_error(const std::string& path);
/// Whether both names lead to one file, through hard or symbolic links too.
bool same_file(const std::string& a, const std::string& b);

/// A new file that is removed again unless it is given a name. Each function returns 0 or an errno value.
class TemporaryFile {
 public:
  TemporaryFile() = default;
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;
  ~TemporaryFile();

  /// The file has no name in `folder` at all where the file system allows that, and else a hidden one.
  [[nodiscard]] int create_in(const std::string& folder);
  /// Opens the file from this process.
  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] int write(std::string_view bytes) const;
  [[nodiscard]] int sync() const;
  /// `name` lies in the same folder. Without `replace`, a name that is taken gives EEXIST.
  [[nodiscard]] int give_name(const std::string& name, bool replace);

 private:
  bool open_without_name();
  [[nodiscard]] int link_as(const std::string& name) const;

  std::string folder_;
  std::string path_;
  int descriptor_ = -1;
  /// Whether `path_` is a name to remove.
  bool has_hidden_name_ = false;
};

}  // namespace tsm::conform
