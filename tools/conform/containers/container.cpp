#include "containers/container.h"

#include "common/failure.h"
#include "common/text.h"
#include "containers/families.h"

namespace tsm::conform {
namespace {

const Containers& all_containers() {
  static const Containers containers = [] {
    Containers all;
    for (const auto add : {add_matroska, add_mp4, add_transport_streams, add_mxf, add_audio_files}) add(all);
    return all;
  }();
  return containers;
}

const AVOutputFormat& muxer_of(const Container& container) {
  const AVOutputFormat* muxer = av_guess_format(container.muxer, nullptr, nullptr);
  if (muxer == nullptr)
    throw Failure(print("the installed FFmpeg libraries cannot write %s", container.name));
  return *muxer;
}

/// Muxers keep many of their rules to themselves, so the only full answer is to try.
std::optional<std::string> refusal_to_write_header(const AVOutputFormat& muxer,
                                                   const AVCodecParameters& track) {
  take_container_complaint();
  AVFormatContext* trial = nullptr;
  if (avformat_alloc_output_context2(&trial, &muxer, nullptr, nullptr) < 0) throw std::bad_alloc();
  trial->strict_std_compliance = FF_COMPLIANCE_EXPERIMENTAL;
  AVStream* stream = avformat_new_stream(trial, nullptr);
  bool written = stream != nullptr && avcodec_parameters_copy(stream->codecpar, &track) >= 0 &&
                 avio_open_dyn_buf(&trial->pb) >= 0;
  if (written) {
    stream->codecpar->codec_tag = 0;
    written = avformat_write_header(trial, nullptr) >= 0;
    std::uint8_t* bytes = nullptr;
    avio_close_dyn_buf(trial->pb, &bytes);
    av_free(bytes);
  }
  avformat_free_context(trial);
  std::string complaint = take_container_complaint();
  return written ? std::nullopt : std::optional(std::move(complaint));
}

/// Whether the muxer has a code of its own for the codec, and takes this one for another or for none.
bool is_foreign_tag(const AVOutputFormat& muxer, const AVCodecParameters& track) {
  unsigned usual_tag = 0;
  return muxer.codec_tag != nullptr && av_codec_get_id(muxer.codec_tag, track.codec_tag) != track.codec_id &&
         av_codec_get_tag2(muxer.codec_tag, track.codec_id, &usual_tag) != 0;
}

}  // namespace

const Container& Container::of(const std::string& path) {
  std::string known;
  for (const auto& container : all_containers()) {
    if (listed(extension_of(path), container->extensions)) return *container;
    known.append(" ").append(container->extensions);
  }
  throw UsageError("cannot tell what kind of file " + in_quotes(path) +
                   " is to be; end its name with one of:" + known);
}

std::vector<std::string> Container::all_that_hold(const AVCodecParameters& track) {
  std::vector<std::string> names;
  for (const char* extension : {".mkv", ".mp4", ".mov", ".ts", ".mxf"}) {
    if (of(extension).holds(track)) names.emplace_back(extension);
  }
  return names;
}

std::optional<std::string> Container::refusal(const AVCodecParameters& track) const {
  if (only_codecs.empty()) return refusal_to_write_header(muxer_of(*this), track);
  return listed(avcodec_get_name(track.codec_id), only_codecs) ? std::nullopt : std::optional("");
}

bool Container::hides_priming(AVCodecID codec, bool /*before_zero*/) const {
  // A Vorbis decoder drops its own priming, and Opus states it in its header.
  return codec == AV_CODEC_ID_OPUS || codec == AV_CODEC_ID_VORBIS;
}

void Container::complete(FileHeader& header, const Provenance& from, Notes& notes) const {
  for (TrackHeader& track : header.tracks) {
    if (!keeps_codec_tag(*track.codec) || is_foreign_tag(muxer_of(*this), *track.codec))
      track.codec->codec_tag = 0;
    const std::string title = track.tags.get("title");
    if (!names_handlers) {
      track.tags.erase("handler_name");
    } else if (!title.empty()) {
      track.tags.set("handler_name", title);
    }
  }
  carry_over(header, from, notes);
}

void Container::carry_over(FileHeader& /*header*/, const Provenance& from, Notes& notes) const {
  if (from.audio) warn_of_lost_chunks(from.input.path(), name, notes);
}

void Container::Finished::overwrite(std::uint64_t position, std::string_view text) const {
  bytes.seekp(static_cast<std::streamoff>(position)).write(text.data(), std::ssize(text));
}

std::vector<const TrackHeader*> Container::Finished::tracks_with_packets() const {
  std::vector<const TrackHeader*> tracks;
  for (std::size_t index = 0; index < written.size(); ++index) {
    if (written[index].packets > 0 && !header.tracks[index].is_cover())
      tracks.push_back(&header.tracks[index]);
  }
  return tracks;
}

}  // namespace tsm::conform
