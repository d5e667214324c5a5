#include "conversion.h"

#include <glib.h>

#include <algorithm>

#include "common/failure.h"
#include "common/text.h"
#include "input/file_structure.h"
#include "picture/picture_track.h"
#include "sound/copied_sound.h"
#include "speed.h"
#include "subtitles/subtitle_track.h"

namespace tsm::conform {
namespace {

/// Each holds ten seconds of sound, and more than this many outrun the stretcher that feeds them.
constexpr int most_encoders_per_track = 16;

/// MP4 keeps chapters and timecodes in tracks, which the muxer makes anew.
bool is_made_anew(const AVStream& track, const Input& input) {
  const bool holds_chapters =
      input.is_mp4() && input.file().nb_chapters > 0 && track.codecpar->codec_id == AV_CODEC_ID_BIN_DATA;
  return holds_chapters || track.codecpar->codec_tag == MKTAG('t', 'm', 'c', 'd');
}

void warn_of_matroska_extras(const std::string& path, Report& report) {
  const MatroskaExtras extras = matroska_extras(path);
  if (extras.rich_chapters) {
    report.warn(
        "the chapters become one plain list: editions, nesting, order, hiding and further languages are "
        "lost");
  }
  if (extras.cropping && !libav_reads_cropping) report.warn("the cropping that the container sets is lost");
  for (const std::string& code : extras.language_variants) {
    report.warn("the language " + code + " is cut down to its three-letter code");
  }
}

}  // namespace

Conversion::Conversion(const Options& options, const Container& container, const StagedFile& file,
                       Report& report)
    : options_(options),
      file_(file),
      report_(report),
      survey_(survey_file(options.input, report)),
      input_(options.input),
      timeline_(timeline_for_film(options, input_, survey_, report)),
      output_(container, file),
      packet_tracks_(input_.file().nb_streams) {
  if (container.family == Container::Family::sound_only &&
      (count_of(TrackKind::picture) > 0 || count_of(TrackKind::sound) > 1)) {
    throw Failure(print("%s holds one sound track and no picture, and the input has more; write a .mkv file",
                        container.name));
  }
  if (container.family == Container::Family::matroska) make_room_for_hidden_frames();
  for (const AVStream* source : streams(input_.file())) plan_track(*source);

  copy_labels(input_.file(), output_.file(), timeline_);
  if (const unsigned count = input_.file().nb_chapters; count > 0)
    report.say("  " + counted(count, "chapter") + ": retime");
  if (input_.is_matroska()) warn_of_matroska_extras(options.input, report);
}

int Conversion::count_of(TrackKind kind) const {
  return static_cast<int>(std::ranges::count_if(streams(input_.file()), [&](const AVStream* track) {
    return kind_of(*track) == kind && survey_.tracks[track->index].packets > 0;
  }));
}

/// A film that was cut without re-encoding starts at the key frame before the cut, and hides the excess.
void Conversion::make_room_for_hidden_frames() {
  const TrackSurvey* earliest = nullptr;
  for (const TrackSurvey& track : survey_.tracks) {
    if (track.hidden_at_start > 0 && (earliest == nullptr || track.start < earliest->start))
      earliest = &track;
  }
  if (earliest == nullptr) return;
  timeline_.lead = -timeline_(earliest->start);
  report_.warn("an edit list hides the first " + counted(earliest->hidden_at_start, "frame") + ", which " +
               output_.container().name + " cannot do; they now show, and all else starts " +
               time_text(timeline_.lead) + " later");
}

void Conversion::plan_track(const AVStream& source) {
  if (kind_of(source) == TrackKind::data && is_made_anew(source, input_)) return;
  const TrackSetup setup{input_, source, survey_.tracks[source.index], timeline_, output_, report_};
  const bool playable = kind_of(source) == TrackKind::picture || kind_of(source) == TrackKind::sound;
  if (playable && setup.survey.packets == 0)
    return report_.warn(track_name(source) + " is left out: it is empty");
  const std::string action = add_track(setup);
  if (action.empty()) {
    const bool data = kind_of(source) == TrackKind::data;
    return report_.warn(
        track_name(source) + " is left out: " +
        (data ? "data tracks cannot be retimed" : print("%s cannot hold it", output_.container().name)));
  }
  sources_.push_back(&source);
  report_.say("  " + track_name(source) + ": " + action);
}

/// Returns what will be done, or nothing if the track has no place in the output.
std::string Conversion::add_track(const TrackSetup& setup) {
  std::unique_ptr<PacketTrack>& track = packet_tracks_[setup.source.index];
  switch (kind_of(setup.source)) {
    case TrackKind::picture:
      track = std::make_unique<PictureTrack>(setup);
      break;
    case TrackKind::sound:
      if (!CopiedSound::will_do(setup, options_.sound)) {
        const int encoders = std::min(static_cast<int>(g_get_num_processors()), most_encoders_per_track);
        const int share = (encoders - 1) / count_of(TrackKind::sound) + 1;
        return sound_tracks_.emplace_back(std::make_unique<SoundTrack>(setup, options_.sound, share))
            ->description();
      }
      track = std::make_unique<CopiedSound>(setup);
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
  return track ? track->description() : "";
}

void Conversion::run() {
  const ReadBack read_back(output_.file(), sources_);
  output_.begin(input_.is_mp4() && mp4_index_is_first(options_.input));
  for (const AVStream* track : streams(output_.file())) {
    if (kind_of(*track) == TrackKind::cover) {
      Packet cover = packet_of(payload(sources_[track->index]->attached_pic));
      cover->time_base = track->time_base;
      cover->pts = cover->dts = 0;
      output_.write(*track, std::move(cover));
    }
  }
  for (const auto& track : sound_tracks_) track->start();

  report_.begin("Converting");
  write_packets();
  for (const auto& track : packet_tracks_) {
    if (track) track->finish();
  }
  write_sound_until(Time::max());
  output_.finish();
  report_.end();
  for (const auto& track : sound_tracks_) track->finish();
  read_back.compare(file_.temporary_path(), output_.container(), report_);
}

void Conversion::write_packets() {
  if (std::ranges::all_of(packet_tracks_, [](const auto& track) { return !track; })) return;
  const bool has_picture = count_of(TrackKind::picture) > 0;
  while (Packet packet = input_.read()) {
    PacketTrack* track = packet_tracks_[packet->stream_index].get();
    if (track == nullptr) continue;
    // Subtitles may lie far from their place in the file, so they set the pace only if nothing else can.
    const bool sets_pace =
        !has_picture || kind_of(*input_.file().streams[packet->stream_index]) != TrackKind::subtitles;
    if (sets_pace && packet->pts != AV_NOPTS_VALUE) {
      const Time time = timeline_(to_time(packet->pts, packet->time_base));
      write_sound_until(time);
      report_.progress(to_seconds(time) / to_seconds(timeline_(survey_.length)));
    }
    track->write(std::move(packet));
  }
}

void Conversion::write_sound_until(Time time) {
  while (true) {
    SoundTrack* next = nullptr;
    Time earliest = time;
    for (const auto& track : sound_tracks_) {
      if (const auto own = track->next_time(); own && *own < earliest) {
        earliest = *own;
        next = track.get();
      }
    }
    if (next == nullptr) return;
    next->write_next();
    report_.progress(to_seconds(earliest) / to_seconds(timeline_(survey_.length)));
  }
}

std::string Conversion::summary() const {
  return counted(std::ssize(sources_), "track") + ", " + time_text(timeline_(survey_.length)) + " (was " +
         time_text(survey_.length) + ")";
}

}  // namespace tsm::conform
