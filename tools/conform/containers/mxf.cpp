extern "C" {
#include <libavutil/pixdesc.h>
}

#include "common/bytes.h"
#include "common/failure.h"
#include "common/text.h"
#include "containers/families.h"
#include "input/part_reader.h"

namespace tsm::conform {
namespace {

/// The last 8 bytes of keys, and the local tags, of SMPTE ST 377-1.
namespace mxf_key {
constexpr std::uint64_t primer = 0x0d01020101050100;
constexpr std::uint64_t index_segment = 0x0d01020101100100;
constexpr std::uint64_t fill = 0x0301021001000000;
constexpr std::uint64_t ycbcr_descriptor = 0x0d01010101012800;
constexpr char rgba_descriptor_byte = 0x29;
constexpr std::uint64_t index_start = 0x3f0c;
constexpr std::uint64_t index_entries = 0x3f0a;
constexpr std::uint64_t component_depth = 0x3301;
constexpr std::uint64_t last_ycbcr_tag = 0x3309;
constexpr std::string_view pixel_layout{"\x34\x01\x06\x0e\x2b\x34\x01\x01\x01\x02\x04\x01\x05\x03\x06\0\0\0",
                                        18};
}  // namespace mxf_key

/// The items of the partition at `position`, up to its first frame.
FileParts partition_items(PartReader& file, std::uint64_t position) {
  constexpr std::uint64_t partition_prefix = 0x0d01020101;
  constexpr std::uint64_t essence_prefix = 0x0d0103;
  FileParts items;
  for (auto item = file.klv_item(position); item; item = file.klv_item(item->end)) {
    const bool partition = item->id >> 24U == partition_prefix && (item->id >> 16U & 0xffU) <= 4;
    if (item->id >> 40U == essence_prefix || (partition && !items.empty())) break;
    items.push_back(*item);
  }
  return items;
}

/// Where the partitions begin, from the random index pack at the end of the file.
std::vector<std::uint64_t> partition_places(PartReader& file) {
  const std::uint64_t size = file.whole().end;
  const std::optional<FilePart> pack = file.klv_item(size - file.big_endian(size - 4, 4));
  if (!pack) throw Failure("it has no list of partitions");
  std::vector<std::uint64_t> places;
  for (std::uint64_t at = pack->begin; at + 12 <= size; at += 12)
    places.push_back(file.big_endian(at + 4, 8));
  return places;
}

/// The fields of a local set, each with its tag as its id.
FileParts local_fields(std::string_view set) {
  FileParts fields;
  for (std::uint64_t at = 0; at + 4 <= set.size(); at = fields.back().end)
    fields.push_back({big_endian(set, at, 2), at + 4, at + 4 + big_endian(set, at + 2, 2)});
  return fields;
}

/// Each index entry says how far from its place the frame is stored that is shown there. The muxer works that
/// out only for MPEG-2.
void write_display_order(const Container::Finished& file, std::span<const std::int64_t> order) {
  PartReader reader(file.path);
  for (const std::uint64_t partition : partition_places(reader)) {
    for (const FilePart& segment : with_id(partition_items(reader, partition), mxf_key::index_segment)) {
      std::string bytes = reader.content(segment, SIZE_MAX);
      const FileParts fields = local_fields(bytes);
      const FileParts start = with_id(fields, mxf_key::index_start);
      const FileParts entries = with_id(fields, mxf_key::index_entries);
      if (start.empty() || entries.empty()) continue;
      const std::uint64_t first = big_endian(bytes, start[0].begin, 8);
      const std::uint64_t count = big_endian(bytes, entries[0].begin, 4);
      const std::uint64_t entry_size = big_endian(bytes, entries[0].begin + 4, 4);
      for (std::uint64_t frame = first; frame < first + count && frame < order.size(); ++frame)
        put_big_endian(bytes, entries[0].begin + 8 + (frame - first) * entry_size, 1, order[frame] - frame);
      file.overwrite(segment.begin, bytes);
    }
  }
}

/// The pixel layout field for RGB or XYZ video, which is a letter and a depth for each component. Empty for
/// others.
std::string pixel_layout_field(const AVCodecParameters& video) {
  const AVPixFmtDescriptor* format = av_pix_fmt_desc_get(static_cast<AVPixelFormat>(video.format));
  if (format == nullptr || video.codec_id != AV_CODEC_ID_JPEG2000) return "";
  const bool xyz = std::string_view(format->name).starts_with("xyz");
  if (!xyz && (format->flags & AV_PIX_FMT_FLAG_RGB) == 0) return "";
  const int depth = video.bits_per_raw_sample > 0 ? video.bits_per_raw_sample : format->comp[0].depth;
  std::string field("\x34\x01\0\x10", 4);
  for (const char letter : std::string_view(xyz ? "\xd8\xd9\xda" : "RGBA").substr(0, format->nb_components))
    field.append({letter, static_cast<char>(depth)});
  field.resize(20);
  return field;
}

/// FFmpeg 5.1 describes all JPEG 2000 as YCbCr, and players that believe it show RGB and XYZ in false
/// colours. This swaps the descriptor's fields for the pixel layout, and gives the bytes saved to the
/// header's filler.
void describe_as_rgba(const Container::Finished& file, const std::string& layout) {
  constexpr std::uint64_t length_width = 3;
  constexpr std::uint64_t item_head = 20;
  PartReader reader(file.path);
  const FileParts items = partition_items(reader, 0);
  const auto descriptor = std::ranges::find(items, mxf_key::ycbcr_descriptor, &FilePart::id);
  if (descriptor == items.end()) return;
  const auto filler = std::ranges::find(descriptor, items.end(), mxf_key::fill, &FilePart::id);
  const FileParts primers = with_id(items, mxf_key::primer);

  const std::string old = reader.content(*descriptor, SIZE_MAX);
  std::string fields = layout;
  for (const FilePart& field : local_fields(old)) {
    if (field.id < mxf_key::component_depth || field.id > mxf_key::last_ycbcr_tag)
      fields += old.substr(field.begin - 4, field.end - field.begin + 4);
  }
  if (filler == items.end() || primers.empty() || fields.size() > old.size())
    throw Failure("its header has no room to say that the video is RGB or XYZ; write a .mov or .mkv file");
  const std::uint64_t saved = old.size() - fields.size();
  const auto head_of = [&](const FilePart& item, std::uint64_t size) {
    std::string head = reader.bytes(item.begin - item_head, item_head);
    put_big_endian(head, item_head - length_width, length_width, size);
    return head;
  };
  std::string bytes = head_of(*descriptor, fields.size()) + fields +
                      reader.content({0, descriptor->end, filler->begin - item_head}, SIZE_MAX) +
                      head_of(*filler, filler->end - filler->begin + saved) + std::string(saved, '\0');
  bytes[14] = mxf_key::rgba_descriptor_byte;
  file.overwrite(descriptor->begin - item_head, bytes);
  // The primer lists the tags in use.
  for (std::uint64_t at = primers[0].begin + 8; at < primers[0].end; at += mxf_key::pixel_layout.size()) {
    if (reader.big_endian(at, 2) == mxf_key::component_depth) file.overwrite(at, mxf_key::pixel_layout);
  }
}

class Mxf final : public Container {
 public:
  explicit Mxf(const ContainerTraits& traits) : Container(traits) {
    wants_start_codes = frame_wrapped = first_is_default = true;
  }

  void check_tracks(int video, int /*audio*/) const override {
    if (video != 1) throw Failure(print("MXF is written with one video track, and there would be %d", video));
  }

  void amend(const Finished& file) const override {
    const TrackHeader& video = file.header.tracks.front();
    if (!video.display_order.empty()) write_display_order(file, video.display_order);
    if (const std::string layout = pixel_layout_field(*video.codec); !layout.empty())
      describe_as_rgba(file, layout);
  }
};

}  // namespace

void add_mxf(Containers& all) {
  all.push_back(std::make_unique<Mxf>(
      ContainerTraits{"mxf", "MXF", "mxf", "", "pcm", AV_CODEC_ID_NONE,
                      "mpeg2video h264 dnxhd prores dvvideo jpeg2000 ffv1 pcm_s16le pcm_s24le", 48000}));
}

}  // namespace tsm::conform
