// What the elements do beyond their own pads, and when.
#include <gst/base/gstbasesink.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <functional>

#include "pipeline.h"

namespace tsm::testing {
namespace {

std::string with_stranger(const std::string& element) {
  return "audiotestsrc ! audio/x-raw,rate=8000 ! tee name=split ! queue name=before ! " + element +
         " name=stretch ! queue name=after ! fakesink name=near sync=true "
         "split. ! queue ! fakesink name=sibling sync=true "
         "audiotestsrc ! audio/x-raw,rate=8000 ! fakesink name=stranger sync=true";
}

bool eventually(const std::function<bool()>& condition) {
  for (int waited = 0; waited < 30000 && !condition(); ++waited) g_usleep(1000);
  return condition();
}

GstEvent* instant_seek(double rate) {
  return gst_event_new_seek(rate, GST_FORMAT_TIME, GST_SEEK_FLAG_INSTANT_RATE_CHANGE, GST_SEEK_TYPE_NONE, 0,
                            GST_SEEK_TYPE_NONE, 0);
}

bool send_to(const Pipeline& pipeline, const char* sink, GstEvent* event) {
  return gst_element_send_event(pipeline.element(sink).get(), event);
}

bool applies(const Pipeline& pipeline, double rate) {
  return eventually([&] {
    gdouble applied = 0;
    g_object_get(pipeline.element("stretch").get(), "rate", &applied, nullptr);
    return applied == rate;
  });
}

TEST(Guest, PlacesNoProbeForSeeksAndProperties) {
  for (const char* element :
       {"tsmstretch tempo=1.5", "pitchshift semitones=1", "retime tempo=2", "denoise"}) {
    Pipeline pipeline(with_stranger(element));
    ASSERT_TRUE(pipeline.set_state(GST_STATE_PLAYING));
    ASSERT_TRUE(pipeline.seek(1, 2));
    for (const char* name : {"before", "after", "near", "sibling", "stranger"}) {
      EXPECT_FALSE(pipeline.has_probes_at(name)) << element << ' ' << name;
    }
  }
}

TEST(Guest, WatchesOnlyItsOwnSourceAndLetsGo) {
  const std::vector<std::function<void(Pipeline&)>> endings{
      [](Pipeline& pipeline) { pipeline.set_state(GST_STATE_READY); },
      [](Pipeline& pipeline) {
        pipeline.relink_after("before", [&pipeline] {
          const auto stretch = pipeline.element("stretch");
          gst_bin_remove(GST_BIN(pipeline.get()), stretch.get());
          gst_element_set_state(stretch.get(), GST_STATE_NULL);
          gst_element_link(pipeline.element("before").get(), pipeline.element("after").get());
        });
      }};
  for (const auto& end : endings) {
    Pipeline pipeline(with_stranger("tsmstretch"));
    ASSERT_TRUE(pipeline.set_state(GST_STATE_PLAYING));
    ASSERT_TRUE(send_to(pipeline, "near", instant_seek(2)));
    ASSERT_TRUE(applies(pipeline, 2));
    EXPECT_TRUE(pipeline.has_probes_at("near") && pipeline.has_probes_at("sibling"));
    EXPECT_FALSE(pipeline.has_probes_at("stranger"));
    end(pipeline);
    for (const char* name : {"before", "after", "near", "sibling"}) {
      EXPECT_TRUE(eventually([&] { return !pipeline.has_probes_at(name); })) << name;
    }
  }
}

TEST(Guest, ThePropertyTurnsTheProbesOnOrOff) {
  Pipeline always(with_stranger("tsmstretch sink-probes=always"));
  ASSERT_TRUE(always.set_state(GST_STATE_PLAYING));
  EXPECT_TRUE(always.has_probes_at("near") && always.has_probes_at("sibling"));
  EXPECT_FALSE(always.has_probes_at("stranger"));
  ASSERT_TRUE(always.set_state(GST_STATE_NULL));

  Pipeline never(with_stranger("tsmstretch sink-probes=never"));
  ASSERT_TRUE(never.set_state(GST_STATE_PLAYING));
  gst_element_post_message(never.element("near").get(), gst_message_new_instant_rate_request(nullptr, 2));
  const double position = never.position();
  EXPECT_TRUE(eventually([&] { return never.position() > position + 3; }));
  EXPECT_TRUE(applies(never, 1));
  EXPECT_FALSE(never.has_probes_at("near"));
}

TEST(Guest, TakesSeeksInTheOrderOfSendingAndNotOfMaking) {
  Pipeline pipeline(with_stranger("tsmstretch"));
  ASSERT_TRUE(pipeline.set_state(GST_STATE_PLAYING));
  GstEvent* slower = instant_seek(0.5);
  ASSERT_TRUE(send_to(pipeline, "near", instant_seek(2)));
  ASSERT_TRUE(send_to(pipeline, "near", slower));
  EXPECT_TRUE(applies(pipeline, 0.5));
}

TEST(Guest, AFlushOfAnUnrelatedBranchLeavesAWaitingChange) {
  Pipeline pipeline(with_stranger("tsmstretch"));
  ASSERT_TRUE(pipeline.set_state(GST_STATE_PAUSED));
  ASSERT_TRUE(send_to(pipeline, "near", instant_seek(2)));
  ASSERT_TRUE(
      gst_element_seek_simple(pipeline.element("stranger").get(), GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 0));
  ASSERT_TRUE(pipeline.set_state(GST_STATE_PAUSED));
  ASSERT_TRUE(pipeline.set_state(GST_STATE_PLAYING));
  EXPECT_TRUE(applies(pipeline, 2));
}

// Decoders read the trick modes. A copy that a streaming thread sends again can end in a stream error.
TEST(Guest, AChangeReachesEachElementOnceAndLeavesThePadsAtAFlush) {
  Pipeline pipeline(with_stranger("tsmstretch"));
  const auto pad = own(gst_element_get_static_pad(pipeline.element("before").get(), "sink"));
  Recording seen;
  seen.attach(pad.get());
  ASSERT_TRUE(pipeline.set_state(GST_STATE_PLAYING));
  ASSERT_TRUE(send_to(pipeline, "near", instant_seek(4)));
  EXPECT_TRUE(eventually([&] { return pipeline.position() > 4; }));
  ASSERT_TRUE(pipeline.seek(0));
  EXPECT_EQ(own(gst_pad_get_sticky_event(pad.get(), GST_EVENT_INSTANT_RATE_CHANGE, 0)), nullptr);
  ASSERT_TRUE(pipeline.set_state(GST_STATE_NULL));
  EXPECT_EQ(seen.events_of(GST_EVENT_INSTANT_RATE_CHANGE).size(), 1);
}

TEST(Guest, WarnsOfNoStarvingSinkWhileThePipelineHasTimeInHand) {
  for (const double latency : {0.0, 30.0}) {
    Pipeline pipeline(
        "audiotestsrc is-live=true num-buffers=1000 ! tsmstretch name=stretch ! "
        "queue max-size-time=0 max-size-buffers=0 ! fakesink name=sink sync=true");
    if (latency > 0) gst_pipeline_set_latency(GST_PIPELINE(pipeline.get()), seconds(latency));
    ASSERT_TRUE(pipeline.set_state(GST_STATE_PLAYING));
    auto* sink = GST_BASE_SINK(pipeline.element("sink").get());
    ASSERT_TRUE(eventually([&] { return gst_base_sink_get_latency(sink) > 0; }));
    const auto made = [&] {
      gint64 position = 0;
      gst_element_query_position(pipeline.element("stretch").get(), GST_FORMAT_TIME, &position);
      return in_seconds(position);
    };
    pipeline.set("stretch", "tempo", "1.2");
    const double start = made();
    ASSERT_TRUE(eventually([&] { return made() > start + 0.4; }));
    const auto warnings = pipeline.bus.messages(GST_MESSAGE_WARNING);
    EXPECT_EQ(std::ranges::count_if(warnings, [](GstMessage* one) { return !GST_IS_BASE_SINK(one->src); }),
              latency == 0);
  }
}

}  // namespace
}  // namespace tsm::testing
