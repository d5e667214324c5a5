#include "output/output.h"

#include <algorithm>

#include "common/failure.h"
#include "common/text.h"
#include "input/channel_order.h"
#include "input/file_structure.h"
#include "input/input.h"

namespace tsm::conform {
namespace {

/// How long before its time a transport stream may send a packet, in microseconds, as the ffmpeg command has
/// it.
constexpr int transport_delay = 700000;
/// The places that Core Audio's bitmap has.
constexpr int bitmap_places = 18;

bool is_pcm(const AVStream& track) {
  return std::string_view(avcodec_get_name(track.codecpar->codec_id)).starts_with("pcm_");
}

void overwrite(std::fstream& file, std::uint64_t position, std::string_view bytes) {
  file.seekp(static_cast<std::streamoff>(position)).write(bytes.data(), std::ssize(bytes));
}

/// An audio file has one set of tags, and most muxers look for it on the file.
void show_audio_tags_on_file(AVFormatContext& file) {
  for (const AVStream* track : streams(file)) {
    if (kind_of(*track) == TrackKind::audio)
      av_dict_copy(&file.metadata, track->metadata, AV_DICT_DONT_OVERWRITE);
  }
  if (tag(file.metadata, "language") == "und") av_dict_set(&file.metadata, "language", nullptr, 0);
}

}  // namespace

void Output::Close::operator()(AVFormatContext* file) const {
  avio_closep(&file->pb);
  avformat_free_context(file);
}

Output::Output(const Container& container, const StagedFile& file)
    : container_(container),
      path_(file.temporary_path()),
      cannot_write_("cannot write " + in_quotes(file.path())) {
  AVFormatContext* context = nullptr;
  const std::string address = "file:" + path_;
  check(avformat_alloc_output_context2(&context, nullptr, container.muxer, address.c_str()), cannot_write_);
  file_.reset(context);
  // FFmpeg 5.1 asks for this to put FLAC, TrueHD or Dolby Vision data into MP4.
  context->strict_std_compliance = FF_COMPLIANCE_EXPERIMENTAL;
  // The muxer would else move the whole film to make room for an audio track's priming.
  if (container.family == Container::Family::matroska) context->avoid_negative_ts = 0;
  context->max_interleave_delta = AV_TIME_BASE;
  if (container.family == Container::Family::transport_stream) {
    context->max_delay = transport_delay;
    options_.set("mpegts_m2ts_mode", listed("m2ts", container.extensions) ? "1" : "0");
  }
}

AVStream& Output::add_track(const AVCodecParameters& parameters, AVRational time_base) {
  AVStream& track = *allocated(avformat_new_stream(file_.get(), nullptr));
  check(avcodec_parameters_copy(track.codecpar, &parameters), cannot_write_);
  track.time_base = time_base;
  // A tag tells apart the kinds of ProRes, or hvc1 from hev1, but means nothing in another container.
  const auto* const* tags = file_->oformat->codec_tag;
  unsigned usual_tag = 0;
  if (tags != nullptr && av_codec_get_id(tags, parameters.codec_tag) != parameters.codec_id &&
      av_codec_get_tag2(tags, parameters.codec_id, &usual_tag) != 0) {
    track.codecpar->codec_tag = 0;
  }
  const bool keeps_tags = container_.family == Container::Family::mp4 ||
                          (parameters.codec_type == AVMEDIA_TYPE_VIDEO && !container_.wants_start_codes());
  if (!keeps_tags) {
    track.codecpar->codec_tag = 0;
  }
  last_dts_.push_back(AV_NOPTS_VALUE);
  return track;
}

bool Output::restate_layout(const AVStream& track, const std::string& layout) {
  const bool lists_channels =
      listed(container_.muxer, "mov") && track.codecpar->ch_layout.nb_channels <= bitmap_places;
  const bool has_tag = listed(container_.muxer, "caf aiff") && layout.size() == AppleLayout::shortest &&
                       track.codecpar->ch_layout.order == AV_CHANNEL_ORDER_NATIVE &&
                       track.codecpar->ch_layout.nb_channels > 2;
  if (!is_pcm(track) || (!lists_channels && !has_tag)) return false;
  layouts_[track.index] =
      layout.substr(0, AppleLayout::size_with_list(track.codecpar->ch_layout.nb_channels));
  return true;
}

void Output::begin(bool index_first) {
  for (const auto& [index, stated] : layouts_) {
    // A place that the bitmap lacks makes the muxer list each channel, which leaves room for any statement.
    AVChannelLayout& layout = file_->streams[index]->codecpar->ch_layout;
    if (listed(container_.muxer, "mov"))
      av_channel_layout_from_mask(&layout, AV_CH_WIDE_LEFT | ((1U << (layout.nb_channels - 1U)) - 1));
  }
  // The checksum of the list of tracks would not fit the new names.
  if (!codec_names_.empty()) options_.set("write_crc32", "0");
  if (container_.family == Container::Family::mp4) {
    // Start offsets and lengths are stored in this unit, which is otherwise a whole millisecond.
    options_.set("movie_timescale", "48000");
    if (index_first) options_.set("movflags", "+faststart");
  }
  options_.set("rf64", "auto");
  if (container_.family == Container::Family::audio_only) show_audio_tags_on_file(*file_);
  // AIFF has no other place for tags.
  if (listed(container_.muxer, "aiff")) options_.set("write_id3v2", "1");
  options_.set("default_mode", "passthrough");
  check(avio_open(&file_->pb, file_->url, AVIO_FLAG_WRITE), cannot_write_);
  check(avformat_write_header(file_.get(), options_.address()), cannot_write_);
}

void Output::write(const AVStream& track, Packet packet) {
  const bool matroska = container_.family == Container::Family::matroska;
  const bool delayed = matroska && (track.codecpar->codec_id == AV_CODEC_ID_OPUS ||
                                    (matroska_muxer_adds_delay && track.codecpar->initial_padding > 0));
  if (delayed && !matroska_muxer_adds_delay && packet->pts != AV_NOPTS_VALUE) {
    packet->dts = packet->pts += av_rescale_q(track.codecpar->initial_padding, {1, 48000}, packet->time_base);
  }
  // FFmpeg 9 refuses padding that is longer than its idea of a Vorbis frame. The duration says as much.
  if (container_.family == Container::Family::mp4 && track.codecpar->codec_id == AV_CODEC_ID_VORBIS)
    av_packet_free_side_data(packet.get());
  av_packet_rescale_ts(packet.get(), packet->time_base, track.time_base);
  packet->time_base = track.time_base;
  packet->stream_index = track.index;
  packet->pos = -1;
  if (packet->dts != AV_NOPTS_VALUE) {
    // Matroska has no times before 0.
    if (matroska && !(delayed && matroska_muxer_adds_delay))
      packet->pts = std::max<std::int64_t>(packet->pts, 0);
    // Rounding may put two packets on one tick, which only Matroska allows.
    std::int64_t& last = last_dts_[track.index];
    if (last != AV_NOPTS_VALUE) packet->dts = std::max(packet->dts, matroska ? last : last + 1);
    packet->pts = std::max(packet->pts, packet->dts);
    last = packet->dts;
  }
  check(av_interleaved_write_frame(file_.get(), packet.get()), cannot_write_);
}

void Output::finish() {
  check(av_write_trailer(file_.get()), cannot_write_);
  check(avio_closep(&file_->pb), cannot_write_);
  std::fstream bytes(path_, std::ios::binary | std::ios::in | std::ios::out);
  if (container_.family == Container::Family::mp4) amend_mp4_tracks(bytes);
  if (listed(container_.muxer, "mov caf aiff")) amend_layouts(bytes);
  if (!codec_names_.empty()) {
    const std::vector<std::uint64_t> places = matroska_codec_places(path_);
    std::size_t place = 0;
    for (const AVStream* track : streams(*file_)) {
      if (codec_names_.contains(track->index)) overwrite(bytes, places.at(place), codec_names_[track->index]);
      if (track->codecpar->codec_type != AVMEDIA_TYPE_ATTACHMENT) ++place;
    }
  }
  if (!bytes.flush()) throw Failure(cannot_write_);
}

std::vector<const AVStream*> Output::written_tracks() const {
  std::vector<const AVStream*> tracks;
  std::ranges::copy_if(streams(*file_), std::back_inserter(tracks), [&](const AVStream* track) {
    return (track->disposition & AV_DISPOSITION_ATTACHED_PIC) == 0 &&
           last_dts_[track->index] != AV_NOPTS_VALUE;
  });
  return tracks;
}

/// Puts in the layouts that were asked for. Also, FFmpeg 5.1 writes 7.1 in WAV's order under the tag of
/// another.
void Output::amend_layouts(std::fstream& bytes) const {
  const std::vector<const AVStream*> tracks = written_tracks();
  for (const auto& [place, stated] : AppleLayout::all_in(path_)) {
    if (place >= std::ssize(tracks) || !is_pcm(*tracks[place])) continue;
    const AVChannelLayout& layout = tracks[place]->codecpar->ch_layout;
    if (const auto wanted = layouts_.find(tracks[place]->index); wanted != layouts_.end()) {
      if (wanted->second.size() > stated.bytes.size())
        throw Failure(cannot_write_ + ": the order of its channels does not fit");
      overwrite(bytes, stated.position,
                wanted->second + std::string(stated.bytes.size() - wanted->second.size(), '\0'));
    } else if (layout.order == AV_CHANNEL_ORDER_NATIVE && layout.u.mask >> bitmap_places == 0 &&
               !std::ranges::is_sorted(stated.order(layout.nb_channels))) {
      overwrite(bytes, stated.position, AppleLayout::for_mask(layout.u.mask));
    }
  }
}

/// Mends two of the muxer's habits. It switches the first subtitle track on where none is the default, and in
/// MOV it writes only the languages that QuickTime has an old number for, though ISO codes are allowed too.
void Output::amend_mp4_tracks(std::fstream& bytes) const {
  const std::vector<Mp4TrackFields> places = mp4_track_fields(path_);
  auto place = places.begin();
  for (const AVStream* track : written_tracks()) {
    if (place == places.end()) break;
    const auto [flags, language] = *place++;
    if (track->codecpar->codec_type == AVMEDIA_TYPE_SUBTITLE &&
        (track->disposition & AV_DISPOSITION_DEFAULT) == 0) {
      const int old = bytes.seekg(static_cast<std::streamoff>(flags)).get();
      bytes.seekp(static_cast<std::streamoff>(flags)).put(static_cast<char>(old & ~1));
    }
    const std::string code = tag(track->metadata, "language");
    if (code.size() == 3 && code.find_first_not_of("abcdefghijklmnopqrstuvwxyz") == std::string::npos) {
      const int packed = (code[0] & 31) << 10 | (code[1] & 31) << 5 | (code[2] & 31);
      bytes.seekp(static_cast<std::streamoff>(language))
          .put(static_cast<char>(packed >> 8))
          .put(static_cast<char>(packed));
    }
  }
}

}  // namespace tsm::conform
