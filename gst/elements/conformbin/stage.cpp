#include "elements/conformbin/stage.h"

#include "glue/events.h"

namespace tsm::gst::conformbin {
namespace {

GType stage_type() {
  static const GType type = g_type_register_static_simple(
      GST_TYPE_ELEMENT, "GstTsmConformStage", sizeof(GstElementClass),
      [](gpointer new_class, gpointer /*data*/) {
        gst_element_class_set_static_metadata(GST_ELEMENT_CLASS(new_class), "Stage of conformbin", "Generic",
                                              "Works inside conformbin", "The gst-tsm project");
      },
      sizeof(GstElement), nullptr, GTypeFlags{});
  return type;
}

Stage& stage_of(GstPad* pad) { return *static_cast<Stage*>(gst_pad_get_element_private(pad)); }

}  // namespace

Stage::Stage(Context& context) : context_(context) { gst_segment_init(&segment_, GST_FORMAT_TIME); }

void Stage::install(std::unique_ptr<Stage> stage, GstPad* end) {
  auto element = own(GST_ELEMENT_CAST(g_object_ref_sink(g_object_new(stage_type(), nullptr))));
  Stage* self = stage.release();
  g_object_set_data_full(G_OBJECT(element.get()), "stage", self,
                         [](gpointer owned) { delete static_cast<Stage*>(owned); });
  self->sink_pad_ = gst_pad_new("sink", GST_PAD_SINK);
  self->src_pad_ = gst_pad_new("src", GST_PAD_SRC);

  gst_pad_set_chain_function(self->sink_pad_, [](GstPad* pad, GstObject* /*parent*/, GstBuffer* given) {
    Stage& stage = stage_of(pad);
    auto buffer = writable(own(given));
    GST_BUFFER_PTS(buffer.get()) = film_timestamp(stage.segment_, GST_BUFFER_PTS(buffer.get()));
    GST_BUFFER_DTS(buffer.get()) = film_timestamp(stage.segment_, GST_BUFFER_DTS(buffer.get()));
    // A failure has been reported, so upstream is to stop without an error of its own.
    GstFlowReturn flow = GST_FLOW_FLUSHING;
    stage.context_.guard([&] { flow = stage.chain(std::move(buffer)); });
    return flow;
  });
  gst_pad_set_event_function(
      self->sink_pad_, [](GstPad* pad, GstObject* /*parent*/, GstEvent* event) -> gboolean {
        bool taken = false;
        stage_of(pad).context_.guard([&] { taken = stage_of(pad).on_event(own(event)); });
        return taken;
      });
  gst_pad_set_query_function(self->sink_pad_,
                             [](GstPad* pad, GstObject* /*parent*/, GstQuery* query) -> gboolean {
                               return stage_of(pad).on_query(query);
                             });
  gst_pad_set_event_function(self->src_pad_,
                             [](GstPad* /*pad*/, GstObject* /*parent*/, GstEvent* event) -> gboolean {
                               gst_event_unref(event);
                               return FALSE;
                             });
  gst_pad_set_query_function(self->src_pad_, [](GstPad* pad, GstObject* parent, GstQuery* query) -> gboolean {
    if (GST_QUERY_TYPE(query) != GST_QUERY_LATENCY) return gst_pad_query_default(pad, parent, query);
    // A muxer that takes its input for live goes on without a stream that is late.
    gst_query_set_latency(query, FALSE, 0, GST_CLOCK_TIME_NONE);
    return TRUE;
  });
  gst_pad_set_activatemode_function(
      self->src_pad_, [](GstPad* pad, GstObject* /*parent*/, GstPadMode mode, gboolean active) -> gboolean {
        return mode == GST_PAD_MODE_PUSH && (active != FALSE || gst_pad_stop_task(pad) != FALSE);
      });

  for (GstPad* pad : {self->sink_pad_, self->src_pad_}) {
    gst_pad_set_element_private(pad, self);
    gst_element_add_pad(element.get(), pad);
  }
  self->context_.append(end, std::move(element));
}

bool Stage::on_event(Owned<GstEvent> incoming) {
  switch (GST_EVENT_TYPE(incoming.get())) {
    case GST_EVENT_FLUSH_START:
    case GST_EVENT_FLUSH_STOP:
      return true;
    case GST_EVENT_SEGMENT:
      if (const GstSegment segment = segment_in(incoming.get()); segment.format == GST_FORMAT_TIME)
        take_segment(segment);
      return true;
    default:
      return event(std::move(incoming));
  }
}

bool Stage::on_query(GstQuery* query) const {
  if (GST_QUERY_TYPE(query) == GST_QUERY_ACCEPT_CAPS) {
    GstCaps* caps = nullptr;
    gst_query_parse_accept_caps(query, &caps);
    gst_query_set_accept_caps_result(query, gst_caps_can_intersect(caps, sink_caps().get()));
    return true;
  }
  if (GST_QUERY_TYPE(query) != GST_QUERY_CAPS) return false;
  GstCaps* filter = nullptr;
  gst_query_parse_caps(query, &filter);
  auto caps = sink_caps();
  if (filter != nullptr) caps = own(gst_caps_intersect_full(filter, caps.get(), GST_CAPS_INTERSECT_FIRST));
  gst_query_set_caps_result(query, caps.get());
  return true;
}

bool Stage::event(Owned<GstEvent> event) {
  if (GST_EVENT_TYPE(event.get()) != GST_EVENT_CAPS) return push(std::move(event));
  const bool is_first = gst_pad_has_current_caps(src_pad_) == FALSE;
  return push(std::move(event)) && (!is_first || push(film_segment()));
}

Owned<GstCaps> Stage::sink_caps() const { return own(gst_caps_new_any()); }

void Stage::take_segment(const GstSegment& segment) { segment_ = segment; }

GstClockTime Stage::end_of_gap(GstEvent* gap) const {
  GstClockTime start = 0;
  GstClockTime duration = 0;
  gst_event_parse_gap(gap, &start, &duration);
  return film_timestamp(segment_, start + (is_valid(duration) ? duration : 0));
}

void Stage::start_pushing(std::function<std::optional<Item>()> next) {
  next_ = std::move(next);
  const auto step = [](gpointer pad) {
    Stage& stage = stage_of(GST_PAD_CAST(pad));
    bool goes_on = false;
    stage.context_.guard([&] { goes_on = stage.push_next(); });
    if (!goes_on) gst_pad_pause_task(stage.src_pad_);
  };
  if (gst_pad_start_task(src_pad_, step, src_pad_, nullptr) == FALSE)
    throw Failure(GST_CORE_ERROR_THREAD, "Cannot start a thread");
}

bool Stage::push_next() {
  std::optional<Item> item = next_();
  if (!item) return false;
  if (downstream_ended_) return true;
  if (item->event) {
    push(std::move(item->event));
    return true;
  }
  const GstFlowReturn flow = push(std::move(item->buffer));
  if (flow == GST_FLOW_EOS) {
    // The rest is taken and dropped, so that the other streams can finish.
    downstream_ended_ = true;
    push(own(gst_event_new_eos()));
  } else if (flow == GST_FLOW_FLUSHING) {
    context_.backlog.stop();
  } else if (flow < GST_FLOW_OK) {
    const auto caps = own(gst_pad_get_current_caps(src_pad_));
    throw Failure(GST_STREAM_ERROR_FAILED,
                  print("A stream of %s has stopped: %s", std::string(media_type(caps.get())).c_str(),
                        gst_flow_get_name(flow)));
  }
  return true;
}

}  // namespace tsm::gst::conformbin
