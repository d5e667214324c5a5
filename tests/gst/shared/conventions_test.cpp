// What travels with the audio: flags, metas and events. And the debug log.
#include <algorithm>

#include "harness.h"
#include "subjects.h"
#include "support/measures.h"

namespace tsm::testing {
namespace {

GstEvent* named_event(const char* name, GstEventType type = GST_EVENT_CUSTOM_DOWNSTREAM) {
  return gst_event_new_custom(type, gst_structure_new_empty(name));
}

template <class Visit>
void on_buffers(GstElement* element, const char* pad_name, Visit& visit) {
  const auto probe = [](GstPad* /*pad*/, GstPadProbeInfo* info, gpointer data) {
    (*static_cast<Visit*>(data))(GST_PAD_PROBE_INFO_BUFFER(info));
    return GST_PAD_PROBE_OK;
  };
  gst_pad_add_probe(own(gst_element_get_static_pad(element, pad_name)).get(), GST_PAD_PROBE_TYPE_BUFFER,
                    probe, &visit, nullptr);
}

TEST_P(EveryElement, SerializedEventsKeepTheirPlaceInTheAudio) {
  const Samples input = speech(1);
  Harness harness(working());
  harness.start(mono_floats);
  harness.feed(between(input, 0, 0.3, rate));
  harness.send(named_event("first"));
  harness.send(gst_event_new_tag(gst_tag_list_new(GST_TAG_TITLE, "Second", nullptr)));
  harness.feed(between(input, 0.3, 0.99, rate));
  harness.send(named_event("last"));
  harness.feed(between(input, 0.99, 1, rate));
  harness.end();

  const auto events = harness.output.events_of(GST_EVENT_CUSTOM_DOWNSTREAM);
  ASSERT_EQ(events.size(), 2);
  EXPECT_EQ(events[0]->frame, frames_from(4800));
  EXPECT_EQ(GST_EVENT_TYPE(events[0][1].event.get()), GST_EVENT_TAG);
  EXPECT_EQ(events[0][1].frame, frames_from(4800));
  EXPECT_EQ(events[1]->frame, frames_from(15840));
  EXPECT_TRUE(harness.output.samples == Harness(working()).run(input, mono_floats));
}

TEST_P(EveryElement, AFlushDropsWaitingEventsButNotStickyOnes) {
  Harness harness(working());
  harness.start(mono_floats);
  harness.feed(speech(0.3));
  harness.send(named_event("passing"));
  harness.send(named_event("lasting", GST_EVENT_CUSTOM_DOWNSTREAM_STICKY));
  harness.flush();
  harness.run(speech(0.1), mono_floats);
  EXPECT_TRUE(harness.output.events_of(GST_EVENT_CUSTOM_DOWNSTREAM).empty());
  EXPECT_EQ(harness.output.events_of(GST_EVENT_CUSTOM_DOWNSTREAM_STICKY).size(), 1);
}

TEST_P(EveryElement, TheGapFlagStaysOnSilenceAndNeverHidesAudio) {
  Harness harness(working());
  harness.start(mono_floats);
  for (int block = 0; block < 100; ++block) {
    const bool is_gap = block >= 20 && block < 80;
    harness.push(is_gap ? Samples(320) : speech(0.02), seconds(0.02 * block),
                 is_gap ? GST_BUFFER_FLAG_GAP : 0);
  }
  harness.end();
  std::int64_t flagged = 0;
  for (const RecordedBuffer& buffer : harness.output.buffers) {
    if ((buffer.flags & GST_BUFFER_FLAG_GAP) == 0) continue;
    flagged += buffer.frames;
    EXPECT_EQ(peak(Signal(harness.output.samples).subspan(buffer.first_frame, buffer.frames)), 0);
  }
  EXPECT_GT(flagged, frames_from(rate * 8 / 10));
}

TEST_P(EveryElement, ReferenceTimestampsFollowTheAudioAndOtherMetasPassOnce) {
  start_gstreamer();
  constexpr GstClockTime epoch = 1000 * GST_SECOND;
  const auto clock = own(gst_caps_new_empty_simple("timestamp/x-ntp"));
  auto mark = [&](GstBuffer* buffer) {
    gst_buffer_add_reference_timestamp_meta(buffer, clock.get(), epoch + GST_BUFFER_PTS(buffer),
                                            GST_CLOCK_TIME_NONE);
    if (GST_BUFFER_PTS(buffer) != seconds(0.2)) return;
    gst_buffer_add_audio_level_meta(buffer, 20, TRUE);
    gst_buffer_add_audio_clipping_meta(buffer, GST_FORMAT_DEFAULT, 1, 1);
  };
  int levels = 0;
  auto check = [&](GstBuffer* buffer) {
    const auto* reference = gst_buffer_get_reference_timestamp_meta(buffer, clock.get());
    ASSERT_NE(reference, nullptr);
    EXPECT_EQ(gst_buffer_get_n_meta(buffer, GST_REFERENCE_TIMESTAMP_META_API_TYPE), 1);
    const double source_time = in_seconds(GST_BUFFER_PTS(buffer)) * GetParam().tempo;
    EXPECT_NEAR(in_seconds(reference->timestamp - epoch), source_time, 1.0 / rate);
    EXPECT_EQ(gst_buffer_get_audio_clipping_meta(buffer), nullptr);
    if (gst_buffer_get_audio_level_meta(buffer) == nullptr) return;
    ++levels;
    EXPECT_LE(GST_BUFFER_PTS(buffer), time_from(0.2));
    EXPECT_GT(GST_BUFFER_PTS(buffer) + GST_BUFFER_DURATION(buffer), time_from(0.2));
  };
  Harness harness(working());
  on_buffers(harness.element(), "sink", mark);
  on_buffers(harness.element(), "src", check);
  harness.run(speech(0.5), {GST_AUDIO_FORMAT_F32, rate, 1, GST_AUDIO_LAYOUT_NON_INTERLEAVED}, 320);
  EXPECT_EQ(levels, 1);
}

TEST(Log, TellsOfCapsSegmentsRateChangesRestartsAndLatency) {
  start_gstreamer();
  std::string log;
  const GstLogFunction note = [](GstDebugCategory* category, GstDebugLevel, const gchar*, const gchar*, gint,
                                 GObject*, GstDebugMessage* message, gpointer text) {
    *static_cast<std::string*>(text) +=
        std::string(gst_debug_category_get_name(category)) + ": " + gst_debug_message_get(message) + '\n';
  };
  gst_debug_add_log_function(note, &log, nullptr);
  gst_debug_remove_log_function(nullptr);
  gst_debug_set_threshold_for_name("tsm*", GST_LEVEL_DEBUG);
  {
    Harness harness("tsmstretch");
    harness.start(mono_floats);
    harness.feed(speech(0.2));
    harness.send_upstream(gst_event_new_instant_rate_sync_time(2, 0, 0));
    harness.feed(speech(0.5));
  }
  gst_debug_unset_threshold_for_name("tsm*");
  gst_debug_remove_log_function(note);
  gst_debug_add_log_function(gst_debug_log_default, nullptr, nullptr);
  for (const char* line :
       {"tsmstream: taking caps", "tsmstream: sending time segment", "tsmsinks: feeds 0 sinks",
        "tsmrate: instant change to speed 2", "tsmstream: restarting", "tsmlatency: latency goes"}) {
    EXPECT_NE(log.find(line), std::string::npos) << line << '\n' << log;
  }
}

}  // namespace
}  // namespace tsm::testing
