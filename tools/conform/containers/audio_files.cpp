#include "common/failure.h"
#include "common/text.h"
#include "containers/families.h"

namespace tsm::conform {
namespace {

class AudioFile : public Container {
 public:
  explicit AudioFile(const ContainerTraits& traits) : Container(traits) {
    names_codec = first_is_default = true;
  }

  [[nodiscard]] bool audio_only() const override { return true; }

  void check_tracks(int video, int audio) const override {
    if (video == 0 && audio <= 1) return;
    if (audio == 0) throw Failure(print("%s holds only audio, and there is none; write a .mkv file", name));
    throw Failure(
        print("%s holds one audio track, and the input has %d; choose one with --audio-tracks, or write a "
              ".mkv file",
              name, audio));
  }

  [[nodiscard]] std::optional<std::string> refusal(const AVCodecParameters& track) const override {
    // WAV has a code for nearly every codec, but whoever asks for WAV expects PCM.
    const std::string_view codec = avcodec_get_name(track.codec_id);
    const std::string_view kind = is_pcm(track.codec_id) || codec.starts_with("adpcm_") ? "pcm" : codec;
    if (!listed(kind, lossy_codecs) && !listed(kind, lossless_codecs)) return "";
    return Container::refusal(track);
  }

  /// An MP3 file states the priming in its first frame.
  [[nodiscard]] bool hides_priming(AVCodecID codec, bool before_zero) const override {
    return codec == AV_CODEC_ID_MP3 || Container::hides_priming(codec, before_zero);
  }

  /// There is one set of tags, and most muxers look for it on the file.
  void configure(AVFormatContext& file, Dictionary& /*options*/, const FileHeader& header) const override {
    for (const TrackHeader& track : header.tracks) {
      if (!track.is_cover()) av_dict_copy(&file.metadata, track.tags.entries(), AV_DICT_DONT_OVERWRITE);
    }
    if (tag(file.metadata, "language") == "und") av_dict_set(&file.metadata, "language", nullptr, 0);
  }
};

/// WAV, which becomes RF64 beyond 4 GB, and Broadcast WAV where there is a timecode.
class Wave final : public AudioFile {
 public:
  using AudioFile::AudioFile;

  void configure(AVFormatContext& file, Dictionary& options, const FileHeader& header) const override {
    AudioFile::configure(file, options, header);
    options.set("rf64", "auto");
    const std::string placeholder = coding_history_placeholder(header.chunks);
    if (!placeholder.empty()) av_dict_set(&file.metadata, "coding_history", placeholder.c_str(), 0);
    if (!placeholder.empty() || !header.tags.get("time_reference").empty()) options.set("write_bext", "1");
  }

  void amend(const Finished& file) const override {
    write_wave_chunks(file.path, file.bytes, file.header.chunks);
  }

 private:
  void carry_over(FileHeader& header, const Provenance& from, Notes& notes) const override {
    if (!from.audio) return;
    header.chunks = corrected_wave_chunks(from.input.path(), *from.audio, notes);
    if (!from.audio->video_start) return;
    header.tags.set("time_reference", std::to_string(*from.audio->video_start));
  }
};

/// AIFF and CAF, which state their channels as Core Audio does.
class CoreAudioFile final : public AudioFile {
 public:
  using AudioFile::AudioFile;

  /// The muxers write a layout of the shortest kind, and only for more than two channels in known places.
  [[nodiscard]] bool states_layout(const AVCodecParameters& track, const std::string& layout) const override {
    return layout.size() == AppleLayout::shortest && track.ch_layout.order == AV_CHANNEL_ORDER_NATIVE &&
           track.ch_layout.nb_channels > 2;
  }

  void configure(AVFormatContext& file, Dictionary& options, const FileHeader& header) const override {
    AudioFile::configure(file, options, header);
    // AIFF has no other place for tags.
    options.set("write_id3v2", "1");
  }

  void amend(const Finished& file) const override { amend_apple_layouts(file); }
};

ContainerTraits lossless_file(std::string_view extensions, const char* name, const char* muxer,
                              std::string_view codec) {
  return {extensions, name, muxer, "", codec};
}

/// Frames one after another, with no timestamps and no index.
ContainerTraits raw_stream(std::string_view extensions, const char* name, const char* muxer,
                           std::string_view codec) {
  return {
      .extensions = extensions, .name = name, .muxer = muxer, .lossy_codecs = codec, .seeks_exactly = false};
}

ContainerTraits with_covers(ContainerTraits traits) {
  traits.holds_covers = true;
  return traits;
}

}  // namespace

void add_audio_files(Containers& all) {
  ContainerTraits aiff = with_covers(lossless_file("aiff aif", "AIFF", "aiff", "pcm"));
  aiff.largest_size = UINT32_MAX;
  all.push_back(std::make_unique<Wave>(lossless_file("wav bwf", "WAV", "wav", "pcm")));
  all.push_back(std::make_unique<CoreAudioFile>(aiff));
  all.push_back(std::make_unique<CoreAudioFile>(lossless_file("caf", "CAF", "caf", "pcm")));
  for (const ContainerTraits& traits : {
           lossless_file("w64", "Wave64", "w64", "pcm"),
           with_covers(lossless_file("flac", "FLAC", "flac", "flac")),
           lossless_file("wv", "WavPack", "wv", "wavpack"),
           raw_stream("ac3", "AC-3", "ac3", "ac3"),
           raw_stream("eac3 ec3", "E-AC-3", "eac3", "eac3"),
           raw_stream("dts", "DTS", "dts", "dts"),
           with_covers(raw_stream("mp3", "MP3", "mp3", "mp3")),
           raw_stream("mp2", "MP2", "mp2", "mp2"),
           raw_stream("aac", "AAC", "adts", "aac"),
           ContainerTraits{"ogg oga", "Ogg", "ogg", "vorbis opus", "flac"},
           ContainerTraits{"opus", "Opus", "opus", "opus"},
       }) {
    all.push_back(std::make_unique<AudioFile>(traits));
  }
}

}  // namespace tsm::conform
