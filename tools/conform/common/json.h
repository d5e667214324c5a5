#pragma once

#include <algorithm>
#include <concepts>
#include <list>
#include <string>
#include <string_view>

namespace tsm::conform {

/// A JSON value to be written. It is null until it is given a value, a member or an item.
class Json {
 public:
  Json() = default;
  /// Bytes that are not UTF-8 become the replacement character.
  Json(std::string_view text);
  Json(const std::string& text) : Json(std::string_view(text)) {}
  Json(const char* text) : Json(std::string_view(text)) {}
  Json(bool value) : scalar_(value ? "true" : "false") {}
  /// Null if it is not finite.
  Json(double value);
  template <std::integral Number>
  Json(Number value) : scalar_(std::to_string(value)) {}
  static Json array();

  /// A member of an object, which is added if it is new. References stay valid.
  Json& operator[](const std::string& key);
  /// Adds an item to an array.
  Json& add(Json item);
  Json& add() { return add(Json()); }
  /// Makes a null value an empty array.
  Json& as_array() {
    kind_ = Kind::array;
    return *this;
  }
  [[nodiscard]] bool has_item(const Json& scalar) const {
    return std::ranges::count(values_, scalar.scalar_, &Json::scalar_) > 0;
  }
  [[nodiscard]] std::list<Json>& items() { return values_; }

  [[nodiscard]] std::string text(std::size_t indent = 0) const;

 private:
  enum class Kind { scalar, array, object };

  Kind kind_ = Kind::scalar;
  std::string scalar_ = "null";
  /// One for each of an object's values.
  std::list<std::string> keys_;
  std::list<Json> values_;
};

}  // namespace tsm::conform
