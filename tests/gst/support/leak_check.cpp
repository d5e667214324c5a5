// Built into a test program, this runs all its tests under GStreamer's leak tracer.
#include <gtest/gtest.h>

#include "gstreamer.h"

namespace tsm::testing {
namespace {

class LeakCheck final : public ::testing::Environment {
 public:
  void SetUp() override {
    g_setenv("GST_TRACERS", "leaks", FALSE);
    start_gstreamer();
    GList* tracers = gst_tracing_get_active_tracers();
    EXPECT_NE(tracers, nullptr) << "the leak tracer did not start";
    g_list_free_full(tracers, gst_object_unref);
  }

  // The tracer speaks only as GStreamer shuts down.
  void TearDown() override {
    const auto on_warning = [](const gchar* /*domain*/, GLogLevelFlags /*level*/, const gchar* text,
                               gpointer) { ADD_FAILURE() << text; };
    g_log_set_default_handler(on_warning, nullptr);
    gst_debug_set_threshold_for_name("GST_TRACER", GST_LEVEL_TRACE);
    gst_deinit();
  }
};

[[maybe_unused]] const auto* const leak_check = ::testing::AddGlobalTestEnvironment(new LeakCheck);

}  // namespace
}  // namespace tsm::testing
