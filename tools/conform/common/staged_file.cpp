#include "common/staged_file.h"

#include <glib.h>

#include <cerrno>
#include <filesystem>

#include "common/failure.h"
#include "common/text.h"

namespace tsm::conform {

StagedFile::StagedFile(std::string path, bool replace) : path_(std::move(path)), replace_(replace) {
  namespace fs = std::filesystem;
  std::error_code error;
  if (fs::exists(path_, error) && !fs::is_regular_file(path_, error))
    throw Failure(in_quotes(path_) + " is a folder or a device, not a file");
  if (fs::exists(fs::symlink_status(path_, error))) {
    if (!replace) require(EEXIST);
  } else if (error != std::errc::no_such_file_or_directory) {
    require(error.value());
  }
  const g_autofree char* folder = g_path_get_dirname(path_.c_str());
  if (!fs::exists(folder, error)) throw Failure("the folder " + in_quotes(folder) + " does not exist");
  require(file_.create_in(folder));
}

void StagedFile::require(int error) const {
  if (error == EEXIST) throw Failure(in_quotes(path_) + " exists; --force replaces it");
  if (error != 0) throw Failure("cannot write " + in_quotes(path_) + ": " + g_strerror(error));
}

}  // namespace tsm::conform
