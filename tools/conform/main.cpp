#include <glib.h>
#include <unistd.h>

#include <clocale>
#include <csignal>

#include "common/failure.h"
#include "common/text.h"
#include "conversion.h"
#include "speed.h"
#include "subtitles/subtitle_file.h"

namespace tsm::conform {
namespace {

constexpr int status_failed = 1;
constexpr int status_usage = 2;

void check_files(const Options& options) {
  const std::string name = in_quotes(options.input);
  if (access(options.input.c_str(), R_OK) != 0)
    throw Failure("cannot read " + name + ": " + g_strerror(errno));
  if (g_file_test(options.input.c_str(), G_FILE_TEST_IS_REGULAR) == FALSE) {
    throw Failure(name + " is a folder, a pipe or a device, not a file");
  }
  if (same_file(options.input, options.output)) {
    throw Failure(in_quotes(options.output) + " is the input itself, which is never replaced");
  }
}

void convert_subtitles(const Options& options, Report& report) {
  if (extension_of(options.input) != extension_of(options.output)) {
    throw UsageError("subtitles keep their format, so end the output's name with ." +
                     extension_of(options.input));
  }
  StagedFile file(options.output, options.force);
  file.write(retimed_subtitle_file(options.input, timeline_for_subtitles(options, report)));
  file.sync();
  stop_if_interrupted();
  file.publish();
  report.say("Wrote " + in_quotes(options.output));
}

void convert_film(const Options& options, Report& report) {
  const auto began = std::chrono::steady_clock::now();
  const Container& container = Container::of(options.output);
  StagedFile file(options.output, options.force);
  Conversion conversion(options, container, file, report);
  const auto sidecars =
      stage_sidecars(options.input, options.output, conversion.timeline(), options.force, report);
  conversion.run();

  file.sync();
  for (const auto& sidecar : sidecars) sidecar->sync();
  stop_if_interrupted();
  file.publish();
  for (const auto& sidecar : sidecars) sidecar->publish();

  std::string summary = "Wrote " + in_quotes(options.output) + ": " + conversion.summary();
  if (!sidecars.empty()) summary += ", " + counted(std::ssize(sidecars), "subtitle file");
  if (report.warnings() > 0) summary += ", " + counted(report.warnings(), "warning");
  report.say(summary + print(", in %.1f s", to_seconds(std::chrono::steady_clock::now() - began)));
}

int run(int argc, char** argv) {
  Report report;
  try {
    const Options options = parse_options(argc, argv);
    if (options.version) {
      report.say("tsm-conform " TSM_VERSION);
      return 0;
    }
    if (options.quiet) report.be_quiet();
    check_files(options);
    if (is_subtitle_file(options.input)) {
      convert_subtitles(options, report);
    } else {
      convert_film(options, report);
    }
    return 0;
  } catch (const UsageError& error) {
    report.fail(print("%s (see --help)", error.what()));
    return status_usage;
  } catch (const std::bad_alloc&) {
    report.fail("out of memory");
  } catch (const std::exception& error) {
    report.fail(error.what());
  }
  return status_failed;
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
