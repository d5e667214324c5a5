#include <glib.h>
#include <unistd.h>

#include <clocale>
#include <csignal>
#include <filesystem>

#include "common/failure.h"
#include "common/text.h"
#include "match/fit.h"
#include "parts.h"
#include "speed.h"
#include "subtitles/subtitle_file.h"

namespace tsm::conform {
namespace {

constexpr int status_failed = 1;
constexpr int status_usage = 2;

void check_input(const std::string& path, const Options& options) {
  const std::string name = in_quotes(path);
  if (access(path.c_str(), R_OK) != 0) throw Failure("cannot read " + name + ": " + g_strerror(errno));
  if (g_file_test(path.c_str(), G_FILE_TEST_IS_REGULAR) == FALSE) {
    throw Failure(name + " is a folder, a pipe or a device, not a file");
  }
  for (const std::string& output : {options.output, options.match.save_map, options.match.plot}) {
    if (same_file(path, output))
      throw Failure(in_quotes(output) + " is the input itself, which is never replaced");
  }
}

/// Makes all the files appear, unless it is a dry run.
void publish(const std::vector<StagedFile*>& files, const Options& options, Report& report) {
  for (const StagedFile* file : files) report.facts()["files"].add(file->path());
  if (options.dry_run) return;
  for (StagedFile* file : files) file->sync();
  stop_if_interrupted();
  for (StagedFile* file : files) file->publish();
}

std::vector<StagedFile*> each_of(const StagedFiles& files) {
  std::vector<StagedFile*> pointers;
  for (const auto& file : files) pointers.push_back(file.get());
  return pointers;
}

void convert_subtitles(const Options& options, Report& report) {
  if (!options.match.film.empty()) {
    throw UsageError(
        "a subtitle file has no sound to match and is not muxed; give it the saved map with --time-map");
  }
  check_subtitle_names(options.input, options.output);
  const Timeline timeline = timeline_for_subtitles(options, report);
  const StagedFiles files =
      stage_subtitle_file(options.input, options.output, timeline, options.force, report);
  publish(each_of(files), options, report);
  for (const auto& file : files)
    report.say((options.dry_run ? "Would write " : "Wrote ") + in_quotes(file->path()));
}

void stage_extra(const std::string& path, const Options& options, StagedFiles& files) {
  if (path.empty()) return;
  const auto place_of = [](const std::string& name) {
    std::error_code ignored;
    return std::filesystem::weakly_canonical(std::filesystem::absolute(name, ignored), ignored);
  };
  const auto clashes = [&](const std::string& other) { return place_of(path) == place_of(other); };
  if (clashes(options.output) || (!files.empty() && clashes(files.back()->path()))) {
    throw UsageError(in_quotes(path) + " is named for two of the output, --save-map and --plot");
  }
  files.push_back(std::make_unique<StagedFile>(path, options.force));
}

void convert_film(const Options& options, Report& report) {
  const auto began = std::chrono::steady_clock::now();
  const Container& container = Container::of(options.output);
  StagedFile file(options.output, options.force);
  StagedFiles extras;
  for (const std::string& path : {options.match.save_map, options.match.plot})
    stage_extra(path, options, extras);
  const Source input(options.inputs, report);
  std::optional<Source> film;
  if (!options.match.film.empty()) film.emplace(options.match.film, report);
  auto [parts, side_files] = fit_to_film(part_of_input(options, input, container, report),
                                         film ? &*film : nullptr, container, options, report);
  if (options.match.mux) parts.insert(parts.begin(), part_of_film(*film));

  Conversion conversion(std::move(parts), container, file, options.cores, report);
  const StagedFiles sidecars =
      stage_sidecars(options.input, options.output, conversion.timeline(), options.force, report);
  if (!options.dry_run) conversion.run();
  std::vector<StagedFile*> files = each_of(sidecars);
  files.insert(files.begin(), &file);
  for (const SideFile& side : side_files) {
    StagedFile& extra = **std::ranges::find(extras, side.path, &StagedFile::path);
    extra.write(side.content);
    extra.sync();
    extra.publish();
    report.facts()["files"].add(side.path);
    report.say("  wrote " + in_quotes(side.path));
  }
  publish(files, options, report);

  std::string summary =
      (options.dry_run ? "Would write " : "Wrote ") + in_quotes(options.output) + ": " + conversion.summary();
  if (!sidecars.empty()) summary += ", " + counted(std::ssize(sidecars), "subtitle file");
  if (report.warnings() > 0) summary += ", " + counted(report.warnings(), "warning");
  if (!options.dry_run) summary += print(", in %.1f s", to_seconds(std::chrono::steady_clock::now() - began));
  report.say(summary);
}

int run(int argc, char** argv) {
  Report report;
  int status = status_failed;
  try {
    if (has_option({argv, static_cast<std::size_t>(argc)}, "--json")) report.use_json();
    const Options options = parse_options(argc, argv);
    if (options.version) return std::puts("tsm-conform " TSM_VERSION) < 0 ? status_failed : 0;
    if (options.quiet && !options.dry_run) report.be_quiet();
    report.facts()["input"] = options.input;
    report.facts()["output"] = options.output;
    for (const std::string& input : options.inputs) check_input(input, options);
    if (!options.match.film.empty()) check_input(options.match.film, options);
    report.say(in_quotes(options.input) + " to " + in_quotes(options.output));
    if (is_subtitle_file(options.input)) {
      convert_subtitles(options, report);
    } else {
      convert_film(options, report);
    }
    report.conclude(options.dry_run ? "planned" : "done");
    return 0;
  } catch (const UsageError& error) {
    report.fail(print("%s (see --help)", error.what()));
    status = status_usage;
  } catch (const std::bad_alloc&) {
    report.fail("out of memory");
  } catch (const std::exception& error) {
    report.fail(error.what());
  }
  report.conclude("failed");
  return status;
}

}  // namespace
}  // namespace tsm::conform

int main(int argc, char** argv) {
  std::setlocale(LC_CTYPE, "");
  tsm::conform::catch_signals();
  tsm::conform::capture_libav_log();
  const int status = tsm::conform::run(argc, argv);
  // Dying of the signal lets a shell stop its loop.
  if (const int signal = tsm::conform::caught_signal(); signal != 0 && status != 0) {
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  }
  return status;
}
