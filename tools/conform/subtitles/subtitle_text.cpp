#include "subtitles/subtitle_text.h"

#include <algorithm>

#include "common/failure.h"
#include "common/text.h"
#include "subtitles/ass_effects.h"
#include "subtitles/stamp.h"

namespace tsm::conform {
namespace {

constexpr auto nowhere = std::string_view::npos;

/// Takes off what comes before the first of `separators`, and that separator.
std::string_view take_until(std::string_view& text, std::string_view separators) {
  const std::string_view part = text.substr(0, text.find_first_of(separators));
  text.remove_prefix(std::min(part.size() + 1, text.size()));
  return part;
}

/// Also drops what is not ASCII: no-break spaces, direction marks, and the byte-order marks of joined files.
std::string_view without_indent(std::string_view line) {
  const auto is_blank = [](unsigned char letter) { return letter <= ' ' || letter >= 0x80; };
  return line.substr(std::ranges::find_if_not(line, is_blank) - line.begin());
}

bool has_clock_time(std::string_view line) {
  const auto is_digit = [](char letter) { return letter >= '0' && letter <= '9'; };
  for (std::size_t at = 1; at + 1 < line.size(); ++at) {
    if ((line[at] == ':' || line[at] == '.') && is_digit(line[at - 1]) && is_digit(line[at + 1])) return true;
  }
  return false;
}

void retime_inline_stamps(std::string_view text, const Timeline& timeline, TextEditor& editor) {
  while (take_until(text, "<"), !text.empty()) {
    const auto stamp = Stamp::read(text);
    if (stamp && text.substr(stamp->text.size()).starts_with('>')) {
      editor.replace(stamp->text, stamp->spell(timeline(stamp->time), 3, '.'));
    }
  }
}

class FileRetimer {
 public:
  FileRetimer(std::string_view bytes, const Timeline& timeline) : editor_(bytes), timeline_(timeline) {}

  std::string run() && {
    std::string_view rest = editor_.text();
    while (!rest.empty()) {
      const std::string_view line = rest.substr(0, rest.find_first_of("\r\n"));
      rest.remove_prefix(line.size());
      // The longest is what a Windows line end becomes when it is converted twice.
      rest.remove_prefix(rest.starts_with("\r\r\n") ? 3
                         : rest.starts_with("\r\n") ? 2
                         : rest.empty()             ? 0
                                                    : 1);
      ++line_number_;
      read_line(line);
    }
    if (kind_ == Kind::unknown) {
      throw Failure("it has no SRT, WebVTT or ASS times");
    }
    return std::move(editor_).result();
  }

 private:
  enum class Kind { unknown, srt, webvtt, ass };

  void read_line(std::string_view whole_line) {
    const std::string_view line = trimmed(without_indent(whole_line));
    if (kind_ == Kind::unknown) {
      const std::string lower = lower_case(line.substr(0, 16));
      if (lower.starts_with("webvtt")) kind_ = Kind::webvtt;
      if (lower == "[script info]" || lower == "[events]" || lower.starts_with("dialogue:"))
        kind_ = Kind::ass;
    }
    if (kind_ == Kind::ass) return read_ass_line(line);
    if (retime_cue_timing(line)) {
      in_cue_ = true;
      if (kind_ == Kind::unknown) kind_ = Kind::srt;
    } else if (whole_line.empty()) {
      in_cue_ = false;
    } else if (kind_ == Kind::webvtt && in_cue_) {
      retime_inline_stamps(line, timeline_, editor_);
    }
  }

  /// SRT and WebVTT: a start, an arrow and an end. Returns false for any other line.
  bool retime_cue_timing(std::string_view line) {
    const auto start = Stamp::read(line);
    std::optional<Stamp> end;
    if (start) {
      // Editors turn the arrow's hyphens into dashes, or lose one.
      std::string_view rest = without_indent(line.substr(start->text.size()));
      while (rest.starts_with('-')) rest = without_indent(rest.substr(1));
      if (rest.starts_with('>')) end = Stamp::read(without_indent(rest.substr(1)));
    }
    // "02, 500" would keep its milliseconds unscaled.
    if (start && end &&
        line.substr(end->text.data() + end->text.size() - line.data()).find_first_of(",.:") != 0) {
      for (const Stamp& stamp : {*start, *end}) {
        editor_.replace(stamp.text, stamp.spell(timeline_(stamp.time), 3, kind_ == Kind::webvtt ? '.' : ','));
      }
      return true;
    }
    // A cue's own text may have an arrow too, but then it has words before it or no times.
    const auto arrow = line.find("-->");
    const bool has_words =
        std::ranges::any_of(line.substr(0, arrow), [](char c) { return c >= 'A' && c <= 'z'; });
    if (arrow != nowhere && has_clock_time(line) && !(has_words && in_cue_)) fail(line);
    return false;
  }

  void read_ass_line(std::string_view line) {
    if (line.starts_with('[') && line.ends_with(']')) {
      in_events_ = lower_case(line) == "[events]";
      return;
    }
    std::string_view fields = line;
    const std::string key = lower_case(take_until(fields, ":").substr(0, 16));
    if (in_events_ && key == "format") read_ass_format(fields);
    if (key == "dialogue" || (in_events_ && listed(key, "comment picture sound movie command"))) {
      retime_ass_line(fields, key == "dialogue");
    }
  }

  void read_ass_format(std::string_view names) {
    for (int field = 0; !names.empty(); ++field) {
      const std::string name = lower_case(trimmed(take_until(names, ",")));
      if (name == "start") start_field_ = field;
      if (name == "end") end_field_ = field;
    }
  }

  void retime_ass_line(std::string_view fields, bool shown) {
    Time start{};
    for (int field = 0; field <= std::max(start_field_, end_field_); ++field) {
      const std::string_view text = trimmed(take_until(fields, ","));
      if (field != start_field_ && field != end_field_) continue;
      const auto stamp = Stamp::read(text);
      if (!stamp || stamp->text != text) return shown ? fail(text) : void();
      editor_.replace(text, stamp->spell(timeline_(stamp->time), 2, '.'));
      if (field == start_field_) start = stamp->time;
    }
    retime_ass_effects(fields, start, timeline_, editor_);
  }

  [[noreturn]] void fail(std::string_view text) const {
    std::string excerpt(text.substr(0, 60));
    std::ranges::replace_if(
        excerpt, [](unsigned char letter) { return letter < ' ' || letter >= 0x80; }, '?');
    throw Failure(
        print("line %d has a time that cannot be read: %s", line_number_, in_quotes(excerpt).c_str()));
  }

  TextEditor editor_;
  const Timeline& timeline_;
  Kind kind_ = Kind::unknown;
  int line_number_ = 0;
  bool in_cue_ = false;
  bool in_events_ = false;
  int start_field_ = 1;
  int end_field_ = 2;
};

}  // namespace

std::string retime_subtitle_file(std::string_view bytes, const Timeline& timeline) {
  return FileRetimer(bytes, timeline).run();
}

std::string retime_ass_event(std::string_view event, Time start, const Timeline& timeline) {
  TextEditor editor(event);
  retime_ass_effects(editor.text(), start, timeline, editor);
  return std::move(editor).result();
}

std::string retime_webvtt_cue(std::string_view cue, const Timeline& timeline) {
  TextEditor editor(cue);
  retime_inline_stamps(editor.text(), timeline, editor);
  return std::move(editor).result();
}

}  // namespace tsm::conform
