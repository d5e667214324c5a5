#include "input/file_structure.h"

#include <algorithm>
#include <array>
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
constexpr std::uint64_t tracks = 0x1654AE6B;
constexpr std::uint64_t track = 0xAE;
constexpr std::uint64_t language = 0x22B59D;
constexpr std::uint64_t video = 0xE0;
constexpr std::array<std::uint64_t, 4> crops{0x54AA, 0x54BB, 0x54CC, 0x54DD};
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

bool is_set(PartReader& file, const std::vector<Part>& parts, std::uint64_t id) {
  return std::ranges::any_of(parts, [&](const Part& field) {
    return field.id == id && file.big_endian(field.begin, field.end - field.begin) != 0;
  });
}

bool is_rich_edition(PartReader& file, const Part& edition) {
  const auto members = file.elements(edition);
  return is_set(file, members, ebml::ordered) ||
         std::ranges::any_of(with_id(members, ebml::chapter), [&](const Part& chapter) {
           const auto fields = file.elements(chapter);
           return is_set(file, fields, ebml::hidden) || !with_id(fields, ebml::chapter).empty() ||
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

std::vector<Mp4TrackFields> mp4_track_fields(const std::string& path) {
  PartReader file(path);
  const auto tracks = boxes_at(file, file.whole(), {"moov", "trak", "tkhd"});
  const auto media = boxes_at(file, file.whole(), {"moov", "trak", "mdia", "mdhd"});
  std::vector<Mp4TrackFields> fields;
  for (std::size_t track = 0; track < std::min(tracks.size(), media.size()); ++track) {
    const bool long_times = file.big_endian(media[track].begin, 1) == 1;
    fields.push_back({tracks[track].begin + 3, media[track].begin + (long_times ? 32 : 20)});
  }
  return fields;
}

bool mp4_index_is_first(const std::string& path) {
  PartReader file(path);
  for (const Part& box : file.boxes(file.whole())) {
    if (box.id == four_letters("moov")) return true;
    if (box.id == four_letters("mdat")) break;
  }
  return false;
}

MatroskaExtras matroska_extras(const std::string& path) {
  constexpr std::uint64_t longest_language = 64;
  PartReader file(path);
  const auto inside = [&](const std::vector<Part>& parents, std::uint64_t id) {
    std::vector<Part> found;
    for (const Part& parent : parents)
      std::ranges::copy(with_id(file.elements(parent), id), std::back_inserter(found));
    return found;
  };
  // Listed once, as this walks every cluster.
  const auto segments = inside({file.whole()}, ebml::segment);
  const auto top = segments.empty() ? std::vector<Part>() : file.elements(segments[0]);

  MatroskaExtras extras;
  const auto editions = inside(with_id(top, ebml::chapters), ebml::edition);
  extras.rich_chapters = editions.size() > 1 || (editions.size() == 1 && is_rich_edition(file, editions[0]));
  const auto tracks = inside(with_id(top, ebml::tracks), ebml::track);
  for (const Part& picture : inside(tracks, ebml::video)) {
    for (const std::uint64_t side : ebml::crops)
      extras.cropping |= is_set(file, file.elements(picture), side);
  }
  for (const Part& field : inside(tracks, ebml::language)) {
    const std::string code = file.bytes(field.begin, std::min(field.end - field.begin, longest_language));
    if (code.find('-') != std::string::npos)
      extras.language_variants.push_back(code.substr(0, code.find('\0')));
  }
  return extras;
}

}  // namespace tsm::conform
