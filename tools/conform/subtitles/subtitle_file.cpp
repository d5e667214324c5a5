#include "subtitles/subtitle_file.h"

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>

#include "common/failure.h"
#include "common/text.h"
#include "subtitles/blu_ray_subtitles.h"
#include "subtitles/dvd_subtitles.h"
#include "subtitles/subtitle_text.h"

namespace tsm::conform {
namespace {

namespace fs = std::filesystem;

/// A film's dialogue is 0.1 MB; ASS with drawings and fonts in it reaches some tens.
constexpr std::uintmax_t largest_text_megabytes = 128;
/// Blu-ray subtitles are some tens of MB, and some hundreds where they move.
constexpr std::uintmax_t largest_bitmap_megabytes = 1024;

/// The name of a subtitle format that is not retimed, or null.
const char* unsupported_format(const std::string& path) {
  constexpr std::array<std::pair<const char*, const char*>, 6> formats{{{"ttml ttml2 dfxp itt", "TTML"},
                                                                        {"stl", "STL"},
                                                                        {"scc", "SCC"},
                                                                        {"mcc", "MCC"},
                                                                        {"smi sami", "SAMI"},
                                                                        {"sbv", "SubViewer"}}};
  const std::string extension = extension_of(path);
  for (const auto& [extensions, name] : formats) {
    if (listed(extension, extensions)) return name;
  }
  if (extension != "xml") return nullptr;
  std::string head(4096, '\0');
  std::ifstream(path, std::ios::binary).read(head.data(), std::ssize(head));
  return head.find("/ttml") != std::string::npos || head.find("/ttaf1") != std::string::npos ? "TTML"
                                                                                             : nullptr;
}

bool is_dvd_pair(const std::string& path) { return listed(extension_of(path), "idx sub"); }

/// The name with this extension, in the case that its own has.
std::string with_extension(const std::string& path, std::string extension) {
  if (path.back() < 'a')
    std::ranges::transform(extension, extension.begin(), [](char letter) { return letter - 'a' + 'A'; });
  return fs::path(path).replace_extension(extension);
}

std::string bytes_of(const std::string& path) {
  const std::uintmax_t megabytes =
      listed(extension_of(path), "sub sup") ? largest_bitmap_megabytes : largest_text_megabytes;
  std::error_code error;
  const std::uintmax_t size = fs::file_size(path, error);
  if (!error && size > megabytes << 20U)
    throw Failure(print("it is larger than %ju MB, the limit for such subtitles", megabytes));
  std::string bytes(error ? 0 : size, '\0');
  if (error || !std::ifstream(path, std::ios::binary).read(bytes.data(), std::ssize(bytes)))
    throw Failure("it cannot be read");
  return bytes;
}

std::vector<SideFile> retimed_dvd_pair(const std::string& input, const std::string& output,
                                       const Timeline& timeline) {
  std::vector<SideFile> pair;
  for (const char* extension : {"idx", "sub"}) {
    const std::string path = with_extension(input, extension);
    if (std::error_code ignored; !fs::is_regular_file(path, ignored)) {
      throw Failure("DVD subtitles are two files, and there is no " + in_quotes(path) +
                    (pair.empty() ? " (a .sub file of text that counts frames needs no change)" : ""));
    }
    pair.push_back({with_extension(output, extension), bytes_of(path)});
    if (same_file(path, pair.back().path)) throw Failure("the result would replace " + in_quotes(path));
  }
  retime_vobsub_files(pair[0].content, pair[1].content, timeline);
  return pair;
}

void check_format(const std::string& path) {
  if (const char* format = unsupported_format(path)) {
    throw Failure(print(
        "%s is not retimed: %s subtitles are not supported, only SRT, WebVTT, ASS, Blu-ray and DVD subtitles",
        in_quotes(path).c_str(), format));
  }
}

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
    return listed(extension_of(file.string()), "mkv webm mp4 m4v mov avi ts m2ts mts mpg vob mxf");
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

bool is_subtitle_file(const std::string& path) {
  return listed(extension_of(path), "srt vtt ass ssa sup idx sub") || unsupported_format(path) != nullptr;
}

void check_subtitle_names(const std::string& input, const std::string& output) {
  check_format(input);
  if (extension_of(input) == extension_of(output) || (is_dvd_pair(input) && is_dvd_pair(output))) return;
  throw UsageError("subtitles keep their format, so end the output's name with ." + extension_of(input));
}

std::vector<SideFile> retimed_subtitle_file(const std::string& input, const std::string& output,
                                            const Timeline& timeline, Notes& notes) {
  check_format(input);
  try {
    if (is_dvd_pair(input)) return retimed_dvd_pair(input, output, timeline);
    std::vector<SideFile> files(1, {output, ""});
    std::string complaint;
    files[0].content = extension_of(input) == "sup"
                           ? retime_sup_file(bytes_of(input), timeline)
                           : retime_subtitle_file(bytes_of(input), timeline, &complaint);
    if (!complaint.empty()) notes.warn("in " + in_quotes(input) + ", " + complaint);
    return files;
  } catch (const Failure& failure) {
    throw Failure(in_quotes(input) + " is not retimed: " + failure.what());
  }
}

std::vector<SideFile> retimed_sidecars(const std::string& input, const std::string& output,
                                       const Timeline& timeline, Notes& notes) {
  const std::vector<fs::path> files = files_beside(input, output);
  std::vector<SideFile> sidecars;
  for (const fs::path& file : files) {
    const std::string name = in_quotes(file.string());
    // It goes with its index.
    const bool second_of_pair = extension_of(file.string()) == "sub" &&
                                std::ranges::count(files, fs::path(with_extension(file, "idx"))) > 0;
    if (!is_subtitle_file(file) || second_of_pair) continue;
    const std::string suffix = file.filename().string().substr(fs::path(input).stem().string().size());
    const std::string target = fs::path(output).replace_extension().string() + suffix;
    if (same_file(target, input) ||
        std::ranges::any_of(files, [&](const fs::path& old) { return same_file(old, target); })) {
      notes.warn(
          name +
          " is not retimed: the result would replace an original; give the output another name or folder");
      continue;
    }
    try {
      std::ranges::move(retimed_subtitle_file(file, target, timeline, notes), std::back_inserter(sidecars));
      notes.say(name + ": retime into " + in_quotes(target));
    } catch (const Failure& failure) {
      notes.warn(failure.what());
    }
  }
  return sidecars;
}

}  // namespace tsm::conform
