#include "input/file_structure.h"

#include <algorithm>
#include <array>
#include <bit>

#include "common/text.h"
#include "input/part_reader.h"

namespace tsm::conform {
namespace {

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
constexpr std::uint64_t track_type = 0x83;
constexpr std::uint64_t codec = 0x86;
constexpr std::uint64_t codec_private = 0x63A2;
constexpr std::uint64_t addition_mapping = 0x41E4;
constexpr std::uint64_t addition_type = 0x41E7;
constexpr std::uint64_t language = 0x22B59D;
constexpr std::uint64_t video = 0xE0;
constexpr std::array<std::uint64_t, 4> crops{0x54AA, 0x54BB, 0x54CC, 0x54DD};
}  // namespace ebml

/// The header of an MXF file says where its footer is, unless it was written in one pass.
std::uint64_t stated_mxf_size(PartReader& file) {
  const std::optional<FilePart> header = file.klv_item(0);
  const std::uint64_t footer_at = header ? file.big_endian(header->begin + 24, 8) : 0;
  if (footer_at == 0) return 0;
  const std::optional<FilePart> footer = file.klv_item(footer_at);
  return footer ? footer->end : footer_at + 1;
}

std::uint64_t stated_asf_size(PartReader& file) {
  constexpr std::uint64_t file_properties = 0xa1dcab8c47a9cf11;
  constexpr std::uint64_t object_header = 24;
  constexpr int most_header_objects = 1000;
  std::uint64_t at = 30;
  for (int object = 0; object < most_header_objects && at < file.whole().end; ++object) {
    const bool broadcast = file.little_endian(at + 88, 4) % 2 == 1;
    if (file.big_endian(at, 8) == file_properties) return broadcast ? 0 : file.little_endian(at + 40, 8);
    at += std::max(file.little_endian(at + 16, 4), object_header);
  }
  return 0;
}

/// Among the metadata at the start of the file, as a double.
std::uint64_t stated_flv_size(PartReader& file) {
  constexpr std::string_view key{
      "\0\x08"
      "filesize\0",
      11};
  constexpr double largest = 1e15;
  const std::string head = file.bytes(0, 2048);
  const std::size_t at = head.find(key);
  const auto size = at == std::string::npos ? 0 : std::bit_cast<double>(big_endian(head, at + key.size(), 8));
  return size > 0 && size < largest ? static_cast<std::uint64_t>(size) : 0;
}

/// 0 if it states none.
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
  if (magic == "RF64" || magic == "BW64") return file.little_endian(20, 8);
  if (magic == "riff") return file.little_endian(16, 8);
  if (magic == "FLV\1") return stated_flv_size(file);
  if (magic == ".snd") return unless_open_ended(file.big_endian(8, 4));
  if (magic == "\x06\x0e\x2b\x34") return stated_mxf_size(file);
  if (magic == "\x30\x26\xb2\x75") return stated_asf_size(file);

  FileParts essential;
  if (magic == "caff") essential = with_id(file.chunks(), four_letters("data"));
  if (four_letters(magic) == ebml::header) essential = with_id(file.elements(file.whole()), ebml::segment);
  if (listed(file.bytes(4, 4), "ftyp moov mdat wide free")) {
    for (const FilePart& box : file.boxes(file.whole())) {
      for (const char* name : {"moov", "moof", "mdat"}) {
        if (box.id == four_letters(name)) essential.push_back(box);
      }
    }
  }
  return essential.empty() ? 0 : essential.back().end;
}

bool is_set(PartReader& file, const FileParts& parts, std::uint64_t id) {
  return std::ranges::any_of(parts, [&](const FilePart& field) {
    return field.id == id && file.big_endian(field.begin, field.end - field.begin) != 0;
  });
}

bool is_rich_edition(PartReader& file, const FilePart& edition) {
  const auto members = file.elements(edition);
  return is_set(file, members, ebml::ordered) ||
         std::ranges::any_of(with_id(members, ebml::chapter), [&](const FilePart& chapter) {
           const auto fields = file.elements(chapter);
           return is_set(file, fields, ebml::hidden) || !with_id(fields, ebml::chapter).empty() ||
                  with_id(fields, ebml::display).size() > 1;
         });
}

