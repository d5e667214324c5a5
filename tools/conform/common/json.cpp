#include "common/json.h"

#include <glib.h>

#include "common/text.h"

namespace tsm::conform {

Json::Json(std::string_view text) : scalar_("\"") {
  const g_autofree char* valid = g_utf8_make_valid(text.empty() ? "" : text.data(), std::ssize(text));
  for (const char letter : std::string_view(valid)) {
    if (letter == '"' || letter == '\\') scalar_ += '\\';
    scalar_ += g_ascii_iscntrl(letter) ? print("\\u%04x", letter) : std::string(1, letter);
  }
  scalar_ += '"';
}

Json::Json(double value) {
  if (std::isfinite(value)) scalar_ = print("%.12g", value);
}

Json Json::array() {
  Json empty;
  empty.kind_ = Kind::array;
  return empty;
}

Json& Json::operator[](const std::string& key) {
  kind_ = Kind::object;
  auto value = values_.begin();
  for (const std::string& known : keys_) {
    if (known == key) return *value;
    ++value;
  }
  keys_.push_back(key);
  return values_.emplace_back();
}

Json& Json::add(Json item) {
  kind_ = Kind::array;
  return values_.emplace_back(std::move(item));
}

std::string Json::text(std::size_t indent) const {
  if (kind_ == Kind::scalar) return scalar_;
  if (values_.empty()) return "[]";
  std::string result;
  auto key = keys_.begin();
  for (const Json& value : values_) {
    result.append(result.empty() ? "\n" : ",\n").append(indent + 2, ' ');
    if (key != keys_.end()) result.append(Json(*key++).scalar_).append(": ");
    result += value.text(indent + 2);
  }
  result.append("\n").append(indent, ' ');
  return kind_ == Kind::object ? '{' + result + '}' : '[' + result + ']';
}

}  // namespace tsm::conform
