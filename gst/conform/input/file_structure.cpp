#include "input/file_structure.h"

#include <algorithm>
#include <bit>
#include <fstream>
#include <utility>

#include "common/text.h"

namespace tsm::conform {
namespace {

/// An MP4 box or a Matroska element. `end` is as stated, and may lie past the end of the file.
struct Part {
  std::uint64_t id;
  std::uint64_t begin;
  std::uint64_t end;
};

constexpr std::uint64_t four_letters(std::string_view name) {
  std::uint64_t id = 0;
  for (const char letter : name) id = id << 8U | static_cast<unsigned char>(letter);
  return id;
}

namespace ebml {
constexpr std::uint64_t header = 0x1A45DFA3;
constexpr std::uint64_t segment = 0x18538067;
constexpr std::uint64_t chapters = 0x1043A770;
constexpr std::uint64_t edition = 0x45B9;
constexpr std::uint64_t ordered = 0x45DD;
constexpr std::uint64_t chapter = 0xB6;
constexpr std::uint64_t hidden = 0x98;
constexpr std::uint64_t display = 0x80;
}  // namespace ebml

class PartReader {
 public:
  explicit PartReader(const std::string& path) : file_(path, std::ios::binary | std::ios::ate) {
    size_ = file_ ? static_cast<std::uint64_t>(file_.tellg()) : 0;
  }

  [[nodiscard]] Part whole() const { return {0, 0, size_}; }

  /// Reads zeros past the end.
  std::string bytes(std::uint64_t position, std::size_t count) {
    std::string text(count, '\0');
    file_.clear();
    file_.seekg(static_cast<std::streamoff>(position));
    file_.read(text.data(), static_cast<std::streamsize>(count));
    return text;
  }
  std::uint64_t big_endian(std::uint64_t position, std::size_t count) {
    return four_letters(bytes(position, std::min<std::size_t>(count, 8)));
  }
  std::uint64_t little_endian(std::uint64_t position, std::size_t count) {
    std::string text = bytes(position, count);
    std::ranges::reverse(text);
    return four_letters(text);
  }

  std::vector<Part> boxes(const Part& parent) {
    std::vector<Part> found;
    const std::uint64_t end = std::min(parent.end, size_);
    for (std::uint64_t at = parent.begin; at + 8 <= end && found.size() < most_parts; at = found.back().end) {
      std::uint64_t size = big_endian(at, 4);
      const std::uint64_t header = size == 1 ? 16 : 8;
      if (size == 1) size = big_endian(at + 8, 8);
      if (size == 0) size = end - at;
      if (size < header || size > largest_part) break;
      found.push_back({big_endian(at + 4, 4), at + header, at + size});
    }
    return found;
  }

  std::vector<Part> elements(const Part& parent) {
    std::vector<Part> found;
    const std::uint64_t end = std::min(parent.end, size_);
    for (std::uint64_t at = parent.begin; at + 2 <= end && found.size() < most_parts; at = found.back().end) {
      const std::size_t id_width = number_width(at);
      const std::size_t size_width = number_width(at + id_width);
      if (id_width > 4 || size_width > 8) break;
      const std::uint64_t unknown = (std::uint64_t{1} << (7 * size_width)) - 1;
      const std::uint64_t size = big_endian(at + id_width, size_width) & unknown;
      const std::uint64_t begin = at + id_width + size_width;
      found.push_back(
          {big_endian(at, id_width), begin, size == unknown ? std::max(begin, end) : begin + size});
    }
    return found;
  }

 private:
  // More than a day of fragments or clusters, and a size that no sum overflows with.
  static constexpr std::size_t most_parts = 1U << 18U;
  static constexpr std::uint64_t largest_part = std::uint64_t{1} << 56U;

  std::size_t number_width(std::uint64_t position) {
    return std::countl_zero(static_cast<std::uint8_t>(big_endian(position, 1))) + 1;
  }

