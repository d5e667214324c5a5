#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <vector>

/// What a file's outer structure says, where FFmpeg's readers do not tell.
namespace tsm::conform {

/// How many bytes a file lacks of the size that it states. Nothing if it states none.
std::optional<std::uint64_t> missing_bytes(const std::string& path);
/// For a WAV file that is longer than its 32-bit sizes can say: where its audio ends.
std::optional<std::uint64_t> end_of_oversized_wave(const std::string& path);
/// Whether an AIFF file is longer than its 32-bit sizes can say.
bool is_oversized_aiff(const std::string& path);
/// The size of a raw audio stream without the APE and ID3v1 tags that may follow it.
std::uint64_t size_without_end_tags(const std::string& path);

/// One title for each track, empty where it has none.
std::vector<std::string> mp4_track_titles(const std::string& path);

/// Places in the file.
struct Mp4TrackFields {
  /// The byte whose lowest bit says that the track is enabled.
  std::uint64_t flags;
  /// Two bytes.
  std::uint64_t language;
};
std::vector<Mp4TrackFields> mp4_track_fields(const std::string& path);

/// Whether the index comes before the data, as it must for playing during a download.
bool mp4_index_is_first(const std::string& path);

/// Each track's codec as Matroska names it, and where in the file that name lies.
std::vector<std::string> matroska_codecs(const std::string& path);
std::vector<std::uint64_t> matroska_codec_places(const std::string& path);

inline constexpr const char* dolby_vision_data = "its Dolby Vision data";
inline constexpr const char* stereo_3d_data = "its stereo 3D data";
/// In plain words, what the header of a track in Matroska or MP4 adds to its video.
std::set<std::string> video_extensions(const std::string& path, int track);

/// What a Matroska file has that FFmpeg's reader passes over.
struct MatroskaExtras {
  /// Several editions, or nested, ordered or hidden chapters, or titles in several languages.
  bool rich_chapters = false;
  bool cropping = false;
  /// Languages with a region or a script, such as pt-BR.
  std::vector<std::string> language_variants;
};
MatroskaExtras matroska_extras(const std::string& path);

}  // namespace tsm::conform
