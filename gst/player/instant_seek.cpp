#include "player/instant_seek.h"

#include <algorithm>
#include <string_view>

#include "glue/events.h"
#include "glue/graph.h"
#include "glue/log.h"
#include "timeline/translate.h"

namespace tsm::gst {
namespace {

// A flushing seek returns before the source has sent its segment.
constexpr int most_milliseconds_for_a_segment = 250;

bool is_adaptive_demuxer(const Owned<GstPad>& pad) {
  const auto element = own(gst_pad_get_parent_element(pad.get()));
  const char* classes =
      element ? gst_element_get_metadata(element.get(), GST_ELEMENT_METADATA_KLASS) : nullptr;
  return classes != nullptr && std::string_view(classes).find("Adaptive") != std::string_view::npos;
}

// The rate of the last seek. An element upstream may have applied it already, and then the pads before that
// element still show it.
std::optional<double> rate_of_source(GstPad* sink_pad) {
  for (int waited = 0; waited < most_milliseconds_for_a_segment && gst_pad_is_active(sink_pad); ++waited) {
    std::optional<double> rate;
    for (const auto& pad : pads_upstream(sink_pad)) {
      const auto segment = segment_on(pad.get());
      if (segment && segment->applied_rate == 1) return segment->rate;
      if (segment) rate = segment->rate;
    }
    if (rate) return rate;
    if (own(gst_pad_get_sticky_event(sink_pad, GST_EVENT_SEGMENT, 0))) return 1;  // A stream in bytes.
    g_usleep(1000);
  }
  return std::nullopt;
}

}  // namespace

bool demuxer_needs_seek(GstPad* sink_pad, GstPad* src_pad) {
  return std::ranges::any_of(pads_upstream(sink_pad), is_adaptive_demuxer) && has_other_sinks(src_pad);
}

Owned<GstEvent> change_for(GstEvent* seek, GstPad* sink_pad, GstPad* src_pad) {
  const auto refuse = [&]([[maybe_unused]] const char* reason) {
    GST_CAT_INFO_OBJECT(rate_log(), src_pad, "not taking an instant rate change: %s", reason);
    return nullptr;
  };
  if (demuxer_needs_seek(sink_pad, src_pad)) return refuse("the demuxer's class says that it is adaptive");
  if (Latency::of(peer_of(sink_pad).get()).is_live) return refuse("the source is live");
  if (has_flag(src_pad, GST_PAD_FLAG_EOS) && !has_other_sinks(src_pad))
    return refuse("the stream has passed");
  const auto current_rate = rate_of_source(sink_pad);
  if (!current_rate) return refuse("there is no segment yet");
  const Seek asked(seek);
  if (asked.rate / *current_rate <= 0) return refuse("it changes the direction");

  // Seeks and segments have the same values for trick modes.
  const auto modes = static_cast<GstSegmentFlags>(static_cast<int>(asked.flags) & GST_SEGMENT_INSTANT_FLAGS);
  return in_place_of(seek, gst_event_new_instant_rate_change(asked.rate / *current_rate, modes));
}

}  // namespace tsm::gst
