// These run under ThreadSanitizer too. It cannot see GLib's locks, so the threads here are the test's own.
#include <atomic>
#include <barrier>
#include <thread>

#include "harness.h"
#include "subjects.h"
#include "support/measures.h"

namespace tsm::testing {
namespace {

TEST_P(EveryElement, Fault_Pitch_PropertiesAndQueriesFromASecondThreadDoNotRace) {
  Harness harness(working());
  harness.start(mono_floats);
  const Subject subject = GetParam();
  std::atomic<int> blocks_fed = 0;
  std::atomic<int> rounds = 0;
  constexpr int blocks = 100;

  // Relaxed counters keep the two threads abreast without hiding a race.
  std::thread application([&] {
    for (int round = 0; blocks_fed.load(std::memory_order_relaxed) < blocks; ++round) {
      harness.set(subject.live_property[0], subject.live_property[1 + round % 2]);
      if (round % 20 == 0)
        harness.set(subject.structural_property[0], subject.structural_property[1 + round / 20 % 2]);
      if (round % 25 == 0) {
        harness.send_upstream(gst_event_new_instant_rate_sync_time(round % 2 == 0 ? 1.1 : 1, 0, 0));
      }
      gdouble value = 0;
      g_object_get(harness.element(), subject.live_property[0], &value, nullptr);
      EXPECT_EQ(value, g_ascii_strtod(subject.live_property[1 + round % 2], nullptr));
      for (GstQuery* query :
           {gst_query_new_position(GST_FORMAT_TIME), gst_query_new_duration(GST_FORMAT_TIME),
            gst_query_new_latency(), gst_query_new_caps(nullptr)}) {
        gst_pad_peer_query(harness.get()->sinkpad, own(query).get());
      }
      harness.send_upstream(gst_event_new_seek(1, GST_FORMAT_TIME, GST_SEEK_FLAG_NONE, GST_SEEK_TYPE_SET, 0,
                                               GST_SEEK_TYPE_NONE, 0));
      rounds.store(round + 1, std::memory_order_relaxed);
      while (blocks_fed.load(std::memory_order_relaxed) < round) std::this_thread::yield();
    }
  });
  const Samples sound = speech(0.02);
  for (int block = 0; block < blocks; ++block) {
    while (rounds.load(std::memory_order_relaxed) < block) std::this_thread::yield();
    EXPECT_EQ(harness.feed(sound), GST_FLOW_OK);
    if (block % 30 == 15) {
      harness.flush();
      harness.send_segment(time_segment(block));
    }
    blocks_fed.store(block + 1, std::memory_order_relaxed);
  }
  application.join();
  harness.end();
  EXPECT_GT(harness.output.frames, rate / 2);
  EXPECT_TRUE(all_finite(harness.output.samples));
}

INSTANTIATE_TEST_SUITE_P(Threads, EveryElement, ::testing::ValuesIn(subjects),
                         ::testing::PrintToStringParamName());

// FFTW's planner is shared by the whole process.
TEST(Threads, ManyStreamsStartAndStopAtOnce) {
  constexpr int streams = 8;
  constexpr std::array rates{8000, 11025, 16000, 22050, 44100};
  std::vector<std::unique_ptr<Harness>> harnesses;
  harnesses.reserve(streams);
  for (int i = 0; i < streams; ++i) harnesses.push_back(std::make_unique<Harness>(subjects[i % 4].working));

  std::barrier together(streams);
  std::vector<std::jthread> threads;
  threads.reserve(streams);
  for (int i = 0; i < streams; ++i) {
    threads.emplace_back([&, i] {
      Harness& harness = *harnesses[i];
      for (int round = 0; round < 10; ++round) {
        together.arrive_and_wait();
        harness.output.clear();
        harness.run(noise(0.1, 10000, round), {GST_AUDIO_FORMAT_F32, rates[(i + round) % rates.size()], 1});
        EXPECT_EQ(harness.output.frames, std::lround(1000 / subjects[i % 4].tempo));
        gst_element_set_state(harness.element(), GST_STATE_READY);
        gst_element_set_state(harness.element(), GST_STATE_PLAYING);
        harness.flush();
        harness.send(gst_event_new_stream_start("again"));
      }
    });
  }
}

}  // namespace
}  // namespace tsm::testing
