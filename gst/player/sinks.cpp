#include "player/sinks.h"

#include "glue/log.h"
#include "timeline/translate.h"

namespace tsm::gst {
namespace {

constexpr Nanoseconds live_check_interval = 100 * GST_MSECOND;
// Time for an application to react to a warning.
constexpr Nanoseconds warning_notice = 2 * GST_SECOND;
// Worth a warning even where the source and the queues state no limit.
constexpr Nanoseconds longest_added_delay = GST_SECOND;

bool has_presence(GstPad* pad, GstPadPresence presence) {
  return GST_PAD_PAD_TEMPLATE(pad) != nullptr && GST_PAD_PAD_TEMPLATE(pad)->presence == presence;
}

// Whether the element behind a pad passes its stream on alone. A mixer has a timeline of its own even while
// it has only one input.
bool passes_alone(GstPad* input) {
  const Pads outputs = internal_links(input);
  return outputs.size() == 1 && internal_links(outputs[0].get()).size() == 1 &&
         !(has_presence(input, GST_PAD_REQUEST) && has_presence(outputs[0].get(), GST_PAD_ALWAYS));
}

}  // namespace

Sinks::Sinks(GstPad* src_pad) : encodes_(feeds_encoder(src_pad)) {
  for (auto& pad : pads_downstream(src_pad)) {
    const auto peer = peer_of(pad.get());
    if (!peer) continue;
    const bool is_last = sink_after(pad.get()) != nullptr;
    is_one_line_ = is_one_line_ && gst_pad_get_offset(pad.get()) == 0 &&
                   gst_pad_get_offset(peer.get()) == 0 && (is_last || passes_alone(peer.get()));
    keep_time_ = keep_time_ || sink_keeps_time(pad.get());
    if (is_last) pads_.push_back(std::move(pad));
  }
  GST_CAT_DEBUG_OBJECT(sinks_log(), src_pad,
                       "feeds %zu sinks, known by their base class; by the clock: %d; through an encoder, "
                       "guessed from pad templates: %d; can take queued audio back: %d",
                       pads_.size(), keep_time_, encodes_, allow_recall());
}

void LiveWatch::check(GstPad* src_pad, const Sinks& sinks, Nanoseconds running_time, double tempo) {
  if (tempo == 1) next_check_ = 0;
  if (tempo == 1 || running_time < next_check_) return;
  next_check_ = farthest_time;
  const Latency promised = Latency::of(src_pad);
  const auto element = own(gst_pad_get_parent_element(src_pad));
  if (!promised.is_live) return;
  const Nanoseconds lead = running_time - running_time_around(element.get());
  const Nanoseconds drift = divided(warning_notice, tempo) - warning_notice;
  for (const auto& pad : sinks.pads()) {
    const auto sink = sink_after(pad.get());
    if (!sink || !sink_keeps_time(pad.get())) continue;
    // The pipeline may give the sink more latency than this branch and the sink itself need.
    const Latency branch = Latency::of(pad.get());
    const Latency needed = Latency::of(sink.get());
    const Nanoseconds given = signed_time(gst_base_sink_get_latency(GST_BASE_SINK(sink.get())));
    const Nanoseconds spare = needed.is_live ? std::max<Nanoseconds>(given - needed.least, 0) : 0;
    const Nanoseconds room = std::min(branch.most - branch.least, longest_added_delay);
    if (tempo > 1 ? lead + drift + promised.least + spare < 0 : lead + drift > room) {
      GST_ELEMENT_WARNING(
          element.get(), CORE, CLOCK,
          ("A live source cannot follow a tempo of %g for much longer: %s", tempo,
           tempo > 1 ? "the sink will run dry" : "the delay will grow until the source drops data"),
          ("Return to a tempo of 1, or record to a sink with sync=false"));
      return;
    }
  }
  next_check_ = running_time + live_check_interval;
}

Nanoseconds running_time_around(GstElement* element) {
  const auto pipeline = pipeline_of(element);
  const GstClockTime time = is_playing(pipeline.get()) ? gst_element_get_current_running_time(pipeline.get())
                                                       : gst_element_get_start_time(pipeline.get());
  return GST_CLOCK_TIME_IS_VALID(time) ? signed_time(time) : 0;
}

}  // namespace tsm::gst