constexpr std::size_t longest_codec_id = 64;

/// The tracks that FFmpeg's reader makes streams of: video, audio, subtitles and metadata.
FileParts matroska_tracks(PartReader& file) {
  FileParts tracks;
  for (const FilePart& segment : with_id(file.elements(file.whole()), ebml::segment)) {
    for (const FilePart& list : with_id(file.elements(segment, ebml::tracks), ebml::tracks)) {
      std::ranges::copy(with_id(file.elements(list), ebml::track), std::back_inserter(tracks));
    }
  }
  std::erase_if(tracks, [&](const FilePart& track) {
    const FileParts fields = file.elements(track);
    const FileParts types = with_id(fields, ebml::track_type);
    const std::uint64_t type =
        types.empty() ? 0 : file.big_endian(types[0].begin, types[0].end - types[0].begin);
    return with_id(fields, ebml::codec).empty() || (type != 1 && type != 2 && type != 0x11 && type != 0x21);
  });
  return tracks;
}

/// What a box in an MP4 track's description, or its like in Matroska, adds to the video.
void add_extension(std::uint64_t box, std::set<std::string>& extensions) {
  std::string name(4, '\0');
  put_big_endian(name, 0, 4, box);
  if (listed(name, "dvcC dvvC dvwC")) extensions.insert(dolby_vision_data);
  if (listed(name, "hvcE avcE")) extensions.emplace("the header of its Dolby Vision enhancement layer");
  if (listed(name, "mvcC lhvC")) extensions.emplace("the header of its second view for stereo 3D");
  if (name == "vexu") extensions.insert(stereo_3d_data);
}

}  // namespace

std::vector<std::string> matroska_codecs(const std::string& path) {
  PartReader file(path);
  std::vector<std::string> codecs;
  for (const FilePart& track : matroska_tracks(file)) {
    const std::string id = file.content(with_id(file.elements(track), ebml::codec)[0], longest_codec_id);
    codecs.push_back(id.substr(0, id.find('\0')));
  }
  return codecs;
}

std::vector<std::uint64_t> matroska_codec_places(const std::string& path) {
  PartReader file(path);
  std::vector<std::uint64_t> places;
  for (const FilePart& track : matroska_tracks(file))
    places.push_back(with_id(file.elements(track), ebml::codec)[0].begin);
  return places;
}

std::set<std::string> video_extensions(const std::string& path, int track) {
  constexpr std::size_t longest_header = 1U << 16U;
  PartReader file(path);
  std::set<std::string> extensions;
  const bool matroska = file.big_endian(0, 4) == ebml::header;
  const FileParts tracks = matroska ? matroska_tracks(file) : file.boxes_at(file.whole(), {"moov", "trak"});
  if (track >= std::ssize(tracks)) return {};
  if (!matroska) {
    for (const FilePart& box : file.description_boxes(tracks[track])) add_extension(box.id, extensions);
    return extensions;
  }
  for (const FilePart& field : file.elements(tracks[track])) {
    // MakeMKV once put it here.
    if (field.id == ebml::codec_private &&
        file.content(field, longest_header).find("mvcC") != std::string::npos)
      add_extension(four_letters("mvcC"), extensions);
    if (field.id != ebml::addition_mapping) continue;
    for (const FilePart& type : with_id(file.elements(field), ebml::addition_type))
      add_extension(file.big_endian(type.begin, type.end - type.begin), extensions);
  }
  return extensions;
}

std::optional<std::uint64_t> missing_bytes(const std::string& path) {
  // Writers that cannot go back to fill a 64-bit size in leave one beyond this.
  constexpr std::uint64_t largest_file = std::uint64_t{1} << 57U;
  PartReader file(path);
  const std::uint64_t stated = stated_size(file);
  if (stated == 0 || stated >= largest_file) return std::nullopt;
  return std::max(stated, file.whole().end) - file.whole().end;
}

