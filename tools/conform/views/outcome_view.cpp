#include "views/outcome_view.h"

#include <array>

#include "common/text.h"

namespace tsm::conform {
namespace {

/// Empty if there was nothing to do.
std::string peaks_text(const PeakOutcome& done) {
  const std::string peaks = print("peaks of up to %+.1f dBTP", done.highest_dbtp);
  if (done.treatment == Peaks::lower && done.reduction_db > 0)
    return print("lowered by %.1f dB to make room for %s", done.reduction_db, peaks.c_str());
  if (done.seconds_limited == 0) return done.samples_over > 0 ? peaks + " left as they are" : "";
  return print("%s limited to %+.1f, by up to %.1f dB, for %.2f s (%.1f%% of the time)", peaks.c_str(),
               done.ceiling_db, done.reduction_db, done.seconds_limited,
               100 * done.seconds_limited / done.seconds_in_all);
}

void add_peak_facts(const PeakOutcome& done, Json& facts) {
  facts["treatment"] = std::array{"limit", "lower", "leave"}.at(static_cast<std::size_t>(done.treatment));
  facts["highest_dbtp"] = done.highest_dbtp;
  facts["reduction_db"] = done.reduction_db;
  facts["seconds_limited"] = done.seconds_limited;
  facts["samples_over"] = done.samples_over;
}

std::string show_repairs(const RepairCounts& repairs, Json& facts) {
  facts["clicks"] = repairs.clicks;
  facts["dropouts"] = repairs.dropouts;
  facts["seconds_repaired"] = repairs.seconds;
  return "repaired " + counted(repairs.clicks, "click") + " and " + counted(repairs.dropouts, "dropout") +
         print(", %.3f s in all", repairs.seconds);
}

std::string show_noise(const NoiseLevels& noise, Json& facts) {
  facts["removed_dbfs"] = noise.removed_db;
  facts["quiet_before_dbfs"] = noise.quiet_before_db;
  facts["quiet_after_dbfs"] = noise.quiet_after_db;
  if (!std::isfinite(noise.removed_db)) return "removed no noise";
  return print("removed noise of %.1f dBFS; the quietest tenth went from %.1f to %.1f dBFS", noise.removed_db,
               noise.quiet_before_db, noise.quiet_after_db);
}

std::string show_loudness(const Loudness& loudness, Json& facts) {
  facts["integrated_lufs"] = loudness.integrated_lufs;
  facts["range_lu"] = loudness.range_lu;
  facts["true_peak_dbtp"] = loudness.true_peak_dbtp;
  return print("%.1f LUFS, range %.1f LU, peak %+.1f dBTP", loudness.integrated_lufs, loudness.range_lu,
               loudness.true_peak_dbtp);
}

/// The tracks of a mix share one limiter, so its work is told once.
void say_peaks(const Plan& plan, std::size_t file, const FileOutcome& outcome, Report& report) {
  for (const Mix& mix : plan.mixes) {
    std::vector<std::string> numbers;
    std::string name;
    std::string text;
    for (const TrackIndex index : mix.tracks) {
      if (index.file != file) continue;
      const std::optional<PeakOutcome>& peaks = outcome.tracks[index.track].peaks;
      if (!peaks) continue;
      numbers.push_back(std::to_string(plan[index].source->index));
      name = numbers.size() == 1 ? track_name(*plan[index].source) : "tracks " + in_words(numbers);
      text = peaks_text(*peaks);
    }
    if (!text.empty()) report.say(print("  %s: %s", name.c_str(), text.c_str()));
  }
}

}  // namespace

void show_outcome(const Plan& plan, std::size_t file, const FileOutcome& outcome, Report& report) {
  std::size_t index = 0;
  for (Json& facts : report.facts()["tracks"].items()) {
    const AudioOutcome& audio = outcome.tracks[index];
    const std::string name = "  " + track_name(*plan[{file, index++}].source) + ": ";
    if (audio.repairs) report.say(name + show_repairs(*audio.repairs, facts["declick"]));
    if (audio.noise) report.say(name + show_noise(*audio.noise, facts["denoise"]));
    if (audio.peaks) add_peak_facts(*audio.peaks, facts["peaks"]);
    if (audio.before.loudness && audio.after.loudness) {
      report.say(name +
                 "loudness before: " + show_loudness(*audio.before.loudness, facts["loudness"]["before"]));
      report.say(name +
                 "loudness after: " + show_loudness(*audio.after.loudness, facts["loudness"]["after"]));
    }
  }
  say_peaks(plan, file, outcome, report);
  report.tell(outcome.notes);
}

}  // namespace tsm::conform
