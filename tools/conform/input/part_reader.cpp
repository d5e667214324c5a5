#include "input/part_reader.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "common/text.h"

namespace tsm::conform {
namespace {

// More than a day of fragments or clusters, and a size that no sum overflows with.
constexpr std::size_t most_parts = 1U << 18U;
constexpr std::uint64_t largest_part = std::uint64_t{1} << 56U;

}  // namespace

FileParts with_id(FileParts parts, std::uint64_t id) {
  std::erase_if(parts, [id](const FilePart& part) { return part.id != id; });
  return parts;
}

PartReader::PartReader(const std::string& path) : file_(path, std::ios::binary | std::ios::ate) {
  size_ = file_ ? static_cast<std::uint64_t>(file_.tellg()) : 0;
}

std::string PartReader::bytes(std::uint64_t position, std::size_t count) {
  std::string text(count, '\0');
  file_.clear();
  file_.seekg(static_cast<std::streamoff>(position));
  file_.read(text.data(), static_cast<std::streamsize>(count));
  return text;
}

std::string PartReader::content(const FilePart& part, std::size_t most) {
  const std::uint64_t end = std::max(std::min(part.end, size_), part.begin);
  return bytes(part.begin, std::min<std::uint64_t>(end - part.begin, most));
}

std::uint64_t PartReader::big_endian(std::uint64_t position, std::size_t count) {
  count = std::min<std::size_t>(count, 8);
  return conform::big_endian(bytes(position, count), 0, count);
}

std::uint64_t PartReader::little_endian(std::uint64_t position, std::size_t count) {
  return conform::little_endian(bytes(position, count), 0, count);
}

FileParts PartReader::boxes(const FilePart& parent) {
  FileParts found;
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

FileParts PartReader::boxes_at(const FilePart& root, std::initializer_list<const char*> names) {
  FileParts found{root};
  for (const char* name : names) {
    for (const FilePart& parent : std::exchange(found, {})) {
      std::ranges::copy(with_id(boxes(parent), four_letters(name)), std::back_inserter(found));
    }
  }
  return found;
}

FileParts PartReader::description_boxes(const FilePart& track) {
  const FileParts handlers = boxes_at(track, {"mdia", "hdlr"});
  const FileParts tables = boxes_at(track, {"mdia", "minf", "stbl", "stsd"});
  if (handlers.empty() || tables.empty()) return {};
  const FileParts entries = boxes({0, tables[0].begin + 8, tables[0].end});
  const std::string kind = bytes(handlers[0].begin + 8, 4);
  if (entries.empty() || !listed(kind, "vide soun")) return {};
  // The fields before the boxes. QuickTime has two longer versions for audio, in tables of version 0.
  const std::uint64_t version = big_endian(tables[0].begin, 1) == 0 ? big_endian(entries[0].begin + 8, 2) : 0;
  const std::uint64_t fields = kind == "vide" ? 78 : version == 2 ? 64 : version == 1 ? 44 : 28;
  return boxes({0, entries[0].begin + fields, entries[0].end});
}

FileParts PartReader::elements(const FilePart& parent, std::uint64_t last) {
  FileParts found;
  const std::uint64_t end = std::min(parent.end, size_);
  for (std::uint64_t at = parent.begin; at + 2 <= end && found.size() < most_parts; at = found.back().end) {
    const std::size_t id_width = number_width(at);
    const std::size_t size_width = number_width(at + id_width);
    if (id_width > 4 || size_width > 8) break;
    const std::uint64_t unknown = (std::uint64_t{1} << (7 * size_width)) - 1;
    const std::uint64_t size = big_endian(at + id_width, size_width) & unknown;
    const std::uint64_t begin = at + id_width + size_width;
    found.push_back({big_endian(at, id_width), begin, size == unknown ? std::max(begin, end) : begin + size});
    if (found.back().id == last) break;
  }
  return found;
}

FileParts PartReader::chunks() {
  const std::string magic = bytes(0, 4);
  const bool wave = listed(magic, "RIFF RF64 BW64") && bytes(8, 4) == "WAVE";
  const bool caf = magic == "caff";
  if (!wave && !caf && magic != "FORM") return {};
  const std::uint64_t header = caf ? 12 : 8;
  FileParts found;
  for (std::uint64_t at = caf ? 8 : 12; at + header <= size_ && found.size() < most_parts;) {
    const std::uint64_t id = big_endian(at, 4);
    std::uint64_t size = wave ? little_endian(at + 4, 4) : big_endian(at + 4, header - 4);
    if (wave && magic != "RIFF" && id == four_letters("data")) size = little_endian(28, 8);
    // Some writers go on past 4 GB, and let the size wrap round.
    if (magic == "RIFF" && id == four_letters("data") && at + header + size < size_ && size != UINT32_MAX)
      size += (size_ - at - header - size) >> 32U << 32U;
    if (size > largest_part) break;
    found.push_back({id, at + header, at + header + size});
    at = found.back().end;
    // Chunks start on even bytes, though some writers forget the byte between.
    if (!caf && size % 2 == 1 && big_endian(at, 1) < 'A') ++at;
  }
  return found;
}

std::optional<FilePart> PartReader::klv_item(std::uint64_t position) {
  constexpr std::uint64_t smpte_label = 0x060e2b34;
  constexpr std::size_t key_size = 16;
  const std::string head = bytes(position, key_size + 9);
  if (position > largest_part || conform::big_endian(head, 0, 4) != smpte_label) return std::nullopt;
  const std::uint64_t first = conform::big_endian(head, key_size, 1);
  const std::size_t width = first < 0x80 ? 0 : first - 0x80;
  const std::uint64_t size = width == 0 ? first : conform::big_endian(head, key_size + 1, width);
  if (width > 8 || size > largest_part) return std::nullopt;
  const std::uint64_t begin = position + key_size + 1 + width;
  return FilePart{conform::big_endian(head, 8, 8), begin, begin + size};
}

std::size_t PartReader::number_width(std::uint64_t position) {
  return std::countl_zero(static_cast<std::uint8_t>(big_endian(position, 1))) + 1;
}

}  // namespace tsm::conform
