#include "run/output.h"

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "common/failure.h"
#include "common/text.h"

namespace tsm::conform {

void Output::Close::operator()(AVFormatContext* file) const {
  avio_closep(&file->pb);
  avformat_free_context(file);
}

Output::Output(const Container& container, const FileHeader& header, const StagedFile& file)
    : container_(container),
      header_(header),
      path_(file.temporary_path()),
      cannot_write_("cannot write " + in_quotes(file.path())),
      last_dts_(header.tracks.size(), AV_NOPTS_VALUE),
      written_(header.tracks.size()) {
  AVFormatContext* context = nullptr;
  const std::string address = "file:" + path_;
  check(avformat_alloc_output_context2(&context, nullptr, container.muxer, address.c_str()), cannot_write_);
  file_.reset(context);
  // FFmpeg 5.1 asks for this to put FLAC, TrueHD or Dolby Vision data into MP4.
  context->strict_std_compliance = FF_COMPLIANCE_EXPERIMENTAL;
  context->max_interleave_delta = AV_TIME_BASE;
  av_dict_copy(&context->metadata, header.tags.entries(), 0);
  for (const TrackHeader& track : header.tracks) add_track(track);
  for (const Chapter& chapter : header.chapters) add_chapter(chapter);
  Dictionary options;
  container.configure(*context, options, header);
  check(avio_open(&context->pb, context->url, AVIO_FLAG_WRITE), cannot_write_);
  check(avformat_write_header(context, options.address()), cannot_write_);
}

void Output::add_track(const TrackHeader& header) {
  AVStream& track = *allocated(avformat_new_stream(file_.get(), nullptr));
  check(avcodec_parameters_copy(track.codecpar, header.codec.get()), cannot_write_);
  track.time_base = header.time_base;
  track.disposition = header.disposition;
  track.avg_frame_rate = track.r_frame_rate = header.frame_rate;
  track.sample_aspect_ratio = header.codec->sample_aspect_ratio;
  av_dict_copy(&track.metadata, header.tags.entries(), 0);
  if (header.side_data_of != nullptr) copy_side_data(*header.side_data_of, track);
}

void Output::add_chapter(const Chapter& planned) {
  auto* chapter = static_cast<AVChapter*>(allocated(av_mallocz(sizeof(AVChapter))));
  int count = static_cast<int>(file_->nb_chapters);
  if (av_dynarray_add_nofree(&file_->chapters, &count, chapter) < 0) {
    av_free(chapter);
    throw std::bad_alloc();
  }
  file_->nb_chapters = count;
  chapter->id = planned.id;
  chapter->time_base = nanosecond;
  chapter->start = planned.span.start.count();
  chapter->end = planned.span.end.count();
  av_dict_copy(&chapter->metadata, planned.tags.entries(), 0);
}

void Output::write(int track, Packet packet) {
  const AVStream& stream = *file_->streams[track];
  container_.adapt(*packet, *stream.codecpar);
  av_packet_rescale_ts(packet.get(), packet->time_base, stream.time_base);
  packet->time_base = stream.time_base;
  packet->stream_index = track;
  packet->pos = -1;
  WrittenTrack& written = written_[track];
  if (packet->dts != AV_NOPTS_VALUE) {
    // Rounding may put two packets on one tick.
    std::int64_t& last = last_dts_[track];
    if (last != AV_NOPTS_VALUE)
      packet->dts = std::max(packet->dts, container_.allows_equal_times ? last : last + 1);
    packet->pts = std::max(packet->pts, packet->dts);
    last = packet->dts;
    written.starts.end = to_time(packet->pts, packet->time_base);
  }
  if (written.packets++ == 0) written.starts.start = written.starts.end;
  check(av_interleaved_write_frame(file_.get(), packet.get()), cannot_write_);
}

std::vector<WrittenTrack> Output::finish() {
  check(av_write_trailer(file_.get()), cannot_write_);
  check(avio_closep(&file_->pb), cannot_write_);
  std::fstream bytes(path_, std::ios::binary | std::ios::in | std::ios::out);
  try {
    container_.amend({path_, bytes, header_, written_});
  } catch (const Failure& failure) {
    throw Failure(cannot_write_ + ": " + failure.what());
  }
  if (!bytes.flush()) throw Failure(cannot_write_ + ": " + std::generic_category().message(errno));
  return written_;
}

}  // namespace tsm::conform
