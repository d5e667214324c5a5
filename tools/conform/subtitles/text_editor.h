#pragma once

#include <string>
#include <string_view>

namespace tsm::conform {

/// Replaces ASCII within text of any encoding, and keeps every other byte. Nothing is decoded: times are
/// ASCII in every code page, and UTF-16 and UTF-32 differ only in the width of a character.
class TextEditor {
 public:
  /// `bytes` must outlive the editor.
  explicit TextEditor(std::string_view bytes);

  /// The text after any byte-order mark, one char for each code unit. What is not ASCII is 0x80 or more.
  [[nodiscard]] std::string_view text() const { return width_ == 1 ? bytes_.substr(start_) : narrowed_; }
  /// `part` lies within text(), after all parts replaced so far.
  void replace(std::string_view part, std::string_view with);
  std::string result() &&;

 private:
  std::string_view bytes_;
  std::size_t start_ = 0;
  std::size_t width_ = 1;
  /// Which byte of a code unit holds an ASCII character.
  std::size_t low_byte_ = 0;
  std::string narrowed_;
  std::string result_;
  std::size_t copied_ = 0;
};

}  // namespace tsm::conform
