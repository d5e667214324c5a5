// retime and the frame rate in its caps.
#include <gtest/gtest.h>

#include "pipeline.h"

namespace tsm::testing {
namespace {

TEST(FrameRates, ComeFromTheCapsAndContradictionsGetAWarning) {
  struct Case {
    std::string stream, settings, result, warning;
    double seconds_per_frame;
  };
  for (const Case& one :
       {Case{"24000/1001", "target-fps=25", "25/1", "", 0.04},
        {"24", "target-fps=25 tempo=2", "50/1", "", 0.02},
        {"2997/125", "source-fps=24000/1001 target-fps=24000/1001", "2997/125", "", 1 / 23.976},
        {"24000/1001", "source-fps=24 target-fps=25", "25000/1001", "has 24000/1001", 0.04004},
        {"0/1", "target-fps=25", "0/1", "no frame rate", 0}}) {
    SCOPED_TRACE(one.stream + ' ' + one.settings);
    Pipeline pipeline("videotestsrc num-buffers=3 ! video/x-raw,width=16,height=16,framerate=(fraction)" +
                      one.stream + " ! retime " + one.settings + " ! video/x-raw,framerate=" + one.result +
                      " ! fakesink name=end");
    ASSERT_TRUE(pipeline.set_state(GST_STATE_PAUSED));
    GstSample* sample = nullptr;
    g_object_get(pipeline.element("end").get(), "last-sample", &sample, nullptr);
    const auto first = own(sample);
    if (one.seconds_per_frame > 0) {
      EXPECT_NEAR(in_seconds(GST_BUFFER_DURATION(gst_sample_get_buffer(sample))), one.seconds_per_frame,
                  1e-7);
    }
    const auto warnings = pipeline.bus.messages(GST_MESSAGE_WARNING);
    ASSERT_EQ(warnings.size(), one.warning.empty() ? 0 : 1);
    for (GstMessage* message : warnings) {
      GError* error = nullptr;
      gst_message_parse_warning(message, &error, nullptr);
      EXPECT_NE(std::string(own(error)->message).find(one.warning), std::string::npos);
    }
  }
}

}  // namespace
}  // namespace tsm::testing
