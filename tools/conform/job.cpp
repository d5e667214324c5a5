#include "job.h"

#include <glib.h>

#include <deque>
#include <filesystem>
#include <map>
#include <set>

#include "common/failure.h"
#include "common/text.h"
#include "match/fit.h"
#include "parts.h"
#include "run/conversion.h"
#include "speed.h"
#include "subtitles/subtitle_file.h"
#include "verify/verify.h"
#include "views/outcome_view.h"
#include "views/plan_view.h"
#include "views/spectrogram_plot.h"

namespace tsm::conform {
namespace {

void check_input(const std::string& path, const Options& options) {
  const std::string name = in_quotes(path);
  if (const int error = read_error(path); error != 0)
    throw Failure("cannot read " + name + ": " + g_strerror(error));
  if (g_file_test(path.c_str(), G_FILE_TEST_IS_REGULAR) == FALSE)
    throw Failure(name + " is a folder, a pipe or a device, not a file");
  for (const std::string& output :
       {options.output, options.plot, options.match.save_map, options.match.plot}) {
    if (same_file(path, output))
      throw Failure(in_quotes(output) + " is the input itself, which is never replaced");
  }
}

/// The files of a run. Each is claimed before the work starts, so that a name that is taken stops the run
/// early, and all appear together at the end.
class Delivery {
 public:
  explicit Delivery(const Options& options) : options_(options) {}

  /// Does nothing for an empty name.
  void claim(const std::string& path) {
    namespace fs = std::filesystem;
    std::error_code ignored;
    // A dry run does not make the folder.
    if (path.empty() ||
        (options_.dry_run && !options_.output_dir.empty() && !fs::exists(options_.output_dir, ignored)))
      return;
    const fs::path place = fs::weakly_canonical(fs::absolute(path, ignored), ignored);
    if (!places_.insert(place).second)
      throw UsageError(in_quotes(path) + " is named for two of the files to write");
    files_.try_emplace(path, path, options_.force);
  }

  [[nodiscard]] const StagedFile& operator[](const std::string& path) const { return files_.at(path); }

  /// Marks a file that is claimed as one to publish, and adds `content` to it.
  void add(const std::string& path, std::string_view content = {}) {
    ready_.emplace_back(&files_.at(path))->write(content);
  }

  void publish() {
    for (StagedFile* file : ready_) file->sync();
    stop_if_interrupted();
    for (StagedFile* file : ready_) file->publish();
  }

 private:
  const Options& options_;
  std::set<std::filesystem::path> places_;
  std::map<std::string, StagedFile> files_;
  std::vector<StagedFile*> ready_;
};

void say_names(const Job& job) {
  job.report.say(in_quotes(job.options.input) + " to " + in_quotes(job.options.output));
}

const char* wrote(const Options& options) { return options.dry_run ? "Would write " : "Wrote "; }

void convert_subtitles(const Job& job) {
  const auto& [options, report] = job;
  if (!options.match.film.empty())
    throw UsageError(
        "a subtitle file has no audio to match and is not muxed; give it the saved map with --time-map");
  check_subtitle_names(options.input, options.output);
  SpeedChange speed = speed_for_subtitles(options);
  const std::vector<SideFile> files =
      retimed_subtitle_file(options.input, options.output, speed.timeline, speed.notes);
  show_speed(speed, report);
  Delivery delivery(options);
  for (const SideFile& file : files) {
    delivery.claim(file.path);
    if (!options.dry_run) delivery.add(file.path, file.content);
  }
  delivery.publish();
  for (const SideFile& file : files) {
    report.facts()["files"].add(file.path);
    report.say(wrote(options) + in_quotes(file.path));
  }
}

/// The inputs of a mix change speed alike: as the first one with video does, or else the longest.
const Source& pacesetter(const std::deque<Source>& inputs) {
  return *std::ranges::max_element(inputs, {}, [](const Source& input) {
    const bool has_video = std::ranges::any_of(
        input.survey().tracks, [](const TrackSurvey& track) { return track.video.rate.has_value(); });
    return has_video ? Time::max() : input.survey().length;
  });
}

/// The stages of a conversion of films or audio files, in their order.
class FilmConversion {
 public:
  explicit FilmConversion(std::span<const Job> jobs)
      : jobs_(jobs), options_(jobs.front().options), delivery_(options_) {
    for (const Job& job : jobs) {
      static_cast<void>(Container::of(job.options.output));
      delivery_.claim(job.options.output);
    }
    for (const std::string& path : {options_.match.save_map, options_.match.plot, options_.plot})
      delivery_.claim(path);
  }

