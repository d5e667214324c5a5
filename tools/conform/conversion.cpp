#include "conversion.h"

#include <algorithm>

#include "audio/copied_audio.h"
#include "common/failure.h"
#include "common/text.h"
#include "input/file_structure.h"
#include "input/track_choice.h"
#include "output/labels.h"
#include "subtitles/subtitle_track.h"
#include "video/video_track.h"

namespace tsm::conform {
namespace {

/// MP4 keeps chapters and timecodes in tracks, which the muxer makes anew. A DVD's navigation is about its
/// sectors, and a broadcast's guide about the programmes around it.
bool needs_no_mention(const AVStream& track, const Input& input) {
  const bool holds_chapters =
      input.is_mp4() && input.file().nb_chapters > 0 && track.codecpar->codec_id == AV_CODEC_ID_BIN_DATA;
  return kind_of(track) == TrackKind::data &&
         (holds_chapters || track.codecpar->codec_tag == MKTAG('t', 'm', 'c', 'd') ||
          listed(codec_name(track), "dvd_nav_packet epg"));
}

/// Why no output can have the track, or nothing.
std::string lack_of(const TrackSetup& setup) {
  const TrackKind kind = kind_of(setup.source);
  if (kind == TrackKind::data) return "data tracks cannot be retimed";
  if ((kind == TrackKind::video || kind == TrackKind::audio) && setup.survey.packets == 0)
    return "it is empty";
  return is_second_view(setup.source, setup.file.input())
             ? "it is the second view for stereo 3D, which FFmpeg cannot write"
             : "";
}

void warn_of_matroska_extras(const Input& input, bool with_video, Report& report) {
  if (!input.is_matroska()) return;
  const MatroskaExtras extras = matroska_extras(input.path());
  if (extras.rich_chapters) {
    report.warn(
        "the chapters become one plain list: editions, nesting, order, hiding and further languages are "
        "lost");
  }
  if (extras.cropping && with_video && !libav_reads_cropping)
    report.warn("the cropping that the container sets is lost");
  for (const std::string& code : extras.language_variants) {
    report.warn("the language " + code + " is cut down to its three-letter code");
  }
}

int count_of(TrackKind kind, std::span<const Part> parts) {
  int count = 0;
  for (const Part& part : parts) {
    for (const int track : part.tracks) {
      const AVStream& stream = part.source->stream(track);
      if (kind_of(stream) == kind && part.source->survey().tracks[track].packets > 0 &&
          !is_second_view(stream, part.source->input()))
        ++count;
    }
  }
  return count;
}

void add_facts(const AVStream& track, Json& facts) {
  const AVCodecParameters& codec = *track.codecpar;
  facts["track"] = track.index;
  facts["codec"] = codec_name(track);
  for (const char* key : {"language", "title"}) {
    if (const std::string text = tag(track.metadata, key); !text.empty()) facts[key] = text;
  }
  if (kind_of(track) != TrackKind::audio) return;
  facts["channels"] = codec.ch_layout.nb_channels;
  facts["sample_rate"] = codec.sample_rate;
  if (codec.bit_rate > 0 && !is_lossless(codec.codec_id)) facts["bit_rate"] = codec.bit_rate;
}

}  // namespace

Conversion::Conversion(std::vector<Part> parts, const Container& container, const StagedFile& file, int cores,
                       Report& report)
    : parts_(std::move(parts)), file_(file), cores_(cores), report_(report), output_(container, file) {
  check_tracks_fit();
  if (container.family != Container::Family::mp4) make_room_for_hidden_frames();
  for (const Part& part : parts_) {
    length_ = std::max(length_, part.timeline(part.source->survey().length));
    plan_part(part);
  }
  if (origins_.empty()) throw Failure(print("none of the tracks can go into %s", container.name));
  plan_labels();
  report.facts()["input_seconds"] = to_seconds(parts_.back().source->survey().length);
  report.facts()["output_seconds"] = to_seconds(length_);
}

void Conversion::check_tracks_fit() const {
  const Container& container = output_.container();
  const int video_tracks = count_of(TrackKind::video, parts_);
  const int audio_tracks = count_of(TrackKind::audio, parts_);
  if (video_tracks + audio_tracks + count_of(TrackKind::subtitles, parts_) == 0)
    throw Failure("the choice of tracks leaves nothing to convert");
  if (container.family == Container::Family::audio_only && (video_tracks > 0 || audio_tracks > 1)) {
    throw Failure(
        print("%s holds one sound track and no picture, and the input has more; choose one with "
              "--audio-tracks, or write a .mkv file",
              container.name));
  }
  if (container.family == Container::Family::mxf && video_tracks != 1) {
    throw Failure(print("MXF is written with one picture track, and there would be %d", video_tracks));
  }
}

/// A film that was cut without re-encoding starts at the key frame before the cut, and hides the excess.
void Conversion::make_room_for_hidden_frames() {
  Time lead{};
  std::int64_t frames = 0;
  for (const Part& part : parts_) {
    for (const int index : part.tracks) {
      const TrackSurvey& track = part.source->survey().tracks[index];
      if (track.hidden_at_start == 0 || -part.timeline(track.start) <= lead) continue;
      lead = -part.timeline(track.start);
      frames = track.hidden_at_start;
    }
  }
  if (frames == 0) return;
  for (Part& part : parts_) part.timeline.lead = lead;
  if (!parts_[0].source->input().is_mp4()) return;
  report_.warn("an edit list hides the first " + counted(frames, "frame") + ", which " +
               output_.container().name + " cannot do; they now show, and all else starts " +
               time_text(lead) + " later");
}

void Conversion::plan_part(const Part& part) {
  if (parts_.size() > 1) report_.say("  From " + in_quotes(part.source->input().path()) + ":");
  const auto all = streams(part.source->input().file());
  std::vector<const AVStream*> tracks(all.begin(), all.end());
  // MXF wants its video first, and a DVD's tracks are numbered as they happen to appear.
  if (output_.container().family == Container::Family::mxf ||
      listed(part.source->input().file().iformat->name, "mpeg")) {
    std::ranges::stable_sort(tracks, {}, [](const AVStream* track) { return kind_of(*track); });
  }
  PacketFeed& feed = *packet_feeds_.emplace_back(std::make_unique<PacketFeed>(*part.source, part.timeline));
  const std::size_t first_audio = audio_tracks_.size();
  for (const AVStream* source : tracks) plan_track(part, *source, feed);

  std::vector<AudioTrack*> audio_tracks;
  for (std::size_t index = first_audio; index < audio_tracks_.size(); ++index)
    audio_tracks.push_back(&audio_tracks_[index]);
  const auto groups = group_tracks(audio_tracks, part.together);
  for (const std::vector<AudioTrack*>& group : groups) {
    audio_groups_.push_back(std::make_unique<AudioGroup>(group, part.audio, cores_ / std::ssize(groups)));
    if (group.size() == 1) continue;
    Json numbers;
    std::vector<std::string> names;
    for (const AudioTrack* track : group) {
      numbers.add(track->setup().source.index);
      names.push_back(std::to_string(track->setup().source.index));
    }
    for (const AudioTrack* track : group) (*track_facts_[track->output_index()])["together"] = numbers;
    report_.say("  tracks " + in_words(names) + ": treat together, as one mix");
  }
}

void Conversion::plan_track(const Part& part, const AVStream& source, PacketFeed& feed) {
  if (needs_no_mention(source, part.source->input())) return;
  const TrackSetup setup{*part.source,  source,  part.source->survey().tracks[source.index],
                         part.timeline, output_, report_};
  Json& facts = report_.facts()["tracks"].add();
  facts["kind"] = kind_name(kind_of(source));
  facts["input"]["file"] = part.source->input().path();
  add_facts(source, facts["input"]);
  if (const auto& audio = setup.survey.audio) facts["input"]["channels"] = audio->format.channels;
  facts["action"] = "leave out";
  facts["output"] = Json();
  if (std::ranges::count(part.tracks, source.index) == 0)
    return report_.say("  " + track_name(source) + ": leave out");

  std::string reason = lack_of(setup);
  const std::string action = reason.empty() ? add_track(part, setup, feed) : "";
  if (action.empty()) {
    if (reason.empty()) reason = print("%s cannot hold it", output_.container().name);
    return report_.warn(track_name(source) + " is left out: " + reason);
  }
  AVStream& track = *streams(output_.file()).back();
  if (kind_of(source) == TrackKind::audio || kind_of(source) == TrackKind::subtitles) {
    relabel(track, part.language, kind_of(source) == TrackKind::audio ? part.title : "", output_.container());
    if (&part != parts_.data()) track.disposition &= ~AV_DISPOSITION_DEFAULT;
  }
  origins_.push_back({&part.source->input(), &source});
  track_facts_.push_back(&facts);
  facts["action"] = action;
  add_facts(track, facts["output"]);
  facts["output"]["codec"] =
      kind_of(source) == TrackKind::subtitles && action == "retime" ? codec_name(source) : codec_name(track);
  report_.say("  " + track_name(source) + ": " + action);
}

/// Returns what will be done, or nothing if the track has no place in the output.
std::string Conversion::add_track(const Part& part, const TrackSetup& setup, PacketFeed& feed) {
  std::unique_ptr<PacketTrack> track;
  switch (kind_of(setup.source)) {
    case TrackKind::video:
      track = std::make_unique<VideoTrack>(setup);
      break;
    case TrackKind::audio:
      if (!CopiedAudio::will_do(setup, part.audio, part.untouched))
        return audio_tracks_.emplace_back(setup, part.audio).description();
      track = std::make_unique<CopiedAudio>(setup);
      break;
    case TrackKind::subtitles:
      track = make_subtitle_track(setup);
      break;
    case TrackKind::cover:
    case TrackKind::attachment:
      return add_attachment(setup.source, output_) != nullptr ? "copy" : "";
    case TrackKind::data:
      break;
  }
  if (!track) return "";
  std::string action = track->description();
  feed.add(setup.source.index, std::move(track));
  return action;
}

void Conversion::plan_labels() {
  const Part& first = parts_.front();
  const Input& input = first.source->input();
  copy_labels(input.file(), output_.file(), first.timeline);
  if (!audio_tracks_.empty()) {
    const AudioTrack& audio = audio_tracks_.front();
    const int old_rate = audio.audio().format.sample_rate;
    correct_audio_tags(&output_.file().metadata, old_rate, audio.encoding().format.sample_rate);
    if (parts_.size() == 1) {
      wave_chunks_.emplace(
          input.path(),
          WaveChange{first.timeline, old_rate, audio.encoding().format.sample_rate, audio.encoding().bits},
          output_, report_);
    }
  }
  const unsigned chapters = output_.file().nb_chapters;
  if (chapters > 0) report_.say("  " + counted(chapters, "chapter") + ": retime");
  report_.facts()["chapters"] = chapters;
  warn_of_matroska_extras(input, count_of(TrackKind::video, parts_) > 0, report_);
}

void Conversion::run() {
  const ReadBack read_back(output_.file(), origins_);
  const Input& first = parts_.front().source->input();
  output_.begin(first.is_mp4() && mp4_index_is_first(first.path()));
  for (const AVStream* track : streams(output_.file())) {
    if (kind_of(*track) == TrackKind::cover) {
      Packet cover = packet_of(payload(origins_[track->index].track->attached_pic));
      cover->time_base = track->time_base;
      cover->pts = cover->dts = 0;
      output_.write(*track, std::move(cover));
    }
  }
  write_packets();
  output_.finish();
  if (wave_chunks_) wave_chunks_->add_to(file_);
  report_.end();
  for (const auto& group : audio_groups_) {
    group->conclude([&](const AudioTrack& track) -> Json& { return *track_facts_[track.output_index()]; });
  }
  read_back.compare(file_.temporary_path(), output_.container(), report_);
}

void Conversion::write_packets() {
  std::vector<Feed*> feeds;
  for (const auto& feed : packet_feeds_) feeds.push_back(feed.get());
  for (const auto& group : audio_groups_) feeds.push_back(group.get());
  for (Feed* feed : feeds) feed->start();
  report_.begin("Converting");
  while (true) {
    Feed* next = nullptr;
    Time earliest = Time::max();
    for (Feed* feed : feeds) {
      if (const auto own = feed->next_time(); own && *own < earliest) {
        earliest = *own;
        next = feed;
      }
    }
    if (next == nullptr) return;
    next->write_next();
    report_.progress(to_seconds(earliest) / to_seconds(length_));
  }
}

std::string Conversion::summary() const {
  return counted(std::ssize(origins_), "track") + ", " + time_text(length_) + " (was " +
         time_text(parts_.back().source->survey().length) + ")";
}

}  // namespace tsm::conform
