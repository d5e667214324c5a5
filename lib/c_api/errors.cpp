#include "c_api/errors.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <new>

namespace tsm::c_api {
namespace {

constexpr std::string_view ellipsis = "...";

bool continues_a_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) == 0x80; }

// A part that is too long loses its middle, because a message starts with a file's name and ends with the
// cause.
char* append_within(char* out, std::string_view part, std::size_t room) {
  if (part.size() <= room) return std::ranges::copy(part, out).out;
  if (room < ellipsis.size()) return out;
  std::size_t head = (room - ellipsis.size()) / 2;
  std::size_t tail = part.size() - head;
  while (head > 0 && continues_a_character(part[head])) --head;
  while (tail < part.size() && continues_a_character(part[tail])) ++tail;
  for (const std::string_view piece : {part.substr(0, head), ellipsis, part.substr(tail)}) {
    out = std::ranges::copy(piece, out).out;
  }
  return out;
}

// The text of a number, made without allocating.
class NumberText {
 public:
  explicit NumberText(double value) noexcept {
    constexpr int digits = 10;
    char* const begin = text_.data();
    size_ = std::to_chars(begin, begin + text_.size(), value, std::chars_format::general, digits).ptr - begin;
  }
  [[nodiscard]] std::string_view view() const noexcept { return {text_.data(), size_}; }

 private:
  std::array<char, 24> text_{};
  std::size_t size_ = 0;
};

}  // namespace

tsm_status fail(tsm_error* error, tsm_status code, std::initializer_list<std::string_view> parts) noexcept {
  if (error == nullptr) return code;
  error->code = code;
  char* out = error->message;
  const char* const last = std::end(error->message) - 1;
  for (const std::string_view part : parts) out = append_within(out, part, last - out);
  *out = '\0';
  return code;
}

tsm_status fail_on_null(tsm_error* error) noexcept {
  return fail(error, TSM_ERROR_INVALID, {"a pointer that is needed is null"});
}

tsm_status fail_on_range(tsm_error* error, std::string_view name, double value, double lowest, double highest,
                         std::string_view joint_limits) noexcept {
  const NumberText refused(value);
  if (value >= lowest && value <= highest) {
    return fail(error, TSM_ERROR_INVALID,
                {"\"", name, "\" cannot be ", refused.view(), " with the other settings",
                 joint_limits.empty() ? "" : ": ", joint_limits});
  }
  const bool one_value = lowest == highest;
  return fail(error, TSM_ERROR_INVALID,
              {"\"", name, "\" must be ", one_value ? "" : NumberText(lowest).view(), one_value ? "" : " to ",
               NumberText(highest).view(), ", not ", refused.view()});
}

tsm_status fail_with_exception(tsm_error* error, tsm_status refusal) noexcept {
  try {
    throw;
  } catch (const std::bad_alloc&) {
    return fail(error, TSM_ERROR_MEMORY, {"there is not enough memory"});
  } catch (const std::exception& exception) {
    return fail(error, refusal, {exception.what()});
  } catch (...) {
    return fail(error, TSM_ERROR_INTERNAL, {"an unknown exception was thrown"});
  }
}

}  // namespace tsm::c_api
