#include "views/plan_view.h"

#include <algorithm>

#include "common/frame_rate.h"
#include "common/text.h"
#include "input/track_choice.h"
#include "plan/encoding_choice.h"

namespace tsm::conform {
namespace {

std::string video_action(const VideoPlan& video, const TrackPlan& track) {
  const SourceVideo& source = track.survey().video;
  return "copy " + counted(video.frames, "frame") + (source.pulldown ? " without their pulldown" : "") +
         (source.packed_b_frames ? ", unpacking the B-frames" : "") + ", at " +
         frame_rate_text(video.new_rate) + (video.steady ? " fps" : " fps on average");
}

std::string audio_action(const AudioPlan& audio, const Part& part) {
  const AudioSettings& settings = part.audio;
  std::string action;
  if (settings.declick) action += "declick, ";
  if (settings.denoise) action += print("denoise by up to %g dB, ", settings.denoise->reduction_db);
  if (!part.timeline.steady() || part.timeline.tempo != Ratio()) {
    action += settings.pitch_follows_speed ? "resample so that the pitch follows, " : "stretch, ";
    if (!settings.pitch_follows_speed && settings.semitones == 0) action += "keep the pitch, ";
  }
  if (settings.semitones != 0) action += print("shift by %+g semitones, ", settings.semitones);
  return action + "encode as " + describe(audio.encoding);
}

std::string action_of(const TrackPlan& track) {
  if (!track.output) return "leave out";
  if (const auto* video = track.as<VideoPlan>()) return video_action(*video, track);
  if (const auto* audio = track.as<AudioPlan>()) return audio_action(*audio, *track.part);
  const auto* subtitles = track.as<SubtitlePlan>();
  if (subtitles == nullptr) return "copy";
  return subtitles->converted_to ? print("retime, convert to %s", avcodec_get_name(*subtitles->converted_to))
                                 : "retime";
}

void add_header_facts(const TrackHeader& track, int number, const AVStream& source, Json& facts) {
  const AVCodecParameters& codec = *track.codec;
  facts["track"] = number;
  facts["codec"] =
      codec.codec_id == source.codecpar->codec_id ? codec_name(source) : avcodec_get_name(codec.codec_id);
  for (const char* key : {"language", "title"}) {
    if (const std::string text = track.tags.get(key); !text.empty()) facts[key] = text;
  }
  if (codec.codec_type != AVMEDIA_TYPE_AUDIO) return;
  facts["channels"] = codec.ch_layout.nb_channels;
  facts["sample_rate"] = codec.sample_rate;
  if (codec.bit_rate > 0 && !is_lossless(codec.codec_id)) facts["bit_rate"] = codec.bit_rate;
}

Json facts_of_track(const TrackPlan& track, const FilePlan& file) {
  const AVStream& source = *track.source;
  Json facts;
  facts["kind"] = kind_name(kind_of(source));
  facts["input"]["file"] = track.part->source->input().path();
  add_header_facts(TrackHeader::of(source), source.index, source, facts["input"]);
  if (const auto& audio = track.survey().audio) facts["input"]["channels"] = audio->format.channels;
  facts["action"] = action_of(track);
  facts["output"] = Json();
  if (track.output)
    add_header_facts(file.header.tracks[*track.output], *track.output, source, facts["output"]);
  return facts;
}

/// For a track that shares its mix with others: those of its own file, and the names of the other files.
void add_mix_facts(const Plan& plan, TrackIndex index, Json& facts) {
  for (const Mix& mix : plan.mixes) {
    if (mix.tracks.size() == 1 || std::ranges::count(mix.tracks, index) == 0) continue;
    std::optional<std::size_t> last_file;
    for (const TrackIndex other : mix.tracks) {
      if (other.file == index.file) {
        facts["together"].add(plan[other].source->index);
      } else if (std::exchange(last_file, other.file) != other.file) {
        facts["together_with"].add(plan[other].part->source->input().path());
      }
    }
  }
}

void say_mixes(const Plan& plan, std::size_t file, Report& report) {
  for (const Mix& mix : plan.mixes) {
    std::vector<std::string> numbers;
    for (const TrackIndex index : mix.tracks) {
      if (index.file == file) numbers.push_back(std::to_string(plan[index].source->index));
    }
    if (numbers.empty() || mix.tracks.size() == 1) continue;
    report.say(
        (numbers.size() == 1 ? "  track " : "  tracks ") + in_words(numbers) +
        (numbers.size() < mix.tracks.size() ? ": treat together with the other inputs" : ": treat together") +
        ", as one mix");
  }
}

}  // namespace

void show_plan(const Plan& plan, std::size_t file, Report& report) {
  const FilePlan& planned = plan.files[file];
  const Source* source = planned.parts.front()->source;
  const bool several_sources = source != planned.parts.back()->source;
  for (std::size_t index = 0; index < planned.tracks.size(); ++index) {
    const TrackPlan& track = planned.tracks[index];
    if (several_sources && (std::exchange(source, track.part->source) != track.part->source || index == 0))
      report.say("  From " + in_quotes(source->input().path()) + ":");
    // A track that cannot be written has a warning in its place.
    if (const LeftOut* left_out = track.as<LeftOut>(); left_out == nullptr || left_out->reason.empty())
      report.say("  " + track_name(*track.source) + ": " + action_of(track));
    add_mix_facts(plan, {file, index}, report.facts()["tracks"].add(facts_of_track(track, planned)));
  }
  say_mixes(plan, file, report);
  const std::int64_t chapters = std::ssize(planned.header.chapters);
  if (chapters > 0) report.say("  " + counted(chapters, "chapter") + ": retime");
  report.facts()["chapters"] = chapters;
  report.facts()["input_seconds"] = to_seconds(planned.parts.back()->source->survey().length);
  report.facts()["output_seconds"] = to_seconds(planned.length);
  report.tell(planned.notes);
}

std::string summary_of(const FilePlan& file) {
  return counted(std::ssize(file.header.tracks), "track") + ", " + time_text(file.length) + " (was " +
         time_text(file.parts.back()->source->survey().length) + ")" +
         (file.sidecars.empty() ? "" : ", " + counted(std::ssize(file.sidecars), "subtitle file"));
}

}  // namespace tsm::conform
