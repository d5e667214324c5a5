#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <initializer_list>
#include <span>
#include <string>
#include <type_traits>

#include "tsm_private/choices.h"

// Descriptions of properties, and their values as C++ types.
namespace tsm::gst {

struct Fraction {
  int numerator = 0;
  int denominator = 1;

  [[nodiscard]] bool is_set() const { return numerator != 0; }
  [[nodiscard]] Ratio ratio() const { return {numerator, denominator}; }
  friend bool operator==(Fraction, Fraction) = default;
};

struct PropertyText {
  const char* name;
  const char* nick;
  const char* blurb;
};

enum class Access { writable, controllable, read_only };

GParamSpec* bool_spec(PropertyText text, bool initial, Access access = Access::writable);
GParamSpec* uint_spec(PropertyText text, unsigned least, unsigned most, unsigned initial,
                      Access access = Access::writable);
GParamSpec* uint64_spec(PropertyText text, std::uint64_t least, std::uint64_t most, std::uint64_t initial,
                        Access access = Access::writable);
GParamSpec* double_spec(PropertyText text, double least, double most, double initial,
                        Access access = Access::writable);
/// The empty string stands for NULL, which is the default.
GParamSpec* string_spec(PropertyText text);
/// 0/1, the default, means that it is not set.
GParamSpec* frame_rate_spec(PropertyText text);
/// Registers the enum as `type_name`, unless that exists. The first choice is the default unless `initial`
/// names a nick.
GParamSpec* enum_spec(PropertyText text, const char* type_name, std::span<const Choice> choices,
                      const char* initial = nullptr);
inline GParamSpec* enum_spec(PropertyText text, const char* type_name,
                             std::initializer_list<Choice> choices) {
  return enum_spec(text, type_name, std::span(choices.begin(), choices.size()));
}

inline void store(GValue* to, bool value) { g_value_set_boolean(to, value); }
inline void store(GValue* to, unsigned value) { g_value_set_uint(to, value); }
inline void store(GValue* to, std::uint64_t value) { g_value_set_uint64(to, value); }
inline void store(GValue* to, double value) { g_value_set_double(to, value); }
inline void store(GValue* to, Fraction value) {
  gst_value_set_fraction(to, value.numerator, value.denominator);
}
inline void store(GValue* to, const std::string& value) {
  g_value_set_string(to, value.empty() ? nullptr : value.c_str());
}
template <class Enum, class = std::enable_if_t<std::is_enum_v<Enum>>>
void store(GValue* to, Enum value) {
  g_value_set_enum(to, static_cast<int>(value));
}

inline void load(const GValue* from, bool& value) { value = g_value_get_boolean(from); }
inline void load(const GValue* from, unsigned& value) { value = g_value_get_uint(from); }
inline void load(const GValue* from, std::uint64_t& value) { value = g_value_get_uint64(from); }
inline void load(const GValue* from, double& value) { value = g_value_get_double(from); }
inline void load(const GValue* from, Fraction& value) {
  value = {gst_value_get_fraction_numerator(from), gst_value_get_fraction_denominator(from)};
}
inline void load(const GValue* from, std::string& value) {
  const char* text = g_value_get_string(from);
  value = text != nullptr ? text : "";
}
template <class Enum, class = std::enable_if_t<std::is_enum_v<Enum>>>
void load(const GValue* from, Enum& value) {
  value = static_cast<Enum>(g_value_get_enum(from));
}

}  // namespace tsm::gst