  std::ifstream file_;
  std::uint64_t size_ = 0;
};

std::vector<Part> with_id(std::vector<Part> parts, std::uint64_t id) {
  std::erase_if(parts, [id](const Part& part) { return part.id != id; });
  return parts;
}

/// The boxes at the end of a path of names.
std::vector<Part> boxes_at(PartReader& file, const Part& root, std::initializer_list<const char*> names) {
  std::vector<Part> found{root};
  for (const char* name : names) {
    for (const Part& parent : std::exchange(found, {})) {
      std::ranges::copy(with_id(file.boxes(parent), four_letters(name)), std::back_inserter(found));
    }
  }
  return found;
}

std::uint64_t stated_size(PartReader& file) {
  const std::string magic = file.bytes(0, 4);
  // A program that writes to a pipe cannot go back to fill the size in, and leaves a huge one.
  const auto unless_open_ended = [](std::uint64_t size) {
    const bool near_limit = (size + 0x1000000) % 0x80000000 < 0x1001000;
    return size > 0x1000000 && near_limit ? 0 : size;
  };
  // These sizes leave out 8 bytes of header, which some writers count all the same.
  if (magic == "RIFF") return unless_open_ended(file.little_endian(4, 4));
  if (magic == "FORM") return unless_open_ended(file.big_endian(4, 4));
  if (magic == "RF64") return file.little_endian(20, 8);

  std::vector<Part> essential;
  if (four_letters(magic) == ebml::header) essential = with_id(file.elements(file.whole()), ebml::segment);
  if (listed(file.bytes(4, 4), "ftyp moov mdat wide free")) {
    for (const Part& box : file.boxes(file.whole())) {
      for (const char* name : {"moov", "moof", "mdat"}) {
        if (box.id == four_letters(name)) essential.push_back(box);
      }
    }
  }
  return essential.empty() ? 0 : essential.back().end;
}

bool is_rich_edition(PartReader& file, const Part& edition) {
  const auto is_set = [&](const std::vector<Part>& parts, std::uint64_t id) {
    return std::ranges::any_of(parts, [&](const Part& flag) {
      return flag.id == id && file.big_endian(flag.begin, flag.end - flag.begin) != 0;
    });
  };
  const auto members = file.elements(edition);
  return is_set(members, ebml::ordered) ||
         std::ranges::any_of(with_id(members, ebml::chapter), [&](const Part& chapter) {
           const auto fields = file.elements(chapter);
           return is_set(fields, ebml::hidden) || !with_id(fields, ebml::chapter).empty() ||
                  with_id(fields, ebml::display).size() > 1;
         });
}

}  // namespace

std::uint64_t missing_bytes(const std::string& path) {
  PartReader file(path);
  return std::max(stated_size(file), file.whole().end) - file.whole().end;
}

std::vector<std::string> mp4_track_titles(const std::string& path) {
  constexpr std::uint64_t longest_title = 4096;
  PartReader file(path);
  std::vector<std::string> titles;
  for (const Part& track : boxes_at(file, file.whole(), {"moov", "trak"})) {
    titles.emplace_back();
    for (const Part& name : boxes_at(file, track, {"udta", "name"})) {
      const std::string text = file.bytes(name.begin, std::min(name.end - name.begin, longest_title));
      titles.back() = text.substr(0, text.find('\0'));
    }
  }
  return titles;
}

std::vector<std::uint64_t> mp4_enabled_flags(const std::string& path) {
  PartReader file(path);
  std::vector<std::uint64_t> positions;
  for (const Part& header : boxes_at(file, file.whole(), {"moov", "trak", "tkhd"}))
    positions.push_back(header.begin + 3);
  return positions;
}

bool mp4_index_is_first(const std::string& path) {
  PartReader file(path);
  for (const Part& box : file.boxes(file.whole())) {
    if (box.id == four_letters("moov")) return true;
    if (box.id == four_letters("mdat")) break;
  }
  return false;
}

bool matroska_has_rich_chapters(const std::string& path) {
  PartReader file(path);
  for (const Part& segment : with_id(file.elements(file.whole()), ebml::segment)) {
    for (const Part& list : with_id(file.elements(segment), ebml::chapters)) {
      const auto editions = with_id(file.elements(list), ebml::edition);
      if (editions.size() > 1 || (editions.size() == 1 && is_rich_edition(file, editions[0]))) return true;
    }
  }
  return false;
}

}  // namespace tsm::conform
