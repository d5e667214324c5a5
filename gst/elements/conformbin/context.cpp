#include "elements/conformbin/context.h"

#include <gst/pbutils/pbutils.h>

#include <array>

namespace tsm::gst::conformbin {
namespace {

Owned<GstElement> sunk(GstElement* floating) {
  return own(floating != nullptr ? GST_ELEMENT_CAST(gst_object_ref_sink(floating)) : nullptr);
}

Owned<GstElement> make_best(GstElementFactoryListType type, const GstCaps* caps) {
  GList* all = gst_element_factory_list_get_elements(type, GST_RANK_MARGINAL);
  GList* fitting = g_list_sort(gst_element_factory_list_filter(all, caps, GST_PAD_SINK, FALSE),
                               gst_plugin_feature_rank_compare_func);
  Owned<GstElement> element;
  for (const GList* next = fitting; next != nullptr && !element; next = next->next) {
    element = sunk(gst_element_factory_create(GST_ELEMENT_FACTORY_CAST(next->data), nullptr));
    if (!element) continue;
    // A hardware decoder fails here when its device is absent.
    const bool opens = gst_element_set_state(element.get(), GST_STATE_READY) != GST_STATE_CHANGE_FAILURE;
    gst_element_set_state(element.get(), GST_STATE_NULL);
    if (!opens || !own(gst_element_get_static_pad(element.get(), "src"))) element.reset();
  }
  gst_plugin_feature_list_free(fitting);
  gst_plugin_feature_list_free(all);
  return element;
}

/// The element keeps the pad alive.
GstPad* pad_of(GstElement* element, const char* name) {
  GstPad* pad = gst_element_get_static_pad(element, name);
  if (pad == nullptr) {
    throw Failure(GST_LIBRARY_ERROR_SETTINGS,
                  "A filter or an encoder must have one sink pad and one source pad");
  }
  gst_object_unref(pad);
  return pad;
}

}  // namespace

std::string print(const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const auto text = own(g_strdup_vprintf(format, arguments));
  va_end(arguments);
  return text.get();
}

void Context::warn(const std::string& text, GstStreamError code) const {
  gst_element_message_full(bin_, GST_MESSAGE_WARNING, GST_STREAM_ERROR, code,
                           g_utf8_make_valid(text.c_str(), -1), nullptr, __FILE__, GST_FUNCTION, __LINE__);
}

void Context::fail(const Failure& failure) {
  if (backlog.stopped()) return;
  backlog.stop();
  gst_element_message_full(bin_, GST_MESSAGE_ERROR, failure.domain, failure.code,
                           g_utf8_make_valid(failure.what(), -1), nullptr, __FILE__, GST_FUNCTION, __LINE__);
}

void Context::stop() {
  const std::lock_guard lock(building_);
  backlog.stop();
}

void Context::report_missing(const std::string& factory) const {
  gst_element_post_message(bin_, gst_missing_element_message_new(bin_, factory.c_str()));
  throw Failure(GST_CORE_ERROR_MISSING_PLUGIN,
                "Missing element '" + factory + "' - check your GStreamer installation.");
}

Owned<GstElement> Context::make(const std::string& factory) const {
  auto element = make_if_installed(factory);
  if (!element) report_missing(factory);
  return element;
}

Owned<GstElement> Context::parse(const char* property, const std::string& description) const {
  g_autoptr(GstParseContext) context = gst_parse_context_new();
  g_autoptr(GError) error = nullptr;
  // The syntax has no place for caps at either end of a description, unless elements surround them.
  const bool is_chain =
      description.find('!') != std::string::npos || description.find('/') < description.find_first_of(" =");
  const std::string whole = is_chain ? "identity ! " + description + " ! identity" : description;
  auto element = sunk(gst_parse_bin_from_description_full(
      whole.c_str(), TRUE, context,
      static_cast<GstParseFlags>(GST_PARSE_FLAG_FATAL_ERRORS | GST_PARSE_FLAG_NO_SINGLE_ELEMENT_BINS),
      &error));
  if (element && error == nullptr) return element;
  g_auto(GStrv) missing = gst_parse_context_get_missing_elements(context);
  if (missing != nullptr && g_error_matches(error, GST_PARSE_ERROR, GST_PARSE_ERROR_NO_SUCH_ELEMENT) != FALSE)
    report_missing(missing[0]);
  throw Failure(GST_LIBRARY_ERROR_SETTINGS, print("Cannot use %s=\"%s\": %s", property, description.c_str(),
                                                  error != nullptr ? error->message : "it names no element"));
}

GstElement* Context::add(Owned<GstElement> element) {
  GstElement* added = elements_.emplace_back(std::move(element)).get();
  // Each track has its own instance of the user's elements, and a description may give them all one name.
  const auto name = own(gst_element_get_name(added));
  if (own(gst_bin_get_by_name(GST_BIN_CAST(bin_), name.get())))
    gst_element_set_name(added, print("%s-%zu", name.get(), elements_.size()).c_str());
  if (gst_bin_add(GST_BIN_CAST(bin_), added) == FALSE || gst_element_sync_state_with_parent(added) == FALSE)
    throw Failure(GST_CORE_ERROR_STATE_CHANGE, print("Cannot start %s", name.get()));
  return added;
}

GstPad* Context::append(GstPad* end, Owned<GstElement> element) {
  GstElement* added = add(std::move(element));
  link(end, pad_of(added, "sink"));
  return pad_of(added, "src");
}

GstPad* Context::append(GstPad* end, std::initializer_list<const char*> factories) {
  for (const char* factory : factories) end = append(end, make(factory));
  return end;
}

void Context::link(GstPad* source, GstPad* sink) {
  if (gst_pad_link_full(source, sink, GST_PAD_LINK_CHECK_TEMPLATE_CAPS) == GST_PAD_LINK_OK) return;
  throw Failure(GST_CORE_ERROR_NEGOTIATION,
                print("Cannot link %s to %s", GST_OBJECT_NAME(GST_PAD_PARENT(source)),
                      GST_OBJECT_NAME(GST_PAD_PARENT(sink))));
}

void Context::remove_elements() {
  for (const auto& element : elements_) gst_element_set_state(element.get(), GST_STATE_NULL);
  for (const auto& element : elements_) {
    if (GST_ELEMENT_PARENT(element.get()) == bin_) gst_bin_remove(GST_BIN_CAST(bin_), element.get());
  }
  elements_.clear();
}

bool gstreamer_is_before(guint minor) {
  std::array<guint, 4> version{};
  gst_version(&version[0], &version[1], &version[2], &version[3]);
  return version[1] < minor;
}

Owned<GstElement> make_if_installed(const std::string& factory) {
  return sunk(gst_element_factory_make(factory.c_str(), nullptr));
}

Owned<GstElement> make_decoder(const GstCaps* caps) {
  return make_best(GST_ELEMENT_FACTORY_TYPE_DECODER, caps);
}

Owned<GstElement> make_parser(const GstCaps* caps) {
  return make_best(GST_ELEMENT_FACTORY_TYPE_PARSER, caps);
}

Owned<GstCaps> caps_of_pad(GstElement* element, const char* pad) {
  return own(gst_pad_query_caps(pad_of(element, pad), nullptr));
}

}  // namespace tsm::gst::conformbin