std::optional<std::uint64_t> end_of_oversized_wave(const std::string& path) {
  PartReader file(path);
  if (file.whole().end <= UINT32_MAX || file.bytes(0, 4) != "RIFF") return std::nullopt;
  const FileParts audio = with_id(file.chunks(), four_letters("data"));
  if (audio.empty()) return std::nullopt;
  const std::uint64_t size = audio[0].end - audio[0].begin;
  // Other writers stop counting at the largest size.
  if (size == UINT32_MAX) return file.whole().end;
  return size > UINT32_MAX ? std::optional(audio[0].end) : std::nullopt;
}

bool is_oversized_aiff(const std::string& path) {
  PartReader file(path);
  return file.bytes(0, 4) == "FORM" && file.whole().end > std::uint64_t{UINT32_MAX} + 8;
}

std::uint64_t size_without_end_tags(const std::string& path) {
  constexpr std::uint64_t id3_size = 128;
  constexpr std::uint64_t ape_footer_size = 32;
  PartReader file(path);
  std::uint64_t size = file.whole().end;
  if (size >= id3_size && file.bytes(size - id3_size, 3) == "TAG") size -= id3_size;
  if (size >= ape_footer_size && file.bytes(size - ape_footer_size, 8) == "APETAGEX")
    size -= std::min(size, file.little_endian(size - ape_footer_size + 12, 4));
  return size;
}

std::vector<std::string> mp4_track_titles(const std::string& path) {
  constexpr std::uint64_t longest_title = 4096;
  PartReader file(path);
  std::vector<std::string> titles;
  for (const FilePart& track : file.boxes_at(file.whole(), {"moov", "trak"})) {
    titles.emplace_back();
    for (const FilePart& name : file.boxes_at(track, {"udta", "name"})) {
      const std::string text = file.bytes(name.begin, std::min(name.end - name.begin, longest_title));
      titles.back() = text.substr(0, text.find('\0'));
    }
  }
  return titles;
}

std::vector<Mp4TrackFields> mp4_track_fields(const std::string& path) {
  PartReader file(path);
  const auto tracks = file.boxes_at(file.whole(), {"moov", "trak", "tkhd"});
  const auto media = file.boxes_at(file.whole(), {"moov", "trak", "mdia", "mdhd"});
  std::vector<Mp4TrackFields> fields;
  for (std::size_t track = 0; track < std::min(tracks.size(), media.size()); ++track) {
    const bool long_times = file.big_endian(media[track].begin, 1) == 1;
    fields.push_back({tracks[track].begin + 3, media[track].begin + (long_times ? 32 : 20)});
  }
  return fields;
}

bool mp4_index_is_first(const std::string& path) {
  PartReader file(path);
  for (const FilePart& box : file.boxes(file.whole())) {
    if (box.id == four_letters("moov")) return true;
    if (box.id == four_letters("mdat")) break;
  }
  return false;
}

MatroskaExtras matroska_extras(const std::string& path) {
  constexpr std::uint64_t longest_language = 64;
  PartReader file(path);
  const auto inside = [&](const FileParts& parents, std::uint64_t id) {
    FileParts found;
    for (const FilePart& parent : parents)
      std::ranges::copy(with_id(file.elements(parent), id), std::back_inserter(found));
    return found;
  };
  // Listed once, as this walks every cluster.
  const auto segments = inside({file.whole()}, ebml::segment);
  const auto top = segments.empty() ? FileParts() : file.elements(segments[0]);

  MatroskaExtras extras;
  const auto editions = inside(with_id(top, ebml::chapters), ebml::edition);
  extras.rich_chapters = editions.size() > 1 || (editions.size() == 1 && is_rich_edition(file, editions[0]));
  const auto tracks = inside(with_id(top, ebml::tracks), ebml::track);
  for (const FilePart& video : inside(tracks, ebml::video)) {
    for (const std::uint64_t side : ebml::crops) extras.cropping |= is_set(file, file.elements(video), side);
  }
  for (const FilePart& field : inside(tracks, ebml::language)) {
    const std::string code = file.bytes(field.begin, std::min(field.end - field.begin, longest_language));
    if (code.find('-') != std::string::npos)
      extras.language_variants.push_back(code.substr(0, code.find('\0')));
  }
  return extras;
}

}  // namespace tsm::conform
