// The element: its type, properties, pads and states. docs/internals/conformbin.md has the design.
#include <gst/pbutils/pbutils.h>

#include <memory>
#include <mutex>

#include "elements/conformbin/conversion.h"
#include "plugin.h"

namespace tsm::gst::conformbin {
namespace {

GstElementClass* bin_class() { return static_cast<GstElementClass*>(g_type_class_peek(GST_TYPE_BIN)); }

const Properties<Settings>& bin_properties() {
  static const Properties<Settings> table = Settings::describe();
  return table;
}

class ConformBin {
 public:
  explicit ConformBin(GstElement* bin) : bin_(bin), parsebin_(gst_element_factory_make("parsebin", nullptr)) {
    GstPad* sink_pad = add_pad("sink");
    src_pad_ = add_pad("src");
    if (parsebin_ == nullptr) return;
    gst_bin_add(GST_BIN_CAST(bin), parsebin_);
    gst_ghost_pad_set_target(GST_GHOST_PAD_CAST(sink_pad),
                             own(gst_element_get_static_pad(parsebin_, "sink")).get());
  }

  [[nodiscard]] GstPad* src_pad() const { return src_pad_; }

  void set_property(std::size_t index, const GValue* value) {
    const std::lock_guard lock(mutex_);
    bin_properties()[index].set(settings_, value);
  }

  void get_property(std::size_t index, GValue* value) {
    const auto conversion = running_conversion();
    const std::uint64_t time_saved = conversion ? conversion->time_saved() : 0;
    const std::lock_guard lock(mutex_);
    settings_.time_saved = time_saved;
    bin_properties()[index].get(settings_, value);
  }

  GstStateChangeReturn change_state(GstStateChange change) {
    const bool starts = change == GST_STATE_CHANGE_READY_TO_PAUSED;
    const bool stops = change == GST_STATE_CHANGE_PAUSED_TO_READY || change == GST_STATE_CHANGE_READY_TO_NULL;
    if (starts && !start()) return GST_STATE_CHANGE_FAILURE;
    if (stops && conversion_) conversion_->stop();
    const GstStateChangeReturn result = bin_class()->change_state(bin_, change);
    if (stops) finish();
    return result;
  }

  /// The muxer would answer in bytes, or not at all.
  bool src_query(GstQuery* query) const {
    GstFormat format = GST_FORMAT_UNDEFINED;
    switch (GST_QUERY_TYPE(query)) {
      case GST_QUERY_POSITION:
        gst_query_parse_position(query, &format, nullptr);
        return answer(format, query, &Conversion::position, gst_query_set_position);
      case GST_QUERY_DURATION:
        gst_query_parse_duration(query, &format, nullptr);
        return answer(format, query, &Conversion::duration, gst_query_set_duration);
      case GST_QUERY_SEEKING:
        gst_query_parse_seeking(query, &format, nullptr, nullptr, nullptr);
        gst_query_set_seeking(query, format, FALSE, -1, -1);
        return true;
      default:
        return gst_pad_query_default(src_pad_, GST_OBJECT_CAST(bin_), query) != FALSE;
    }
  }

 private:
  GstPad* add_pad(const char* name) {
    GstPad* pad = gst_ghost_pad_new_no_target_from_template(name, gst_element_get_pad_template(bin_, name));
    gst_element_add_pad(bin_, pad);
    return pad;
  }

  bool start() {
    finish();
    std::unique_lock lock(mutex_);
    conversion_ = std::make_shared<Conversion>(bin_, src_pad_, settings_);
    lock.unlock();
    return conversion_->start(parsebin_);
  }

  void finish() {
    std::unique_lock lock(mutex_);
    const auto finished = std::exchange(conversion_, nullptr);
    lock.unlock();
    if (finished) finished->remove_elements();
  }

  [[nodiscard]] std::shared_ptr<const Conversion> running_conversion() const {
    const std::lock_guard lock(mutex_);
    return conversion_;
  }

  bool answer(GstFormat format, GstQuery* query, GstClockTime (Conversion::*ask)() const,
              void (*set)(GstQuery*, GstFormat, gint64)) const {
    const auto conversion = running_conversion();
    const GstClockTime time =
        conversion && format == GST_FORMAT_TIME ? (*conversion.*ask)() : GST_CLOCK_TIME_NONE;
    if (is_valid(time)) set(query, format, static_cast<gint64>(time));
    return is_valid(time);
  }

  GstElement* bin_;
  GstElement* parsebin_;
  GstPad* src_pad_ = nullptr;
  mutable std::mutex mutex_;
  Settings settings_;
  /// Only state changes replace it, and they do so under the lock.
  std::shared_ptr<Conversion> conversion_;
};

struct BinInstance {
  GstBin parent;
  ConformBin* object;
};

ConformBin& bin_of(gpointer instance) { return *static_cast<BinInstance*>(instance)->object; }

void init_bin_class(gpointer new_class, gpointer /*data*/) {
  auto* object_class = static_cast<GObjectClass*>(new_class);
  object_class->set_property = [](GObject* instance, guint id, const GValue* value, GParamSpec* /*spec*/) {
    bin_of(instance).set_property(id - 1, value);
  };
  object_class->get_property = [](GObject* instance, guint id, GValue* value, GParamSpec* /*spec*/) {
    bin_of(instance).get_property(id - 1, value);
  };
  object_class->finalize = [](GObject* instance) {
    delete &bin_of(instance);
    G_OBJECT_CLASS(bin_class())->finalize(instance);
  };
  guint id = 0;
  for (GParamSpec* spec : bin_properties().specs()) g_object_class_install_property(object_class, ++id, spec);

  auto* element_class = static_cast<GstElementClass*>(new_class);
  element_class->change_state = [](GstElement* instance, GstStateChange change) {
    return bin_of(instance).change_state(change);
  };
  gst_element_class_set_static_metadata(
      element_class, "Film converter", "Generic/Bin/Converter",
      "Changes the speed or frame rate of a whole film, from container to container", "The gst-tsm project");
  gst_element_class_add_pad_template(
      element_class, gst_pad_template_new("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_CAPS_ANY));
  gst_element_class_add_pad_template(element_class,
                                     gst_pad_template_new("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_CAPS_ANY));
}

void init_bin(GTypeInstance* instance, gpointer /*its_class*/) {
  auto* self = reinterpret_cast<BinInstance*>(instance);
  self->object = new ConformBin(GST_ELEMENT_CAST(instance));
  gst_pad_set_query_function(self->object->src_pad(),
                             [](GstPad* /*pad*/, GstObject* parent, GstQuery* query) -> gboolean {
                               return bin_of(parent).src_query(query);
                             });
  gst_pad_set_event_function(self->object->src_pad(),
                             [](GstPad* pad, GstObject* parent, GstEvent* event) -> gboolean {
                               if (GST_EVENT_TYPE(event) != GST_EVENT_SEEK)
                                 return gst_pad_event_default(pad, parent, event);
                               gst_event_unref(event);
                               return FALSE;
                             });
}

}  // namespace
}  // namespace tsm::gst::conformbin

namespace tsm::gst {

bool register_conformbin(GstPlugin* plugin) {
  gst_pb_utils_init();
  const GType type = g_type_register_static_simple(
      GST_TYPE_BIN, "GstTsmConformBin", sizeof(GstBinClass), conformbin::init_bin_class,
      sizeof(conformbin::BinInstance), conformbin::init_bin, GTypeFlags{});
  return gst_element_register(plugin, "conformbin", GST_RANK_NONE, type) != FALSE;
}

}  // namespace tsm::gst
