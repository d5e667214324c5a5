#include "output/output.h"

#include <fstream>

#include "common/failure.h"
#include "common/text.h"
#include "input/file_structure.h"

namespace tsm::conform {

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
  // The muxer would else move the whole film to make room for a sound track's priming.
  if (container.family == Container::Family::matroska) context->avoid_negative_ts = 0;
  context->max_interleave_delta = AV_TIME_BASE;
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
  if (parameters.codec_type != AVMEDIA_TYPE_VIDEO && container_.family != Container::Family::mp4) {
    track.codecpar->codec_tag = 0;
  }
  last_dts_.push_back(AV_NOPTS_VALUE);
  return track;
}

void Output::begin(bool index_first) {
  Dictionary options;
  if (container_.family == Container::Family::mp4) {
    // Start offsets and lengths are stored in this unit, which is otherwise a whole millisecond.
    options.set("movie_timescale", "48000");
    if (index_first) options.set("movflags", "+faststart");
  }
  options.set("rf64", "auto");
  // AIFF has no other place for tags.
  if (listed(container_.muxer, "aiff")) options.set("write_id3v2", "1");
  options.set("default_mode", "passthrough");
  check(avio_open(&file_->pb, file_->url, AVIO_FLAG_WRITE), cannot_write_);
  check(avformat_write_header(file_.get(), options.address()), cannot_write_);
}

void Output::write(const AVStream& track, Packet packet) {
  const bool matroska = container_.family == Container::Family::matroska;
  const bool delayed = matroska && track.codecpar->codec_id == AV_CODEC_ID_OPUS;
  if (delayed && !matroska_muxer_adds_delay && packet->pts != AV_NOPTS_VALUE) {
    packet->dts = packet->pts += av_rescale_q(track.codecpar->initial_padding, {1, 48000}, packet->time_base);
  }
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
  if (container_.family == Container::Family::mp4) amend_mp4_tracks();
}

/// Mends two of the muxer's habits. It switches the first subtitle track on where none is the default, and in
/// MOV it writes only the languages that QuickTime has an old number for, though ISO codes are allowed too.
void Output::amend_mp4_tracks() {
  const std::vector<Mp4TrackFields> places = mp4_track_fields(path_);
  auto place = places.begin();
  std::fstream bytes(path_, std::ios::binary | std::ios::in | std::ios::out);
  for (const AVStream* track : streams(*file_)) {
    // The muxer leaves these out of the list of tracks.
    if ((track->disposition & AV_DISPOSITION_ATTACHED_PIC) != 0 || last_dts_[track->index] == AV_NOPTS_VALUE)
      continue;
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
  if (!bytes.flush()) throw Failure(cannot_write_);
}

}  // namespace tsm::conform
