#include "input/input.h"

#include <algorithm>
#include <array>
#include <utility>

#include "common/failure.h"
#include "common/text.h"
#include "input/file_structure.h"

namespace tsm::conform {
namespace {

/// Leaves out playlists, which name other files, and the demuxers that take any text or still for a film.
constexpr const char* readable_formats =
    "matroska,mov,avi,mpegts,mpeg,mxf,flv,asf,ogg,nut,ivf,"
    "wav,w64,aiff,caf,au,flac,wv,tta,ape,ac3,eac3,dts,dtshd,truehd,mlp,mp3,aac,loas";

/// A demuxer that has not moved after this many errors never will.
constexpr int most_errors_in_one_place = 100;
/// More than the packets of all tracks between a reference frame and the next.
constexpr std::size_t most_packets_ahead = 2000;

/// Dolby Vision that no other player can show has its own codes, which FFmpeg does not all know.
AVCodecID codec_under_dolby_vision(std::uint32_t code) {
  if (code == MKTAG('d', 'a', 'v', '1')) return AV_CODEC_ID_AV1;
  if (code == MKTAG('d', 'v', 'a', '1') || code == MKTAG('d', 'v', 'a', 'v')) return AV_CODEC_ID_H264;
  return AV_CODEC_ID_NONE;
}

/// Ogg keeps a song's artist and album on its track, where other containers have no place for them.
void take_tags_from_only_track(AVFormatContext& file) {
  const auto tracks = streams(file);
  const auto is_cover = [](const AVStream* track) { return kind_of(*track) == TrackKind::cover; };
  if (tracks.empty() || !std::ranges::all_of(tracks.subspan(1), is_cover)) return;
  std::swap(file.metadata, tracks[0]->metadata);
  for (const char* key : {"language", "title"}) {
    if (const std::string text = tag(file.metadata, key); !text.empty())
      av_dict_set(&tracks[0]->metadata, key, text.c_str(), 0);
  }
  av_dict_set(&file.metadata, "language", nullptr, 0);
}

/// Cuts off what a packet has beyond the audio of a WAV file. Returns false if that is all of it.
bool trim_to_audio(AVPacket& packet, std::uint64_t end) {
  const std::int64_t kept = std::min<std::int64_t>(static_cast<std::int64_t>(end) - packet.pos, packet.size);
  if (kept <= 0) return false;
  packet.duration = av_rescale_rnd(packet.duration, kept, packet.size, AV_ROUND_UP);
  av_shrink_packet(&packet, static_cast<int>(kept));
  return true;
}

}  // namespace

TrackKind kind_of(const AVStream& stream) {
  if ((stream.disposition & AV_DISPOSITION_ATTACHED_PIC) != 0) return TrackKind::cover;
  switch (stream.codecpar->codec_type) {
    case AVMEDIA_TYPE_VIDEO:
      return TrackKind::video;
    case AVMEDIA_TYPE_AUDIO:
      return TrackKind::audio;
    case AVMEDIA_TYPE_SUBTITLE:
      return TrackKind::subtitles;
    case AVMEDIA_TYPE_ATTACHMENT:
      return TrackKind::attachment;
    default:
      return TrackKind::data;
  }
}

std::string codec_name(const AVStream& stream) {
  const AVCodecParameters& codec = *stream.codecpar;
  if (codec.codec_id != AV_CODEC_ID_NONE) return avcodec_get_name(codec.codec_id);
  if (std::string id = tag(stream.metadata, matroska_codec_tag); !id.empty()) return id;
  if (kind_of(stream) == TrackKind::data || kind_of(stream) == TrackKind::attachment) return "data";
  std::array<char, AV_FOURCC_MAX_STRING_SIZE> code{};
  av_fourcc_make_string(code.data(), codec.codec_tag);
  return codec.codec_tag == 0               ? "unknown codec"
         : code[0] == '[' || code[1] == '[' ? print("codec %#x", codec.codec_tag)
                                            : code.data();
}

std::string track_name(const AVStream& stream) {
  std::string name = print("track %d (%s", stream.index, codec_name(stream).c_str());
  if (const auto language = tag(stream.metadata, "language"); !language.empty() && language != "und") {
    name += ", " + language;
  }
  for (const char* key : {"title", "filename"}) {
    if (const auto text = tag(stream.metadata, key); !text.empty()) name += ", " + in_quotes(text);
  }
  return name + ")";
}

Input::Input(std::string path, int only_track, const ClockRepair* clock)
    : path_(std::move(path)),
      only_track_(only_track),
      clock_(clock),
      end_of_audio_(end_of_oversized_wave(path_)) {
  AVFormatContext* file = allocated(avformat_alloc_context());
  file->interrupt_callback.callback = [](void*) { return caught_signal(); };
  Dictionary options;
  options.set("protocol_whitelist", "file");
  options.set("format_whitelist", readable_formats);
  if (end_of_audio_) {
    // The demuxer then stops reading the header at the audio, and takes all that follows for audio.
    options.set("seekable", "0");
    options.set("ignore_length", "1");
    options.set("max_size", "65536");
  }
  // The prefix keeps a name with a colon from being taken for an address.
  const int status = avformat_open_input(&file, ("file:" + path_).c_str(), nullptr, options.address());
  if (status == AVERROR_INVALIDDATA || status == AVERROR(EINVAL) || status == AVERROR_EOF) {
    stop_if_interrupted();
    throw Failure(in_quotes(path_) + " is not a film or an audio file, or its header is damaged");
  }
  check(status, "cannot read " + in_quotes(path_));
  file_.reset(file);
  // What the demuxer said of a header that it went on to accept is no damage.
  take_container_complaint();
  size_ = avio_size(file->pb);
  // Where the clock starts again, this would hold the rest of the file in memory while it looks for a later
  // time.
  if (!is_mpeg_stream()) file->flags |= AVFMT_FLAG_GENPTS;
  read_structure();
  if (listed(file->iformat->name, "ogg")) take_tags_from_only_track(*file);

  // Other formats, and iTunes' gapless files, count from wherever the recording or the decoder's delay began.
  const bool starts_at_zero = is_matroska() || (is_mp4() && tag(file->metadata, "itunsmpb").empty());
  if (starts_at_zero) skip_other_tracks();
  check(avformat_find_stream_info(file, nullptr), "cannot read " + in_quotes(path_));
  if (!starts_at_zero && file->start_time != AV_NOPTS_VALUE)
    origin_ = std::chrono::microseconds(file->start_time);
  skip_other_tracks();
}

void Input::skip_other_tracks() {
  for (AVStream* stream : streams(*file_)) {
    if (only_track_ >= 0 && stream->index != only_track_) stream->discard = AVDISCARD_ALL;
  }
}

/// Adds what FFmpeg's demuxers pass over.
void Input::read_structure() {
  const auto titles = is_mp4() ? mp4_track_titles(path_) : std::vector<std::string>();
  const auto codecs = is_matroska() ? matroska_codecs(path_) : std::vector<std::string>();
  if (is_mp4() || listed(file_->iformat->name, "caf aiff")) apple_layouts_ = AppleLayout::all_in(path_);
  for (AVStream* stream : streams(*file_)) {
    const auto index = static_cast<std::size_t>(stream->index);
    if (index < titles.size() && !titles[index].empty()) {
      av_dict_set(&stream->metadata, "title", titles[index].c_str(), 0);
      av_dict_set(&stream->metadata, "name", nullptr, 0);
    }
    AVCodecParameters& codec = *stream->codecpar;
    if (index < codecs.size()) av_dict_set(&stream->metadata, matroska_codec_tag, codecs[index].c_str(), 0);
    if (codec.codec_id == AV_CODEC_ID_NONE && kind_of(*stream) == TrackKind::video)
      codec.codec_id = codec_under_dolby_vision(codec.codec_tag);
    // Other codecs have an order of their own, which their decoders undo.
    if (!is_pcm(codec.codec_id)) apple_layouts_.erase(stream->index);
  }
}

bool Input::is_matroska() const { return std::string_view(file_->iformat->name).starts_with("matroska"); }

bool Input::is_mp4() const { return std::string_view(file_->iformat->name).starts_with("mov,"); }

bool Input::is_mpeg_stream() const { return listed(file_->iformat->name, "mpegts mpeg"); }

double Input::fraction_read() const {
  return static_cast<double>(avio_tell(file_->pb)) / static_cast<double>(std::max<std::int64_t>(size_, 1));
}

const AppleLayout* Input::apple_layout(int track) const {
  const auto found = apple_layouts_.find(track);
  return found == apple_layouts_.end() ? nullptr : &found->second;
}

ChannelOrder Input::channel_order(int track) const {
  const AVChannelLayout& layout = file_->streams[track]->codecpar->ch_layout;
  const AppleLayout* stated = apple_layout(track);
  if (stated != nullptr) return stated->order(layout.nb_channels);
  return is_pcm(file_->streams[track]->codecpar->codec_id) ? custom_order(layout) : ChannelOrder();
}

Packet Input::demux() {
  Packet packet = new_packet();
  std::int64_t place_of_error = -1;
  for (int errors = 0;;) {
    stop_if_interrupted();
    const int status = av_read_frame(file_.get(), packet.get());
    // Some demuxers take a failing disk for the end of the file.
    const int cause = status < 0 && file_->pb->error < 0 ? file_->pb->error : status;
    if (cause == AVERROR_EOF) return nullptr;
    if (status < 0) {
      const std::int64_t place = avio_tell(file_->pb);
      errors = place == place_of_error ? errors + 1 : 0;
      const bool goes_on = cause == AVERROR(EAGAIN) || (cause == AVERROR_INVALIDDATA && is_mpeg_stream());
      if (!goes_on || errors > most_errors_in_one_place)
        check(cause, in_quotes(path_) + " is damaged or cannot be read");
      if (std::exchange(place_of_error, place) < 0 && is_mpeg_stream()) ++dropouts_;
    } else if (end_of_audio_ && !trim_to_audio(*packet, *end_of_audio_)) {
      return nullptr;
    } else if (only_track_ < 0 || packet->stream_index == only_track_) {
      count_from_start(*packet);
      return packet;
    } else {
      skip_other_tracks();
      av_packet_unref(packet.get());
    }
  }
}

void Input::count_from_start(AVPacket& packet) {
  const auto track = static_cast<std::size_t>(packet.stream_index);
  if (track >= packets_read_.size()) packets_read_.resize(track + 1);
  const std::int64_t number = packets_read_[track]++;
  Time offset{};
  if (clock_ != nullptr && track < clock_->steps.size() && !clock_->steps[track].empty()) {
    const auto& steps = clock_->steps[track];
    const auto next = std::ranges::upper_bound(steps.begin() + 1, steps.end(), number, {},
                                               &ClockRepair::Step::first_packet);
    offset = std::prev(next)->offset;
  }

  packet.time_base = file_->streams[track]->time_base;
  const double tick = av_q2d(packet.time_base);
  for (std::int64_t* time : {&packet.pts, &packet.dts, &packet.duration}) {
    if (*time == AV_NOPTS_VALUE) continue;
    if (std::abs(static_cast<double>(*time) * tick) > to_seconds(longest_time)) {
      throw Failure(in_quotes(path_) + " is damaged: it has a time beyond 1000 hours");
    }
    if (time != &packet.duration)
      *time += to_ticks(offset, packet.time_base) - to_ticks(origin_, packet.time_base);
  }
}

/// A DVD stores the times of few frames. A reference frame is shown when the next one is decoded.
void Input::work_out_presentation_time(AVPacket& frame) {
  std::int64_t latest = frame.dts;
  std::int64_t length = frame.duration;
  for (std::size_t index = 0; index < most_packets_ahead; ++index) {
    if (index == ahead_.size()) ahead_.push_back(demux());
    const AVPacket* next = ahead_[index].get();
    if (next == nullptr) break;
    if (next->stream_index != frame.stream_index) continue;
    if (next->dts == AV_NOPTS_VALUE || next->dts <= latest || (length > 0 && next->dts > latest + 2 * length))
      break;
    if (next->pts != next->dts) {
      frame.pts = next->dts;
      return;
    }
    latest = next->dts;
    length = next->duration;
  }
  frame.pts = latest + length;
}

bool Input::seek(Time time) {
  const std::int64_t target = to_ticks(time + origin_, {1, AV_TIME_BASE});
  if (av_seek_frame(file_.get(), -1, target, AVSEEK_FLAG_BACKWARD) < 0) return false;
  ahead_.clear();
  return true;
}

void Input::append(Input sequel, Time start) {
  sequel.start_ = start;
  sequels_.push_back(std::move(sequel));
}

Packet Input::read() {
  Packet packet = sequels_begun_ == 0 ? read_own() : sequels_[sequels_begun_ - 1].read_own();
  while (!packet && sequels_begun_ < sequels_.size()) packet = sequels_[sequels_begun_++].read_own();
  if (!packet || sequels_begun_ == 0) return packet;
  const auto own = streams(*file_);
  if (packet->stream_index < std::ssize(own)) {
    av_packet_rescale_ts(packet.get(), packet->time_base, own[packet->stream_index]->time_base);
    packet->time_base = own[packet->stream_index]->time_base;
  }
  for (std::int64_t* time : {&packet->pts, &packet->dts}) {
    if (*time != AV_NOPTS_VALUE) *time += to_ticks(current().start_, packet->time_base);
  }
  return packet;
}

Packet Input::read_own() {
  if (ahead_.empty()) ahead_.push_back(demux());
  if (!ahead_.front()) return nullptr;
  Packet packet = std::move(ahead_.front());
  ahead_.pop_front();
  if (is_mpeg_stream() && packet->dts != AV_NOPTS_VALUE &&
      kind_of(*file_->streams[packet->stream_index]) == TrackKind::video) {
    const bool believable = packet->pts != AV_NOPTS_VALUE &&
                            std::chrono::abs(to_time(packet->pts - packet->dts, packet->time_base)) <=
                                ClockSurvey::longest_dropout;
    if (!believable) work_out_presentation_time(*packet);
  }
  return packet;
}

}  // namespace tsm::conform
