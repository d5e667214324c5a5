#pragma once

#include <vector>

#include "harness.h"

namespace tsm::testing {

/// Plays the source of a harness: it answers queries, and accepts and keeps the events sent to it.
class Upstream {
 public:
  explicit Upstream(Harness& harness);
  Upstream(const Upstream&) = delete;
  Upstream& operator=(const Upstream&) = delete;
  ~Upstream() { gst_pad_remove_probe(pad_, probe_); }

  GstClockTime duration = 10 * GST_SECOND;
  GstClockTime least_latency = 0;
  GstClockTime most_latency = GST_CLOCK_TIME_NONE;
  std::vector<Owned<GstEvent>> events;

 private:
  bool answer(GstQuery* query) const;

  GstPad* pad_;
  gulong probe_;
};

/// In seconds as the element answers downstream, or -1.
double duration_of(const Harness& harness);
double position_of(const Harness& harness);

}  // namespace tsm::testing
