#pragma once

#include <cstdint>
#include <string>
#include <vector>

/// What a file's outer structure says, where FFmpeg's readers do not tell.
namespace tsm::conform {

/// How many bytes a Matroska, MP4, WAV or AIFF file lacks of the size that it states. 0 for other files.
std::uint64_t missing_bytes(const std::string& path);

/// One title for each track, empty where it has none.
std::vector<std::string> mp4_track_titles(const std::string& path);

/// For each track, where in the file the byte lies whose lowest bit says that it is enabled.
std::vector<std::uint64_t> mp4_enabled_flags(const std::string& path);

/// Whether the index comes before the data, as it must for playing during a download.
bool mp4_index_is_first(const std::string& path);

/// Whether there are several editions, or nested, ordered or hidden chapters, or titles in several languages.
bool matroska_has_rich_chapters(const std::string& path);

}  // namespace tsm::conform
