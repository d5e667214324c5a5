#include "subtitles/subtitle_text.h"

#include <algorithm>
#include <utility>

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

void retime_inline_stamps(std::string_view text, const Timeline& timeline, TextEditor& editor,
                          Time input_origin = {}, Time output_origin = {}) {
  while (take_until(text, "<"), !text.empty()) {
    const auto stamp = Stamp::read(text);
    if (stamp && text.substr(stamp->text.size()).starts_with('>')) {
      editor.replace(stamp->text, stamp->spell(timeline(input_origin + stamp->time) - output_origin, 3, '.'));
    }
  }
}

class FileRetimer {
 public:
  FileRetimer(std::string_view bytes, const Timeline& timeline) : editor_(bytes), timeline_(timeline) {}

  std::string run(std::string* complaint) && {
    for (std::string_view rest = editor_.text(); !rest.empty(); previous_line_ = line_) {
      line_ = take_line(rest);
      ++line_number_;
      read_line(line_.substr(0, line_.find_first_of("\r\n")));
    }
    if (unreadable_ > 0 && (complaint == nullptr || unreadable_ >= readable_))
      throw Failure(first_complaint_);
    if (kind_ == Kind::unknown) throw Failure("it has no SRT, WebVTT or ASS times");
    if (unreadable_ > 0) {
      *complaint =
          first_complaint_ +
          (unreadable_ > 1 ? "; it and " + counted(unreadable_ - 1, "more such line") + " keep their times"
                           : "; it stays as it is");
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
    } else if (in_cut_cue_) {
      editor_.replace(line_, "");
      in_cue_ = in_cut_cue_ = !trimmed(whole_line).empty();
      line_ = {};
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
      retime_cue(*start, *end);
      return true;
    }
    // A cue's own text may have an arrow too, but then it has words before it or no times.
    const auto arrow = line.find("-->");
    const bool has_words =
        std::ranges::any_of(line.substr(0, arrow), [](char c) { return c >= 'A' && c <= 'z'; });
    if (arrow != nowhere && has_clock_time(line) && !(has_words && in_cue_)) complain(line);
    return false;
  }

  void retime_cue(const Stamp& start, const Stamp& end) {
    ++readable_;
    const std::optional<TimeSpan> shown = timeline_.shown({start.time, end.time});
    std::string_view name = trimmed(previous_line_);
    const std::string_view number = take_digits(name);
    const bool numbered = name.empty() && !number.empty() && number.size() < 10;
    in_cut_cue_ = !shown;
    if (!shown) {
      // WebVTT names a cue by any text on the line before.
      const bool named =
          kind_ == Kind::webvtt && !in_cue_ && !trimmed(previous_line_).empty() && line_number_ > 2;
      if (numbered || named) editor_.replace(previous_line_, "");
      editor_.replace(std::exchange(line_, {}), "");
      ++cues_cut_;
      return;
    }
    if (numbered && cues_cut_ > 0 && kind_ != Kind::webvtt)
      editor_.replace(number, std::to_string(std::max(std::stoi(std::string(number)) - cues_cut_, 1)));
    const char point = kind_ == Kind::webvtt ? '.' : ',';
    editor_.replace(start.text, start.spell(shown->start, 3, point));
    editor_.replace(end.text, end.spell(shown->end, 3, point));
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

  void retime_ass_line(std::string_view fields, bool is_dialogue) {
    std::optional<Stamp> start;
    std::optional<Stamp> end;
    for (int field = 0; field <= std::max(start_field_, end_field_); ++field) {
      const std::string_view text = trimmed(take_until(fields, ","));
      if (field != start_field_ && field != end_field_) continue;
      const auto& stamp = (field == start_field_ ? start : end) = Stamp::read(text);
      if (!stamp || stamp->text != text) return is_dialogue ? complain(text) : void();
    }
    if (!start || !end) return complain(line_);
    ++readable_;
    const std::optional<TimeSpan> shown = timeline_.shown({start->time, end->time});
    if (!shown) return editor_.replace(line_, "");
    if (end_field_ < start_field_) editor_.replace(end->text, end->spell(shown->end, 2, '.'));
    editor_.replace(start->text, start->spell(shown->start, 2, '.'));
    if (end_field_ > start_field_) editor_.replace(end->text, end->spell(shown->end, 2, '.'));
    retime_ass_effects(fields, start->time, timeline_, editor_);
  }

  void complain(std::string_view text) {
    if (unreadable_++ > 0) return;
    std::string excerpt(text.substr(0, 60));
    std::ranges::replace_if(
        excerpt, [](unsigned char letter) { return letter < ' ' || letter >= 0x80; }, '?');
    first_complaint_ =
        print("line %d has a time that cannot be read: %s", line_number_, in_quotes(excerpt).c_str());
  }

  TextEditor editor_;
  const Timeline& timeline_;
  Kind kind_ = Kind::unknown;
  int line_number_ = 0;
  /// With their ends, or empty once they are taken out.
  std::string_view line_;
  std::string_view previous_line_;
  int readable_ = 0;
  int unreadable_ = 0;
  std::string first_complaint_;
  int cues_cut_ = 0;
  bool in_cue_ = false;
  bool in_cut_cue_ = false;
  bool in_events_ = false;
  int start_field_ = 1;
  int end_field_ = 2;
};

}  // namespace

std::string retime_subtitle_file(std::string_view bytes, const Timeline& timeline, std::string* complaint) {
  return FileRetimer(bytes, timeline).run(complaint);
}

std::string retime_ass_event(std::string_view event, Time start, const Timeline& timeline) {
  TextEditor editor(event);
  retime_ass_effects(editor.text(), start, timeline, editor);
  return std::move(editor).result();
}

std::string retime_webvtt_cue(std::string_view cue, const Timeline& timeline, Time input_origin,
                              Time output_origin) {
  TextEditor editor(cue);
  retime_inline_stamps(editor.text(), timeline, editor, input_origin, output_origin);
  return std::move(editor).result();
}

}  // namespace tsm::conform