  void survey() {
    for (const Job& job : jobs_) inputs_.emplace_back(job.options.inputs, job.report);
    if (!options_.match.film.empty())
      film_ = std::make_unique<Source>(options_.match.film, jobs_.front().report);
  }

  void plan() {
    std::optional<SpeedChange> speed;
    if (!options_.match.search) speed = speed_for_film(options_, pacesetter(inputs_));
    std::vector<Request> requests;
    for (std::size_t index = 0; index < jobs_.size(); ++index) {
      const auto& [options, report] = jobs_[index];
      const Container& container = Container::of(options.output);
      Part part = part_of_input(options, inputs_[index], container, report);
      if (speed) part.timeline = speed->timeline;
      if (speed && jobs_.size() == 1) show_speed(*speed, report);
      Fit fit = fit_to_film(std::move(part), film_.get(), container, options, report);
      if (options.match.mux) fit.parts.insert(fit.parts.begin(), part_of_film(*film_));
      requests.push_back({options.output, std::move(fit.parts)});
      std::ranges::move(fit.files, std::back_inserter(extras_));
    }
    plan_ = make_plan(std::move(requests));
    for (std::size_t index = 0; index < jobs_.size(); ++index) {
      if (speed && jobs_.size() > 1) {
        say_names(jobs_[index]);
        show_speed(*speed, jobs_[index].report);
      }
      for (const SideFile& sidecar : plan_.files[index].sidecars) delivery_.claim(sidecar.path);
      show_plan(plan_, index, jobs_[index].report);
    }
  }

  void run() {
    std::vector<const StagedFile*> files;
    for (const FilePlan& file : plan_.files) files.push_back(&delivery_[file.path]);
    outcomes_ = run_plan(plan_, files, options_.cores, jobs_.front().report);
    if (!options_.plot.empty())
      extras_.push_back({options_.plot, spectrogram_plot(plan_, outcomes_, options_.plot)});
  }

  void verify() {
    for (std::size_t index = 0; index < jobs_.size(); ++index) {
      const FilePlan& file = plan_.files[index];
      conform::verify(file, outcomes_[index].written, delivery_[file.path].temporary_path(),
                      outcomes_[index].notes);
      delivery_.add(file.path);
      for (const SideFile& sidecar : file.sidecars) delivery_.add(sidecar.path, sidecar.content);
    }
  }

  /// A dry run still writes the map and the plot of a match.
  void deliver() {
    for (const SideFile& extra : extras_) delivery_.add(extra.path, extra.content);
    delivery_.publish();
    for (std::size_t index = 0; index < jobs_.size(); ++index) {
      Report& report = jobs_[index].report;
      const FilePlan& file = plan_.files[index];
      if (!options_.dry_run) show_outcome(plan_, index, outcomes_[index], report);
      for (const SideFile& extra : std::exchange(extras_, {})) {
        report.facts()["files"].add(extra.path);
        report.say("  wrote " + in_quotes(extra.path));
      }
      report.facts()["files"].add(file.path);
      for (const SideFile& sidecar : file.sidecars) report.facts()["files"].add(sidecar.path);
      std::string summary = wrote(options_) + in_quotes(file.path) + ": " + summary_of(file);
      if (report.warnings() > 0) summary += ", " + counted(report.warnings(), "warning");
      if (!options_.dry_run)
        summary += print(", in %.1f s", to_seconds(std::chrono::steady_clock::now() - began_));
      report.say(summary);
    }
  }

 private:
  std::span<const Job> jobs_;
  /// All jobs agree on everything but their files.
  const Options& options_;
  std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
  Delivery delivery_;
  std::deque<Source> inputs_;
  std::unique_ptr<Source> film_;
  Plan plan_;
  /// The saved map and the plot.
  std::vector<SideFile> extras_;
  std::vector<FileOutcome> outcomes_;
};

}  // namespace

void convert(std::span<const Job> jobs) {
  // What a failed job left unsaid is no concern of this one.
  take_container_complaint();
  for (const auto& [options, report] : jobs) {
    report.facts()["input"] = options.input;
    report.facts()["output"] = options.output;
  }
  for (const auto& [options, report] : jobs) {
    for (const std::string& input : options.inputs) check_input(input, options);
    if (!options.match.film.empty()) check_input(options.match.film, options);
  }
  const Job& first = jobs.front();
  if (jobs.size() == 1) say_names(first);
  if (is_subtitle_file(first.options.input)) return convert_subtitles(first);
  FilmConversion conversion(jobs);
  conversion.survey();
  conversion.plan();
  if (!first.options.dry_run) {
    conversion.run();
    conversion.verify();
  }
  conversion.deliver();
}

}  // namespace tsm::conform
