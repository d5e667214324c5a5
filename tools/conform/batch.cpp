#include "batch.h"

#include <deque>
#include <filesystem>
#include <map>

#include "common/failure.h"
#include "common/text.h"
#include "job.h"
#include "subtitles/subtitle_file.h"

namespace tsm::conform {
namespace {

namespace fs = std::filesystem;

/// Makes the output folder, and removes it again if it stays empty.
class OutputFolder {
 public:
  explicit OutputFolder(const Options& options) {
    std::error_code error;
    if (options.dry_run || fs::is_directory(options.output_dir, error)) return;
    if (!fs::create_directories(options.output_dir, error))
      throw Failure("cannot make the folder " + in_quotes(options.output_dir) + ": " + error.message());
    made_ = options.output_dir;
  }
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;
  ~OutputFolder() {
    std::error_code ignored;
    if (!made_.empty()) fs::remove(made_, ignored);
  }

 private:
  fs::path made_;
};

std::string output_for(const std::string& input, const Options& options) {
  fs::path name = fs::path(input).filename();
  if (!options.output_format.empty() && !is_subtitle_file(input))
    name.replace_extension(options.output_format);
  return options.output_dir / name;
}

void check_outputs(const Options& options) {
  std::map<std::string, std::string> inputs;
  for (const std::string& input : options.inputs) {
    const auto [other, is_new] = inputs.emplace(output_for(input, options), input);
    if (!is_new)
      throw UsageError(in_quotes(other->second) + " and " + in_quotes(input) + " would both become " +
                       in_quotes(other->first));
  }
  // Each job checks its own input, but could replace that of another.
  for (const std::string& input : options.inputs) {
    const std::string in_folder = options.output_dir / fs::path(input).filename();
    if (inputs.contains(in_folder) && same_file(input, in_folder))
      throw Failure(in_quotes(in_folder) + " is an input, which is never replaced; name another folder");
  }
}

/// The inputs of each conversion. Subtitle files come last, as they may come along with their film.
std::vector<std::vector<std::string>> conversions_of(const Options& options) {
  std::vector<std::string> inputs = options.inputs;
  std::stable_partition(inputs.begin(), inputs.end(), std::not_fn(is_subtitle_file));
  std::vector<std::vector<std::string>> conversions;
  for (const std::string& input : inputs) {
    if (conversions.empty() || !options.together.all || is_subtitle_file(input)) conversions.emplace_back();
    conversions.back().push_back(input);
  }
  return conversions;
}

/// Returns whether it succeeded.
bool convert_reporting_failure(const std::vector<std::string>& inputs, const Options& options,
                               Report& report) {
  std::deque<Report> reports;
  std::vector<Job> jobs;
  for (const std::string& input : inputs) {
    Options& own = jobs.emplace_back(Job{options, reports.emplace_back(report.for_input(input))}).options;
    own.inputs = {input};
    own.input = input;
    own.output = output_for(input, options);
  }
  std::optional<std::string> error;
  try {
    convert(jobs);
  } catch (const std::exception& failure) {
    error = message_of(failure);
    // The failure of a mix may lie with any of its inputs.
    (inputs.size() == 1 ? reports.front() : report).fail(*error);
  }
  for (Report& own : reports) {
    if (error) own.facts()["error"] = *error;
    report.add_job(std::move(own), error ? "failed" : options.dry_run ? "planned" : "done");
  }
  return !error;
}

}  // namespace

void convert_into_folder(const Options& options, Report& report) {
  report.facts()["output_dir"] = options.output_dir;
  check_outputs(options);
  const OutputFolder folder(options);
  std::int64_t failed = 0;
  for (const std::vector<std::string>& inputs : conversions_of(options)) {
    if (report.facts()["files"].as_array().has_item(output_for(inputs.front(), options))) continue;
    if (!convert_reporting_failure(inputs, options, report)) failed += std::ssize(inputs);
    if (caught_signal() != 0) throw Failure("interrupted; the files that were finished are kept");
  }
  const std::string all = counted(std::ssize(options.inputs), "input");
  if (failed > 0) throw Failure(std::to_string(failed) + " of " + all + " could not be converted");
  report.say((options.dry_run ? "Would convert " : "Converted ") + all + " into " +
             in_quotes(options.output_dir));
}

}  // namespace tsm::conform
