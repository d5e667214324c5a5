#include "glue/property_specs.h"

#include <algorithm>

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

GParamSpec* enum_spec(PropertyText text, const char* type_name, std::span<const Choice> choices,
                      const char* initial) {
  GType type = g_type_from_name(type_name);
  if (type == 0) {
    // The type system keeps the table for ever; a zeroed entry ends it.
    GEnumValue* table = g_new0(GEnumValue, choices.size() + 1);
    std::ranges::transform(choices, table, [](Choice one) {
      return GEnumValue{one.value, one.description, one.name};
    });
    type = g_enum_register_static(type_name, table);
  }
  const auto named =
      std::ranges::find_if(choices, [=](Choice one) { return g_strcmp0(one.name, initial) == 0; });
  return g_param_spec_enum(text.name, text.nick, text.blurb, type,
                           (named != choices.end() ? *named : choices[0]).value, flags_for(Access::writable));
}

}  // namespace tsm::gst
