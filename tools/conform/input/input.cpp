#include "input/input.h"

#include "common/failure.h"
#include "common/text.h"
#include "input/file_structure.h"

namespace tsm::conform {
namespace {

/// Leaves out playlists, which name other files, and the readers that take any text or still for a film.
constexpr const char* readable_formats =
    "matroska,mov,avi,mpegts,mpeg,mxf,flv,asf,ogg,nut,ivf,"
    "wav,w64,aiff,caf,au,flac,wv,tta,ape,ac3,eac3,dts,dtshd,truehd,mlp,mp3,aac,loas";

}  // namespace

TrackKind kind_of(const AVStream& stream) {
  if ((stream.disposition & AV_DISPOSITION_ATTACHED_PIC) != 0) return TrackKind::cover;
  switch (stream.codecpar->codec_type) {
    case AVMEDIA_TYPE_VIDEO:
      return TrackKind::picture;
    case AVMEDIA_TYPE_AUDIO:
      return TrackKind::sound;
    case AVMEDIA_TYPE_SUBTITLE:
      return TrackKind::subtitles;
    case AVMEDIA_TYPE_ATTACHMENT:
      return TrackKind::attachment;
    default:
      return TrackKind::data;
  }
}

std::string track_name(const AVStream& stream) {
  const AVCodecID codec = stream.codecpar->codec_id;
  std::string name =
      print("track %d (%s", stream.index, codec == AV_CODEC_ID_NONE ? "data" : avcodec_get_name(codec));
  if (const auto language = tag(stream.metadata, "language"); !language.empty() && language != "und") {
    name += ", " + language;
  }
  for (const char* key : {"title", "filename"}) {
    if (const auto text = tag(stream.metadata, key); !text.empty()) name += ", " + in_quotes(text);
  }
  return name + ")";
}

Input::Input(std::string path, int only_track) : path_(std::move(path)), only_track_(only_track) {
  AVFormatContext* file = allocated(avformat_alloc_context());
  file->interrupt_callback.callback = [](void*) { return caught_signal(); };
  file->flags |= AVFMT_FLAG_GENPTS;
  Dictionary options;
  options.set("protocol_whitelist", "file");
  options.set("format_whitelist", readable_formats);
  // The prefix keeps a name with a colon from being taken for an address.
  const int status = avformat_open_input(&file, ("file:" + path_).c_str(), nullptr, options.address());
  if (status == AVERROR_INVALIDDATA || status == AVERROR(EINVAL) || status == AVERROR_EOF) {
    stop_if_interrupted();
    throw Failure(in_quotes(path_) + " is not a film or sound file, or its header is damaged");
  }
  check(status, "cannot read " + in_quotes(path_));
  file_.reset(file);
  // What the reader said of a header that it went on to accept is no damage.
  take_container_complaint();
  size_ = avio_size(file->pb);

  // Other formats, and iTunes' gapless files, count from wherever the recording or the decoder's delay began.
  const bool starts_at_zero = is_matroska() || (is_mp4() && tag(file->metadata, "itunsmpb").empty());
  const auto skip_other_tracks = [&] {
    for (AVStream* stream : streams(*file)) {
      if (only_track >= 0 && stream->index != only_track) stream->discard = AVDISCARD_ALL;
    }
  };
  if (starts_at_zero) skip_other_tracks();
  check(avformat_find_stream_info(file, nullptr), "cannot read " + in_quotes(path_));
  if (!starts_at_zero && file->start_time != AV_NOPTS_VALUE)
    origin_ = std::chrono::microseconds(file->start_time);
  skip_other_tracks();
  track_count_ = static_cast<int>(file->nb_streams);
  if (is_mp4()) read_track_titles();
}

void Input::read_track_titles() {
  const auto titles = mp4_track_titles(path_);
  for (std::size_t track = 0; track < std::min<std::size_t>(titles.size(), file_->nb_streams); ++track) {
    if (titles[track].empty()) continue;
    AVDictionary** tags = &file_->streams[track]->metadata;
    av_dict_set(tags, "title", titles[track].c_str(), 0);
    av_dict_set(tags, "name", nullptr, 0);
  }
}

bool Input::is_matroska() const { return std::string_view(file_->iformat->name).starts_with("matroska"); }

bool Input::is_mp4() const { return std::string_view(file_->iformat->name).starts_with("mov,"); }

double Input::fraction_read() const {
  return static_cast<double>(avio_tell(file_->pb)) / static_cast<double>(std::max<std::int64_t>(size_, 1));
}

Packet Input::read() {
  Packet packet = new_packet();
  while (true) {
    stop_if_interrupted();
    const int status = av_read_frame(file_.get(), packet.get());
    if (status == AVERROR_EOF) return nullptr;
    if (status < 0) check(status, in_quotes(path_) + " is damaged or cannot be read");
    const int track = packet->stream_index;
    if (only_track_ >= 0 ? track == only_track_ : track < track_count_) break;
    av_packet_unref(packet.get());
  }
  packet->time_base = file_->streams[packet->stream_index]->time_base;
  const double tick = av_q2d(packet->time_base);
  for (std::int64_t* time : {&packet->pts, &packet->dts, &packet->duration}) {
    if (*time == AV_NOPTS_VALUE) continue;
    if (std::abs(static_cast<double>(*time) * tick) > to_seconds(longest_time)) {
      throw Failure(in_quotes(path_) + " is damaged: it has a time beyond 1000 hours");
    }
    if (time != &packet->duration) *time -= to_ticks(origin_, packet->time_base);
  }
  return packet;
}

}  // namespace tsm::conform
