// What users' pipelines depend on: the properties, and the presets.
#include <fstream>
#include <iterator>
#include <sstream>

#include "harness.h"
#include "subjects.h"

namespace tsm::testing {
namespace {

std::string value_text(const GValue* value) {
  std::ostringstream text;
  if (G_VALUE_HOLDS_DOUBLE(value)) {
    text << g_value_get_double(value);
  } else {
    text << own(gst_value_serialize(value)).get();
  }
  return text.str();
}

template <class Spec>
std::string range_text(const Spec* spec) {
  std::ostringstream text;
  text << ' ' << spec->minimum << ".." << spec->maximum;
  return text.str();
}

std::string line_for(GParamSpec* spec) {
  std::string line = std::string("  ") + spec->name + ' ' + g_type_name(spec->value_type);
  if (G_IS_PARAM_SPEC_DOUBLE(spec)) line += range_text(G_PARAM_SPEC_DOUBLE(spec));
  if (G_IS_PARAM_SPEC_UINT(spec)) line += range_text(G_PARAM_SPEC_UINT(spec));
  if (G_IS_PARAM_SPEC_UINT64(spec)) line += range_text(G_PARAM_SPEC_UINT64(spec));
  line += " default=" + value_text(g_param_spec_get_default_value(spec));
  if ((spec->flags & G_PARAM_WRITABLE) == 0) line += " read-only";
  if ((spec->flags & GST_PARAM_CONTROLLABLE) != 0) line += " controllable";
  line += '\n';
  if (G_IS_PARAM_SPEC_ENUM(spec)) {
    const GEnumClass* choices = G_PARAM_SPEC_ENUM(spec)->enum_class;
    for (const GEnumValue& choice : std::span(choices->values, choices->n_values)) {
      line += "    " + std::to_string(choice.value) + ' ' + choice.value_nick + '\n';
    }
  }
  return line;
}

Owned<GstElement> make_element(const char* name) {
  start_gstreamer();
  return own(GST_ELEMENT(gst_object_ref_sink(gst_element_factory_make(name, nullptr))));
}

std::vector<GParamSpec*> own_properties(GstElement* element) {
  guint count = 0;
  GParamSpec** listed = g_object_class_list_properties(G_OBJECT_GET_CLASS(element), &count);
  std::vector specs(listed, listed + count);
  g_free(listed);
  std::erase_if(specs, [&](const GParamSpec* spec) { return spec->owner_type != G_OBJECT_TYPE(element); });
  return specs;
}

std::string current_value(GstElement* element, const GParamSpec* spec) {
  GValue value = G_VALUE_INIT;
  g_object_get_property(G_OBJECT(element), spec->name, &value);
  std::string text = value_text(&value);
  g_value_unset(&value);
  return text;
}

constexpr std::array all_elements{"tsmstretch", "retime", "pitchshift", "denoise", "declick"};

// Lines may be added to the files in properties/. Changing or removing one breaks users' pipelines.
TEST(Interface, PropertiesAreAsPinned) {
  for (const char* name : all_elements) {
    const auto element = make_element(name);
    std::string actual = std::string(name) + ' ' + G_OBJECT_TYPE_NAME(element.get()) + ' ' +
                         gst_element_get_metadata(element.get(), GST_ELEMENT_METADATA_KLASS) + '\n';
    for (GParamSpec* spec : own_properties(element.get())) actual += line_for(spec);
    std::ifstream file(TSM_SOURCE_ROOT "/tests/gst/shared/properties/" + std::string(name) + ".txt");
    EXPECT_EQ(actual, std::string(std::istreambuf_iterator<char>(file), {}));
  }
}

TEST(Interface, PropertiesStartAtTheirDefaults) {
  for (const char* name : all_elements) {
    const auto element = make_element(name);
    for (GParamSpec* spec : own_properties(element.get())) {
      EXPECT_EQ(current_value(element.get(), spec), value_text(g_param_spec_get_default_value(spec)))
          << name << ' ' << spec->name;
    }
  }
}

// GStreamer skips what it does not understand in a preset, so each line is checked against the element.
TEST_P(EveryElement, PresetsLoadInFullAndPlay) {
  const auto any = make_element(GetParam().name);
  const std::string path =
      TSM_SOURCE_ROOT "/gst/presets/" + std::string(G_OBJECT_TYPE_NAME(any.get())) + ".prs";
  const std::unique_ptr<GKeyFile, decltype(&g_key_file_unref)> file(g_key_file_new(), g_key_file_unref);
  ASSERT_TRUE(g_key_file_load_from_file(file.get(), path.c_str(), G_KEY_FILE_NONE, nullptr));
  const auto strings = [](gchar** list) {
    std::vector<std::string> result(list, list + g_strv_length(list));
    g_strfreev(list);
    std::erase_if(result, [](const std::string& name) { return name.starts_with('_'); });
    return result;
  };

  const auto presets = strings(g_key_file_get_groups(file.get(), nullptr));
  EXPECT_GE(presets.size(), 3);
  for (const std::string& preset : presets) {
    SCOPED_TRACE(preset);
    Harness harness(working());
    ASSERT_TRUE(gst_preset_load_preset(GST_PRESET(harness.element()), preset.c_str()));
    for (const std::string& key :
         strings(g_key_file_get_keys(file.get(), preset.c_str(), nullptr, nullptr))) {
      const GParamSpec* spec = g_object_class_find_property(G_OBJECT_GET_CLASS(any.get()), key.c_str());
      ASSERT_NE(spec, nullptr) << key;
      EXPECT_EQ(current_value(harness.element(), spec),
                own(g_key_file_get_value(file.get(), preset.c_str(), key.c_str(), nullptr)).get());
    }
    EXPECT_FALSE(harness.run(speech(0.2), mono_floats).empty());
    EXPECT_EQ(harness.bus.error(), "");
  }
}

}  // namespace
}  // namespace tsm::testing
