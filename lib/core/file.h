#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

// All of the library's access to files. A name is UTF-8 on Windows, and the system's own bytes elsewhere.
// Errors give the cause, and leave it to the caller to name the file.
namespace tsm {

std::filesystem::path native_path(const std::string& name);

/// The bytes of a regular file. Throws std::invalid_argument.
std::string read_file(const std::string& name, std::size_t max_bytes);

/// Gives the file these contents in one step, or leaves it as it was. It follows a symbolic link, and keeps
/// the permissions. Throws std::runtime_error.
void replace_file(const std::string& name, std::string_view bytes);

}  // namespace tsm
