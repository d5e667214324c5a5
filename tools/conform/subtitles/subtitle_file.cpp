#include "subtitles/subtitle_file.h"

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "common/failure.h"
#include "common/text.h"
#include "subtitles/subtitle_text.h"

namespace tsm::conform {
namespace {

namespace fs = std::filesystem;

/// A film's dialogue is 0.1 MB; ASS with drawings and fonts in it reaches some tens.
constexpr std::uintmax_t largest_subtitle_megabytes = 128;

bool is_named_after(const fs::path& file, const std::string& stem) {
  return file.filename().string().starts_with(stem + ".");
}

/// The files named after the film, but not those of another film whose name only begins alike, as
/// film.part2.srt is film.part2.mkv's.
std::vector<fs::path> files_beside(const fs::path& input, const fs::path& output) {
  const auto folder_of = [](const fs::path& file) {
    return file.has_parent_path() ? file.parent_path() : ".";
  };
  const std::string stem = input.stem();
  std::vector<fs::path> files;
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(folder_of(input), ignored)) {
    if (is_named_after(entry.path(), stem) && entry.is_regular_file(ignored)) {
      files.push_back(input.parent_path() / entry.path().filename());
    }
  }
  std::vector<fs::path> films;
  if (same_file(folder_of(input), folder_of(output))) films.push_back(output);
  std::ranges::copy_if(files, std::back_inserter(films), [](const fs::path& file) {
    return listed(extension_of(file.string()), "mkv webm mp4 m4v mov avi ts m2ts mpg");
  });
  for (const fs::path& film : films) {
    const std::string other = film.stem();
    if (other.size() > stem.size())
      std::erase_if(files, [&](const fs::path& file) { return is_named_after(file, other); });
  }
  std::ranges::sort(files);
  return files;
}

}  // namespace

bool is_subtitle_file(const std::string& path) { return listed(extension_of(path), "srt vtt ass ssa"); }

std::string retimed_subtitle_file(const std::string& path, const Timeline& timeline) {
  try {
    std::error_code error;
    const std::uintmax_t size = fs::file_size(path, error);
    if (!error && size > largest_subtitle_megabytes << 20U) {
      throw Failure(print("it is larger than %ju MB, the limit for subtitles", largest_subtitle_megabytes));
    }
    std::string bytes(error ? 0 : size, '\0');
    if (error || !std::ifstream(path, std::ios::binary).read(bytes.data(), std::ssize(bytes))) {
      throw Failure("it cannot be read");
    }
    return retime_subtitle_file(bytes, timeline);
  } catch (const Failure& failure) {
    throw Failure(in_quotes(path) + " is not retimed: " + failure.what());
  }
}

std::vector<std::unique_ptr<StagedFile>> stage_sidecars(const std::string& input, const std::string& output,
                                                        const Timeline& timeline, bool replace,
                                                        Report& report) {
  const std::vector<fs::path> files = files_beside(input, output);
  std::vector<std::unique_ptr<StagedFile>> staged;
  for (const fs::path& file : files) {
    const std::string name = in_quotes(file.string());
    if (listed(extension_of(file.string()), "sub idx sup smi ttml sbv")) {
      report.warn(name + " is not retimed: only SRT, WebVTT and ASS files are");
    }
    if (!is_subtitle_file(file)) continue;
    const std::string suffix = file.filename().string().substr(fs::path(input).stem().string().size());
    const std::string target = fs::path(output).replace_extension().string() + suffix;
    if (same_file(target, input) ||
        std::ranges::any_of(files, [&](const fs::path& old) { return same_file(old, target); })) {
      report.warn(
          name +
          " is not retimed: the result would replace an original; give the output another name or folder");
      continue;
    }
    std::string bytes;
    try {
      bytes = retimed_subtitle_file(file, timeline);
    } catch (const Failure& failure) {
      report.warn(failure.what());
      continue;
    }
    staged.push_back(std::make_unique<StagedFile>(target, replace));
    staged.back()->write(bytes);
    report.say("  " + name + ": retime into " + in_quotes(target));
  }
  return staged;
}

}  // namespace tsm::conform
