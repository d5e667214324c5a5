#include "subtitles/text_editor.h"

#include <algorithm>
#include <array>

namespace tsm::conform {
namespace {

using namespace std::string_view_literals;

struct UnitLayout {
  std::string_view mark;
  std::size_t width;
  std::size_t low_byte;
};

/// UTF-32 comes first, as its mark begins like UTF-16's.
constexpr std::array<UnitLayout, 5> unit_layouts{{{"\xff\xfe\0\0"sv, 4, 0},
                                                  {"\0\0\xfe\xff"sv, 4, 3},
                                                  {"\xff\xfe", 2, 0},
                                                  {"\xfe\xff", 2, 1},
                                                  {"\xef\xbb\xbf", 1, 0}}};

char narrowed_unit(std::string_view unit, std::size_t low_byte) {
  const bool ascii = unit[low_byte] != 0 && std::ranges::count(unit, '\0') + 1 == std::ssize(unit);
  return ascii ? unit[low_byte] : '\x80';
}

UnitLayout layout_of(std::string_view bytes) {
  for (const UnitLayout& layout : unit_layouts) {
    if (bytes.starts_with(layout.mark)) return layout;
  }
  // Without a mark: every subtitle file begins with ASCII, whose zeros show the layout.
  for (const UnitLayout& layout : unit_layouts) {
    const auto is_ascii = [&](std::size_t unit) {
      return narrowed_unit(bytes.substr(unit * layout.width, layout.width), layout.low_byte) != '\x80';
    };
    if (bytes.size() >= 2 * layout.width && is_ascii(0) && is_ascii(1))
      return {"", layout.width, layout.low_byte};
  }
  return {"", 1, 0};
}

}  // namespace

TextEditor::TextEditor(std::string_view bytes) : bytes_(bytes) {
  const UnitLayout layout = layout_of(bytes);
  start_ = layout.mark.size();
  width_ = layout.width;
  low_byte_ = layout.low_byte;
  for (std::size_t at = start_; width_ > 1 && at + width_ <= bytes.size(); at += width_) {
    narrowed_ += narrowed_unit(bytes.substr(at, width_), low_byte_);
  }
}

void TextEditor::replace(std::string_view part, std::string_view with) {
  const std::size_t begin = start_ + (part.data() - text().data()) * width_;
  result_ += bytes_.substr(copied_, begin - copied_);
  for (const char letter : with)
    result_.append(low_byte_, '\0').append(1, letter).append(width_ - low_byte_ - 1, '\0');
  copied_ = begin + part.size() * width_;
}

std::string TextEditor::result() && { return std::move(result_ += bytes_.substr(copied_)); }

}  // namespace tsm::conform
