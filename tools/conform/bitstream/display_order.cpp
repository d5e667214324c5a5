#include "bitstream/display_order.h"

#include <algorithm>
#include <numeric>

#include "bitstream/nal_units.h"

namespace tsm::conform {
namespace {

/// Damage explains a few frames whose place is unreadable or taken, but not more than one in this many.
constexpr std::size_t most_misplaced_one_in = 20;
/// In packets, which may be fields. A frame further from its place means that the count started again unseen.
constexpr std::size_t furthest_reordering = 64;

}  // namespace

bool DisplayOrder::can_read(AVCodecID codec) {
  return has_nal_units(codec) || codec == AV_CODEC_ID_MPEG4 || codec == AV_CODEC_ID_MPEG2VIDEO ||
         codec == AV_CODEC_ID_MPEG1VIDEO;
}

DisplayOrder::DisplayOrder(const AVCodecParameters& track)
    : codec_(allocated(avcodec_alloc_context3(nullptr))),
      parser_(av_parser_init(track.codec_id), av_parser_close) {
  check(avcodec_parameters_to_context(codec_.get(), &track), "cannot read the video's headers");
  if (parser_) parser_->flags |= PARSER_FLAG_COMPLETE_FRAMES;
  if (track.codec_id == AV_CODEC_ID_MPEG4) unpacker_.emplace(unpack_b_frames, track);
}

void DisplayOrder::add(const AVPacket& packet) {
  const Packet frame(allocated(av_packet_clone(&packet)));
  if (unpacker_ && unpacker_->apply(*frame) && frame->size != packet.size) packed_ = true;
  const bool readable = parser_ && frame->size > 0;
  if (readable) {
    std::uint8_t* parsed = nullptr;
    int size = 0;
    av_parser_parse2(parser_.get(), codec_.get(), &parsed, &size, frame->data, frame->size, 0, 0, 0);
  } else {
    ++unreadable_;
  }
  const Place place = readable ? place_of_parsed_frame() : latest_;
  if (place.period != latest_.period || place.count > latest_.count) latest_ = place;
  places_.push_back(place);
}

DisplayOrder::Place DisplayOrder::place_of_parsed_frame() const {
  // In the older codecs, the B-frames that follow a reference frame are shown before it, in their own order.
  if (!has_nal_units(codec_->codec_id)) {
    return parser_->pict_type == AV_PICTURE_TYPE_B ? Place{latest_.period, 0} : Place{latest_.period + 1, 1};
  }
  // H.264 and HEVC number their frames (the picture order count), and start again at an IDR frame.
  const int count = parser_->output_picture_number;
  const bool restarts =
      places_.empty() || (parser_->pict_type == AV_PICTURE_TYPE_I && count <= latest_.count &&
                          (parser_->key_frame == 1 || count == 0));
  return {latest_.period + (restarts ? 1 : 0), count};
}

std::optional<std::vector<std::size_t>> DisplayOrder::finish() const {
  std::vector<std::size_t> order(places_.size());
  std::iota(order.begin(), order.end(), 0);
  const auto key = [&](std::size_t frame) { return std::pair(places_[frame].period, places_[frame].count); };
  std::ranges::stable_sort(order, {}, key);
  std::size_t misplaced = unreadable_;
  for (std::size_t index = 1; has_nal_units(codec_->codec_id) && index < order.size(); ++index) {
    if (key(order[index]) == key(order[index - 1])) ++misplaced;
    if (std::max(order[index], index) - std::min(order[index], index) > furthest_reordering)
      return std::nullopt;
  }
  if (misplaced > order.size() / most_misplaced_one_in) return std::nullopt;
  return order;
}

}  // namespace tsm::conform
