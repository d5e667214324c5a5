#pragma once

#include <fstream>
#include <optional>
#include <vector>

#include "common/bytes.h"

namespace tsm::conform {

/// An MP4 box, a Matroska element or a chunk of an audio file, without its header. `end` is as stated, and
/// may lie past the end of the file.
struct FilePart {
  std::uint64_t id;
  std::uint64_t begin;
  std::uint64_t end;
};
using FileParts = std::vector<FilePart>;

constexpr std::uint64_t four_letters(std::string_view name) { return big_endian(name, 0, 4); }
FileParts with_id(FileParts parts, std::uint64_t id);

/// Walks the outer structure of a file, whatever its bytes are.
class PartReader {
 public:
  explicit PartReader(const std::string& path);

  [[nodiscard]] FilePart whole() const { return {0, 0, size_}; }

  /// Reads zeros past the end.
  std::string bytes(std::uint64_t position, std::size_t count);
  /// What the file has of a part, up to `most` bytes.
  std::string content(const FilePart& part, std::size_t most);
  std::uint64_t big_endian(std::uint64_t position, std::size_t count);
  std::uint64_t little_endian(std::uint64_t position, std::size_t count);

  FileParts boxes(const FilePart& parent);
  /// The boxes at the end of a path of names.
  FileParts boxes_at(const FilePart& root, std::initializer_list<const char*> names);
  /// The boxes in the first sample description of an MP4 track, which say how its samples are coded.
  FileParts description_boxes(const FilePart& track);
  /// Stops after the first with the id `last`, which spares a walk through the clusters.
  FileParts elements(const FilePart& parent, std::uint64_t last = 0);
  /// Of a WAV, RF64, AIFF or CAF file. Nothing for other files.
  FileParts chunks();
  /// The key-length-value item of an MXF file at this place, whose id is the last 8 bytes of its key.
  std::optional<FilePart> klv_item(std::uint64_t position);

 private:
  std::size_t number_width(std::uint64_t position);

  std::ifstream file_;
  std::uint64_t size_ = 0;
};

}  // namespace tsm::conform
