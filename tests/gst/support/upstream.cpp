#include "upstream.h"

namespace tsm::testing {

Upstream::Upstream(Harness& harness) : pad_(harness.get()->srcpad) {
  const auto probe = [](GstPad* /*pad*/, GstPadProbeInfo* passing, gpointer data) {
    auto& self = *static_cast<Upstream*>(data);
    if ((passing->type & GST_PAD_PROBE_TYPE_QUERY_UPSTREAM) != 0) {
      return self.answer(GST_PAD_PROBE_INFO_QUERY(passing)) ? GST_PAD_PROBE_HANDLED : GST_PAD_PROBE_OK;
    }
    self.events.push_back(own(GST_PAD_PROBE_INFO_EVENT(passing)));
    return GST_PAD_PROBE_HANDLED;
  };
  constexpr auto types = GST_PAD_PROBE_TYPE_QUERY_UPSTREAM | GST_PAD_PROBE_TYPE_EVENT_UPSTREAM;
  probe_ = gst_pad_add_probe(pad_, static_cast<GstPadProbeType>(types), probe, this, nullptr);
}

bool Upstream::answer(GstQuery* query) const {
  switch (GST_QUERY_TYPE(query)) {
    case GST_QUERY_DURATION:
      gst_query_set_duration(query, GST_FORMAT_TIME, static_cast<gint64>(duration));
      return true;
    case GST_QUERY_SEEKING:
      gst_query_set_seeking(query, GST_FORMAT_TIME, TRUE, 0, static_cast<gint64>(duration));
      return true;
    case GST_QUERY_LATENCY:
      gst_query_set_latency(query, TRUE, least_latency, most_latency);
      return true;
    default:
      return false;
  }
}

double duration_of(const Harness& harness) {
  gint64 time = 0;
  return gst_pad_peer_query_duration(harness.get()->sinkpad, GST_FORMAT_TIME, &time) ? in_seconds(time) : -1;
}

double position_of(const Harness& harness) {
  gint64 time = 0;
  return gst_pad_peer_query_position(harness.get()->sinkpad, GST_FORMAT_TIME, &time) ? in_seconds(time) : -1;
}

}  // namespace tsm::testing
