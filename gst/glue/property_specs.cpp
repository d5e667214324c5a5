#include "glue/property_specs.h"

namespace tsm::gst {
namespace {

GParamFlags flags_for(Access access) {
  int flags = G_PARAM_READABLE | G_PARAM_STATIC_STRINGS;
  if (access != Access::read_only) flags |= G_PARAM_WRITABLE | GST_PARAM_MUTABLE_PLAYING;
  if (access == Access::controllable) flags |= GST_PARAM_CONTROLLABLE;
  return static_cast<GParamFlags>(flags);
}

}  // namespace

GParamSpec* bool_spec(PropertyText text, bool initial, Access access) {
  return g_param_spec_boolean(text.name, text.nick, text.blurb, initial, flags_for(access));
}

GParamSpec* uint_spec(PropertyText text, unsigned least, unsigned most, unsigned initial, Access access) {
  return g_param_spec_uint(text.name, text.nick, text.blurb, least, most, initial, flags_for(access));
}

GParamSpec* uint64_spec(PropertyText text, std::uint64_t least, std::uint64_t most, std::uint64_t initial,
                        Access access) {
  return g_param_spec_uint64(text.name, text.nick, text.blurb, least, most, initial, flags_for(access));
}

GParamSpec* double_spec(PropertyText text, double least, double most, double initial, Access access) {
  return g_param_spec_double(text.name, text.nick, text.blurb, least, most, initial, flags_for(access));
}

GParamSpec* string_spec(PropertyText text) {
  return g_param_spec_string(text.name, text.nick, text.blurb, nullptr, flags_for(Access::writable));
}

GParamSpec* frame_rate_spec(PropertyText text) {
  return gst_param_spec_fraction(text.name, text.nick, text.blurb, 0, 1, G_MAXINT, 1, 0, 1,
                                 flags_for(Access::writable));
}

GParamSpec* enum_spec(PropertyText text, const char* type_name, std::initializer_list<EnumChoice> choices,
                      const char* initial) {
  // The type system keeps the table for ever; a zeroed entry ends it.
  GEnumValue* table = g_new0(GEnumValue, choices.size() + 1);
  int initial_value = choices.begin()->entry.value;
  GEnumValue* next = table;
  for (const EnumChoice& choice : choices) {
    *next++ = choice.entry;
    if (g_strcmp0(choice.entry.value_nick, initial) == 0) initial_value = choice.entry.value;
  }
  return g_param_spec_enum(text.name, text.nick, text.blurb, g_enum_register_static(type_name, table),
                           initial_value, flags_for(Access::writable));
}

}  // namespace tsm::gst
