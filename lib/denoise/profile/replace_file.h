#pragma once

#include <string>
#include <string_view>

namespace tsm {

/// Gives the file these contents in one step: a reader, or a crash, finds the old ones or the new. A link is
/// followed, and permissions are kept. Throws std::runtime_error with the cause, which does not name the
/// file.
void replace_file(const std::string& path, std::string_view bytes);

}  // namespace tsm
