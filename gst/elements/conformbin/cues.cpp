#include "elements/conformbin/cues.h"

#include <algorithm>
#include <utility>

#include "glue/handles.h"

namespace tsm::gst::conformbin {
namespace {

/// The muxer extends it to the next cue by itself.
constexpr GstClockTime empty_cue_duration = GST_MSECOND;
/// The film waits in memory until a cue is written, so one that shows for longer is written in parts.
constexpr GstClockTime longest_cue_part = 20 * GST_SECOND;

std::string unescaped(const std::string& markup) {
  std::string text;
  GMarkupParser parser{};
  parser.text = [](GMarkupParseContext* /*context*/, const gchar* part, gsize size, gpointer whole,
                   GError** /*error*/) { static_cast<std::string*>(whole)->append(part, size); };
  g_autoptr(GMarkupParseContext) context =
      g_markup_parse_context_new(&parser, GMarkupParseFlags{}, &text, nullptr);
  // The parser would turn a carriage return into a line feed.
  std::string document = "<text>";
  for (const char letter : markup) document += letter == '\r' ? "&#13;" : std::string(1, letter);
  document += "</text>";
  g_markup_parse_context_parse(context, document.data(), std::ssize(document), nullptr);
  return text;
}

}  // namespace

std::string MarkupReader::text_of(std::string_view markup) {
  std::string given(markup);
  if (!is_escaped_) return given;
  std::string text = unescaped(given);
  is_escaped_ = given == own(g_markup_escape_text(text.data(), std::ssize(text))).get();
  return is_escaped_ ? text : given;
}

std::string without_style_tags(const std::string& text) {
  g_autoptr(GRegex) tags = g_regex_new("</?([bius]|(font|span)( [^<>]*)?)>",
                                       static_cast<GRegexCompileFlags>(G_REGEX_CASELESS | G_REGEX_RAW),
                                       GRegexMatchFlags{}, nullptr);
  const auto plain = own(g_regex_replace_literal(tags, text.c_str(), -1, 0, "", GRegexMatchFlags{}, nullptr));
  return plain ? plain.get() : text;
}

std::vector<Cue> CueSequencer::add(Cue cue) {
  write_ended(cue.start);
  write_showing(cue.start);
  if (!has_written_ && cue.start >= written_ + 2 * empty_cue_duration) write_empty(written_);
  written_ = std::max(written_, cue.start);
  if (cue.end > written_) showing_.push_back(std::move(cue));
  return std::exchange(final_, {});
}

std::vector<Cue> CueSequencer::advance(GstClockTime time) {
  write_ended(time);
  if (!showing_.empty()) {
    if (time > written_ + longest_cue_part) write_showing(time);
  } else if (time >= written_ + 4 * empty_cue_duration) {
    if (!has_written_) write_empty(written_);
    write_empty(time - 2 * empty_cue_duration);
  }
  return std::exchange(final_, {});
}

std::vector<Cue> CueSequencer::finish() {
  write_ended(GST_CLOCK_TIME_NONE);
  // Readers cut the last cue of a track short.
  write_empty(written_);
  return std::exchange(final_, {});
}

void CueSequencer::write_ended(GstClockTime time) {
  while (!showing_.empty()) {
    const GstClockTime end = std::ranges::min(showing_, {}, &Cue::end).end;
    if (end > time) return;
    write_showing(end);
    std::erase_if(showing_, [end](const Cue& cue) { return cue.end == end; });
  }
}

void CueSequencer::write_showing(GstClockTime until) {
  if (showing_.empty() || until <= written_) return;
  std::string text;
  for (const Cue& cue : showing_) text.append(text.empty() ? "" : "\n").append(cue.text);
  final_.push_back({written_, until, std::move(text)});
  written_ = until;
  has_written_ = true;
}

void CueSequencer::write_empty(GstClockTime start) {
  written_ = start + empty_cue_duration;
  final_.push_back({start, written_, ""});
  has_written_ = true;
}

}  // namespace tsm::gst::conformbin
