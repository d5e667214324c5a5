// Subtitle files before and after a conversion to PAL, and the encodings that people save them in.
#pragma once

#include <array>
#include <string>
#include <string_view>

#include "subtitles/subtitle_text.h"

namespace tsm::conform {

using std::literals::operator""sv;

inline const Timeline to_pal{Ratio(25, 24), {}};

struct Sample {
  std::string_view before;
  std::string_view after;
};

inline constexpr Sample srt{
    "1\n00:00:25,000 --> 01:02:30,000 X1:100\nAt 00:00:25,000 we go --> there\n\n"
    "2\n 0:01:40.5-->0:01:41\n<00:00:25.000>\n\n",
    "1\n00:00:24,000 --> 01:00:00,000 X1:100\nAt 00:00:25,000 we go --> there\n\n"
    "2\n 0:01:36.480-->0:01:36,960\n<00:00:25.000>\n\n"};
inline constexpr Sample webvtt{
    "WEBVTT 00:25.000\n\nNOTE <00:25.000>\n\nid\n00:25.000 --> 00:00:50.000 line:25%\nA <00:37.500>b "
    "<b>c</b>",
    "WEBVTT 00:25.000\n\nNOTE <00:25.000>\n\nid\n00:24.000 --> 00:00:48.000 line:25%\nA <00:36.000>b "
    "<b>c</b>"};
inline constexpr Sample ass{
    "[Script Info]\nTitle: 0:00:25.00\n[V4+ Styles]\nFormat: Start, End\n[Events]\nFormat: Layer, Style, "
    "End, Start, Text\n"
    "Comment: 0,A,0:00:50.00,0:00:25.00,x\n"
    "Dialogue: 0,A,0:00:50.00,0:00:25.00,{\\k13}a{\\kf12\\fs25}b \\k25 0:00:25.00,"
    "{\\fad(250,0)\\move(25,25,50,50,100,200)\\t(0,500,\\frz25)\\t(25,\\fs25)\\pos(25,25)}\n",
    "[Script Info]\nTitle: 0:00:25.00\n[V4+ Styles]\nFormat: Start, End\n[Events]\nFormat: Layer, Style, "
    "End, Start, Text\n"
    "Comment: 0,A,0:00:48.00,0:00:24.00,x\n"
    "Dialogue: 0,A,0:00:48.00,0:00:24.00,{\\k12}a{\\kf12\\fs25}b \\k25 0:00:25.00,"
    "{\\fad(240,0)\\move(25,25,50,50,96,192)\\t(0,480,\\frz25)\\t(25,\\fs25)\\pos(25,25)}\n"};

struct Form {
  std::string_view mark;
  std::size_t zeros_before;
  std::size_t zeros_after;
  /// Stands for each "A". In the wide forms it holds the bytes of a line end and a digit.
  std::string_view foreign_letter;
};

inline std::string saved_as(std::string_view text, const Form& form, std::string_view line_end) {
  std::string bytes(form.mark);
  for (const char& letter : text) {
    if (letter == 'A') bytes += form.foreign_letter;
    for (const char unit : letter == '\n' ? line_end : std::string_view(&letter, 1)) {
      bytes.append(form.zeros_before, '\0').append(1, unit).append(form.zeros_after, '\0');
    }
  }
  return bytes;
}

inline constexpr std::array<Form, 9> forms{{{"", 0, 0, "\xe5"},
                                            {"", 0, 0, "\x83\x5c"},
                                            {"\xef\xbb\xbf", 0, 0, "\xc3\xa5"},
                                            {"\xff\xfe", 0, 1, "\n0"},
                                            {"\xfe\xff", 1, 0, "0\n"},
                                            {"", 0, 1, "\n0"},
                                            {"", 1, 0, "0\n"},
                                            {"\xff\xfe\0\0"sv, 0, 3, "\n0\0\0"sv},
                                            {"\0\0\xfe\xff"sv, 3, 0, "\0\0\x30\n"sv}}};

}  // namespace tsm::conform
