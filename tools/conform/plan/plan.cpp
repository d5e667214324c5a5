#include "plan/plan.h"

#include <algorithm>

#include "common/failure.h"
#include "common/text.h"
#include "input/file_structure.h"
#include "plan/audio_plan.h"
#include "plan/labels.h"
#include "plan/mixes.h"
#include "plan/subtitle_plan.h"
#include "subtitles/subtitle_file.h"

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

constexpr const char* all_cut = "the delay or the time map cuts all of it";

/// Why no output can have the track, or nothing.
std::string lack_of(const TrackSetup& setup) {
  const TrackKind kind = kind_of(setup.source);
  if (kind == TrackKind::data) return "data tracks cannot be retimed";
  if ((kind == TrackKind::video || kind == TrackKind::audio) && setup.survey.packets == 0)
    return "it is empty";
  if (kind == TrackKind::audio && is_all_cut(setup)) return all_cut;
  return is_second_view(setup.source, setup.file.input())
             ? "it is the second view for stereo 3D, which FFmpeg cannot write"
             : "";
}

void warn_of_matroska_extras(const Input& input, bool with_video, Notes& notes) {
  if (!input.is_matroska()) return;
  const MatroskaExtras extras = matroska_extras(input.path());
  if (extras.rich_chapters) {
    notes.warn(
        "the chapters become one plain list: editions, nesting, order, hiding and further languages are "
        "lost");
  }
  if (extras.cropping && with_video && !libav_reads_cropping)
    notes.warn("the cropping that the container sets is lost");
  for (const std::string& code : extras.language_variants) {
    notes.warn("the language " + code + " is cut down to its three-letter code");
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

void check_tracks_fit(std::span<const Part> parts, const Container& container) {
  const int video = count_of(TrackKind::video, parts);
  const int audio = count_of(TrackKind::audio, parts);
  if (video + audio + count_of(TrackKind::subtitles, parts) == 0)
    throw Failure("the choice of tracks leaves nothing to convert");
  container.check_tracks(video, audio);
}

/// A film that was cut without re-encoding starts at the key frame before the cut, and hides the excess.
void make_room_for_hidden_frames(std::vector<Part>& parts, FilePlan& file) {
  Time lead{};
  std::int64_t frames = 0;
  for (const Part& part : parts) {
    for (const int index : part.tracks) {
      const TrackSurvey& track = part.source->survey().tracks[index];
      if (track.video.hidden_at_start == 0 || -part.timeline(track.start) <= lead) continue;
      lead = -part.timeline(track.start);
      frames = track.video.hidden_at_start;
    }
  }
  if (frames == 0) return;
  for (Part& part : parts) part.timeline.lead = lead;
  if (!parts[0].source->input().is_mp4()) return;
  file.notes.warn("an edit list hides the first " + counted(frames, "frame") + ", which " +
                  file.container->name + " cannot do; they now show, and all else starts " + time_text(lead) +
                  " later");
}

/// Gives the track a treatment, and returns its header. Returns nothing if it has no place in the container.
std::optional<TrackHeader> choose_treatment(const TrackSetup& setup, TrackPlan& track) {
  const TrackKind kind = kind_of(setup.source);
  if (kind == TrackKind::cover || kind == TrackKind::attachment) {
    track.treatment = AttachmentCopy{};
    return attachment_header(setup.source, setup.container);
  }
  TrackHeader header;
  copy_track_labels(*track.part, setup.source, setup.container, header);
  if (kind == TrackKind::video) {
    const VideoPlan& video = track.treatment.emplace<VideoPlan>(plan_video(setup, header));
    track.span = span_of_video(video, setup.survey.video, setup.timeline);
  } else if (kind == TrackKind::audio) {
    plan_audio(setup, track, header);
  } else if (const std::optional<SubtitlePlan> subtitles = plan_subtitles(setup, header)) {
    track.treatment = *subtitles;
  } else {
    return std::nullopt;
  }
  return header;
}

void plan_track(TrackPlan& track, FilePlan& file) {
  const TrackSetup setup{*track.part->source, *track.source,   track.survey(),
                         track.timeline(),    *file.container, file.notes};
  std::string reason = lack_of(setup);
  std::optional<TrackHeader> header = reason.empty() ? choose_treatment(setup, track) : std::nullopt;
  if (!header) {
    if (reason.empty()) reason = print("%s cannot hold it", file.container->name);
    file.notes.warn(track_name(setup.source) + " is left out: " + reason);
    track.treatment = LeftOut{reason};
    return;
  }
  if (track.part != file.parts.front()) header->disposition &= ~AV_DISPOSITION_DEFAULT;
  track.output = static_cast<int>(file.header.tracks.size());
  file.header.tracks.push_back(std::move(*header));
}

void plan_tracks(const std::shared_ptr<const Part>& part, FilePlan& file) {
  const Input& input = part->source->input();
  std::vector<const AVStream*> tracks(streams(input.file()).begin(), streams(input.file()).end());
  // The video must lead where frames are wrapped, and a DVD's tracks are numbered as they happen to appear.
  if (file.container->frame_wrapped || listed(input.file().iformat->name, "mpeg"))
    std::ranges::stable_sort(tracks, {}, [](const AVStream* track) { return kind_of(*track); });
  const auto is_alike = [&](const auto& other) { return other->source == part->source; };
  for (const AVStream* source : tracks) {
    // An input may be split into several parts. A track that none of them takes is listed with the first.
    auto owner = std::ranges::find_if(file.parts, [&](const auto& other) {
      return is_alike(other) && std::ranges::count(other->tracks, source->index) > 0;
    });
    const bool wanted = owner != file.parts.end();
    if (!wanted) owner = std::ranges::find_if(file.parts, is_alike);
    if (*owner != part || needs_no_mention(*source, input)) continue;
    TrackPlan& track = file.tracks.emplace_back(TrackPlan{part, source});
    if (wanted) plan_track(track, file);
  }
}

void check_something_is_left(const FilePlan& file) {
  const auto plays = [](const TrackPlan& track) {
    return track.output && track.as<AttachmentCopy>() == nullptr;
  };
  if (std::ranges::any_of(file.tracks, plays)) return;
  for (const TrackPlan& track : file.tracks) {
    if (const LeftOut* left_out = track.as<LeftOut>(); left_out != nullptr && left_out->reason == all_cut) {
      throw Failure("the delay or the time map cuts all of " + track_name(*track.source) + ", which is " +
                    time_text(track.survey().shown_end) + " long, and leaves nothing to write");
    }
  }
  throw Failure(print("none of the tracks can go into %s", file.container->name));
}

/// All audio begins and ends with the video.
void wrap_audio_in_frames(FilePlan& file) {
  const TrackPlan& track = *std::ranges::find(file.tracks, std::optional(0), &TrackPlan::output);
  const auto& video = std::get<VideoPlan>(track.treatment);
  const TimeSpan span{track.span.start,
                      track.span.start + to_time(video.frames, av_inv_q(to_rational(video.new_rate)))};
  file.audio_span = span;
  for (TrackPlan& audio : file.tracks) {
    if (audio.as<AudioPlan>() != nullptr) audio.span = span;
  }
}

/// Only PCM has a size that is known beforehand. The verifier checks the rest.
void check_size(const FilePlan& file) {
  const std::uint64_t limit = file.container->largest_size;
  double bytes = 0;
  for (const TrackPlan& track : file.tracks) {
    const AudioPlan* audio = track.as<AudioPlan>();
    if (audio == nullptr) continue;
    const AudioFormat& format = audio->encoding.format;
    bytes += to_seconds(track.span.end - track.span.start) * format.sample_rate * format.channels *
             av_get_exact_bits_per_sample(audio->encoding.codec->id) / 8;
  }
  if (limit == 0 || bytes <= static_cast<double>(limit)) return;
  throw Failure(
      print("%s holds at most %.1f GB, and this audio needs %.1f GB; write a .wav, .w64, .caf or .flac file",
            file.container->name, static_cast<double>(limit) / 1e9, bytes / 1e9));
}

void plan_labels(FilePlan& file) {
  const Part& first = *file.parts.front();
  Provenance provenance{first.source->input(), std::nullopt};
  copy_film_labels(first, file.header);
  const auto encoded = std::ranges::find_if(file.tracks, [&](const TrackPlan& track) {
    return track.as<AudioPlan>() != nullptr && track.part->source == first.source;
  });
  if (encoded != file.tracks.end()) {
    const Encoding& encoding = encoded->audio().encoding;
    const int sample_rate = encoding.format.sample_rate;
    correct_audio_tags(
        file.header.tags,
        provenance.audio.emplace(WaveChange{
            encoded->timeline(), decodable_audio(*first.source, encoded->source->index).format.sample_rate,
            sample_rate, encoding.bits, has_drop_frame_timecode(provenance.input.path()),
            start_by_video_timecode(*encoded->part, sample_rate)}));
  }
  file.container->complete(file.header, provenance, file.notes);
  const bool has_video = std::ranges::any_of(
      file.tracks, [](const TrackPlan& track) { return track.as<VideoPlan>() != nullptr; });
  warn_of_matroska_extras(provenance.input, has_video, file.notes);
}

FilePlan plan_file(Request request) {
  FilePlan file;
  file.path = std::move(request.path);
  file.container = &Container::of(file.path);
  check_tracks_fit(request.parts, *file.container);
  if (!file.container->hides_frames) make_room_for_hidden_frames(request.parts, file);
  for (Part& part : request.parts) {
    file.length = std::max(file.length, part.timeline(part.source->survey().length));
    file.parts.push_back(std::make_shared<const Part>(std::move(part)));
  }
  for (const auto& part : file.parts) plan_tracks(part, file);
  check_something_is_left(file);
  if (file.container->frame_wrapped) wrap_audio_in_frames(file);
  check_size(file);
  plan_labels(file);
  const Part& last = *file.parts.back();
  file.sidecars = retimed_sidecars(last.source->input().path(), file.path, last.timeline, file.notes);
  return file;
}

/// The inputs of a mix are laid side by side from their first samples, whatever their timecodes say.
void warn_of_different_starts(std::vector<FilePlan>& files) {
  const std::string first = files.front().header.tags.get("time_reference");
  for (FilePlan& file : files) {
    const std::string own = file.header.tags.get("time_reference");
    if (first.empty() || own.empty() || own == first) continue;
    file.notes.warn(
        "its timecode differs from that of the first input, but the two are stretched as if they began "
        "together");
  }
}

}  // namespace

Plan make_plan(std::vector<Request> requests) {
  Plan plan;
  for (Request& request : requests) plan.files.push_back(plan_file(std::move(request)));
  warn_of_different_starts(plan.files);
  plan.mixes = plan_mixes(plan.files);
  return plan;
}

}  // namespace tsm::conform
