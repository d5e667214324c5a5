#include "elements/retime/retimed_caps.h"

#include <array>

namespace tsm::gst {
namespace {

constexpr std::array rate_fields{"framerate", "max-framerate"};

/// Scales a fraction, a range of them, or a list of either. `result` is unset before and set after.
void scale_rates(const GValue* rates, Ratio factor, GValue* result) {
  if (GST_VALUE_HOLDS_LIST(rates)) {
    g_value_init(result, GST_TYPE_LIST);
    for (guint index = 0; index < gst_value_list_get_size(rates); ++index) {
      GValue item = G_VALUE_INIT;
      scale_rates(gst_value_list_get_value(rates, index), factor, &item);
      gst_value_list_append_and_take_value(result, &item);
    }
    return;
  }
  g_value_init(result, G_VALUE_TYPE(rates));
  g_value_copy(rates, result);
  if (GST_VALUE_HOLDS_FRACTION_RANGE(rates)) {
    g_auto(GValue) least = G_VALUE_INIT;
    g_auto(GValue) most = G_VALUE_INIT;
    scale_rates(gst_value_get_fraction_range_min(rates), factor, &least);
    scale_rates(gst_value_get_fraction_range_max(rates), factor, &most);
    if (gst_value_compare(&least, &most) == GST_VALUE_LESS_THAN)
      gst_value_set_fraction_range(result, &least, &most);
  } else if (GST_VALUE_HOLDS_FRACTION(rates)) {
    const int frames = gst_value_get_fraction_numerator(rates);
    const int seconds = gst_value_get_fraction_denominator(rates);
    // 0 stands for a variable rate, and the extremes for no limit.
    if (frames <= 0 || frames == G_MAXINT || seconds == G_MAXINT) return;
    const Ratio rate = Ratio(frames, seconds) * factor;
    gst_value_set_fraction(result, static_cast<int>(rate.numerator()), static_cast<int>(rate.denominator()));
  }
}

std::optional<Fraction> frame_rate_in(const GstStructure* structure, const char* field) {
  Fraction rate;
  if (!gst_structure_get_fraction(structure, field, &rate.numerator, &rate.denominator)) return std::nullopt;
  return rate;
}

template <class Edit>
Owned<GstCaps> with_rates_edited(const GstCaps* caps, Edit edit) {
  auto edited = own(gst_caps_copy(caps));
  for (guint index = 0; index < gst_caps_get_size(edited.get()); ++index) {
    GstStructure* structure = gst_caps_get_structure(edited.get(), index);
    for (const char* field : rate_fields) {
      if (gst_structure_has_field(structure, field) != FALSE) edit(structure, field);
    }
  }
  return edited;
}

Owned<GstCaps> with_rates_scaled(const GstCaps* caps, Ratio factor) {
  return with_rates_edited(caps, [factor](GstStructure* structure, const char* field) {
    GValue scaled = G_VALUE_INIT;
    scale_rates(gst_structure_get_value(structure, field), factor, &scaled);
    gst_structure_take_value(structure, field, &scaled);
  });
}

}  // namespace

Owned<GstCaps> CapsMap::output(const GstCaps* input) const {
  if (!is_variable() && !target) return with_rates_scaled(input, timeline.tempo());
  return with_rates_edited(input, [&](GstStructure* structure, const char* field) {
    // Without a source rate there is nothing to convert.
    if (!is_variable() && frame_rate_in(structure, field) == Fraction()) return;
    gst_structure_remove_field(structure, field);
    gst_structure_set(structure, "framerate", GST_TYPE_FRACTION,
                      is_variable() ? 0 : static_cast<int>(target->numerator()),
                      is_variable() ? 1 : static_cast<int>(target->denominator()), nullptr);
  });
}

Owned<GstCaps> CapsMap::input(const GstCaps* output) const {
  if (!is_variable() && !target) return with_rates_scaled(output, timeline.tempo().inverse());
  return with_rates_edited(output, gst_structure_remove_field);
}

Fraction frame_rate_of(const GstCaps* caps) {
  if (gst_caps_get_size(caps) == 0) return {};
  return frame_rate_in(gst_caps_get_structure(caps, 0), "framerate").value_or(Fraction());
}

}  // namespace tsm::gst
