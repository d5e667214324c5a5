#include "input/clock.h"

#include <algorithm>

#include "common/failure.h"

namespace tsm::conform {
namespace {

using namespace std::chrono_literals;

/// A step of less than this, either way, is jitter or a lost frame.
constexpr Time least_jump = 100ms;
/// Tracks are stored up to a second apart, so by this time after one jumps, all have.
constexpr Time longest_lag = 2s;
/// An encoder's priming and padding, which may be cut at a join rather than hold the video.
constexpr Time spare_audio = 60ms;
/// For a picture whose packets state no length.
constexpr Time usual_frame = 40ms;
/// A bad day's reception has hundreds. The time to join them grows with the square of their number.
constexpr std::size_t most_epochs = 20000;

bool near_in_time(Time a, Time b) { return std::chrono::abs(a - b) <= ClockSurvey::longest_dropout; }

}  // namespace

void ClockSurvey::add(const AVPacket& packet, Role role) {
  const auto index = static_cast<std::size_t>(packet.stream_index);
  if (index >= tracks_.size()) tracks_.resize(index + 1);
  Track& track = tracks_[index];
  const std::int64_t number = track.packets++;
  const std::int64_t ticks = packet.dts != AV_NOPTS_VALUE || role == Role::video ? packet.dts : packet.pts;
  if (ticks == AV_NOPTS_VALUE) return;
  track.role = role;
  if (role == Role::video && !video_) video_ = index;

  const Time time = to_time(ticks, packet.time_base);
  const Time length = to_time(packet.duration, packet.time_base);
  Time shown = packet.pts == AV_NOPTS_VALUE ? time : to_time(packet.pts, packet.time_base);
  if (!near_in_time(shown, time)) shown = time;
  const std::size_t epoch = role == Role::other ? current_ : epoch_for(track, time);
  if (track.runs.empty() || track.runs.back().epoch != epoch ||
      (role == Role::other &&
       (time < track.runs.back().latest - longest_lag || !near_in_time(time, track.runs.back().latest)))) {
    track.runs.push_back({number, epoch, {shown, shown}, time, length});
  }
  Run& run = track.runs.back();
  run.span = {std::min(run.span.start, shown), std::max(run.span.end, shown + length)};
  run.latest = time;
  run.length = length;
  if (role == Role::other) return;
  epochs_[epoch].clock.end = std::max(epochs_[epoch].clock.end, time);
  if (video_ == index) settle_doubt(run, longest_lag);
}

std::size_t ClockSurvey::epoch_for(Track& track, Time time) {
  if (epochs_.empty()) return open_epoch(track, time);
  const Time from_current = std::chrono::abs(time - epochs_[current_].clock.end);
  const bool fits_current = from_current <= longest_dropout;
  if (track.runs.empty()) return fits_current ? current_ : open_epoch(track, time);

  Run& run = track.runs.back();
  const Time step = time - run.latest - run.length;
  const bool forward = time > run.latest - least_jump;
  if (run.epoch != current_) {
    if (forward && step <= least_jump) return run.epoch;
    if (fits_current && (!forward || from_current < step)) return current_;
  }
  if (forward && (step <= longest_dropout || near_in_time(time, epochs_[run.epoch].clock.end)))
    return run.epoch;

  if (track.runs.size() > 1 && run.span.end - run.span.start < longest_lag) {
    const Run& before = track.runs[track.runs.size() - 2];
    if (!before.stray && time > before.latest && near_in_time(time, before.latest)) {
      run.stray = true;
      return current_ = before.epoch;
    }
  }
  return open_epoch(track, time);
}

std::size_t ClockSurvey::open_epoch(const Track& track, Time time) {
  if (epochs_.size() == most_epochs)
    throw Failure("the file is damaged: its clock jumps 20000 times or more");
  Epoch epoch{{time, time}};
  if (track.role == Role::audio && video_ && !track.runs.empty() && !tracks_[*video_].runs.empty() &&
      near_in_time(time, track.runs.back().latest)) {
    epoch.video_at_doubt = tracks_[*video_].runs.back().latest;
    epoch.parent = track.runs.back().epoch;
  }
  epochs_.push_back(epoch);
  return current_ = epochs_.size() - 1;
}

/// Audio that steps back while the video goes on only overlaps itself, and the clock has not jumped.
void ClockSurvey::settle_doubt(const Run& video, Time patience) {
  const Epoch epoch = epochs_[current_];
  if (!epoch.video_at_doubt || video.epoch != epoch.parent ||
      video.latest < *epoch.video_at_doubt + patience) {
    return;
  }
  for (Track& track : tracks_) {
    for (auto run = track.runs.rbegin(); run != track.runs.rend() && run->epoch == current_; ++run)
      run->epoch = epoch.parent;
  }
  current_ = epoch.parent;
}

/// The least that lets no track overlap itself, and keeps the video's frames on their grid.
Time ClockSurvey::offset_of(std::size_t epoch, Time end_so_far) const {
  std::optional<Time> for_video;
  std::optional<Time> for_audio;
  Time frame = usual_frame;
  for (const Track& track : tracks_) {
    const Run* before = nullptr;
    for (const Run& run : track.runs) {
      if (run.stray || track.role == Role::other) continue;
      if (run.epoch == epoch && before != nullptr && before->epoch < epoch) {
        auto& needed = track.role == Role::video ? for_video : for_audio;
        needed = std::max(needed.value_or(Time::min()), before->span.end + before->offset - run.span.start);
        if (track.role == Role::video && before->length > Time()) frame = before->length;
      }
      before = &run;
    }
  }
  if (!for_video) return for_audio.value_or(end_so_far - epochs_[epoch].clock.start);
  const Time excess = for_audio ? *for_audio - *for_video - spare_audio : Time();
  return *for_video + (excess > Time() ? (excess / frame + 1) * frame : Time());
}

/// The first subtitle after a jump may be read before the video that shows the jump, and the last before
/// it after.
std::size_t ClockSurvey::epoch_of_subtitles(const Track& track, std::size_t run) const {
  const Run& own = track.runs[run];
  const auto fits = [&](std::size_t epoch) {
    return epoch < epochs_.size() && own.span.start >= epochs_[epoch].clock.start - longest_dropout &&
           own.span.start <= epochs_[epoch].clock.end + longest_dropout;
  };
  const bool went_back =
      run > 0 && track.runs[run - 1].epoch == own.epoch && own.span.start < track.runs[run - 1].latest;
  if (fits(own.epoch + 1) && (went_back || !fits(own.epoch))) return own.epoch + 1;
  return !fits(own.epoch) && own.epoch > 0 && fits(own.epoch - 1) ? own.epoch - 1 : own.epoch;
}

std::optional<ClockRepair> ClockSurvey::finish() {
  if (epochs_.size() < 2) return std::nullopt;
  if (video_) settle_doubt(tracks_[*video_].runs.back(), longest_lag / 2);

  ClockRepair repair;
  std::vector<Time> offsets;
  Time end{};
  for (std::size_t epoch = 0; epoch < epochs_.size(); ++epoch) {
    offsets.push_back(epoch == 0 ? Time() : offset_of(epoch, end));
    std::optional<Time> start;
    for (Track& track : tracks_) {
      for (Run& run : track.runs) {
        if (run.epoch != epoch || run.stray || track.role == Role::other) continue;
        run.offset = offsets.back();
        start = std::max(start.value_or(Time::min()), run.span.start + run.offset);
        end = std::max(end, run.span.end + run.offset);
      }
    }
    if (epoch > 0 && start) repair.joins.push_back(*start);
  }

  for (Track& track : tracks_) {
    auto& steps = repair.steps.emplace_back();
    for (std::size_t index = 0; index < track.runs.size(); ++index) {
      Run& run = track.runs[index];
      if (track.role == Role::other) run.offset = offsets[epoch_of_subtitles(track, index)];
      if (run.stray) {
        const Run& before = track.runs[index - 1];
        run.offset = before.latest + before.length + before.offset - epochs_[run.epoch].clock.start;
      }
      steps.push_back({run.first_packet, run.offset});
    }
  }
  return repair;
}

}  // namespace tsm::conform
