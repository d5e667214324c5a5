#include "elements/conformbin/muxer.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

namespace tsm::gst::conformbin {
namespace {

/// Parsers send caps again as they learn more, and muxers refuse all but a few such changes.
bool changes_the_format(const GstCaps* before, const GstCaps* after) {
  return std::ranges::any_of(std::array{"codec_data", "width", "height"}, [=](const char* field) {
    const GValue* old_value = gst_structure_get_value(gst_caps_get_structure(before, 0), field);
    const GValue* new_value = gst_structure_get_value(gst_caps_get_structure(after, 0), field);
    return old_value != nullptr && new_value != nullptr &&
           gst_value_compare(old_value, new_value) != GST_VALUE_EQUAL;
  });
}

/// The MP4 muxer's own unit is about a hundredth of a frame, which makes an unusual rate uneven.
void set_timescale(GstElement* muxer, GstPad* pad, Fraction rate) {
  constexpr int least = 10'000;
  constexpr int most = 120'000;
  guint chosen = 0;
  g_object_get(muxer, "trak-timescale", &chosen, nullptr);
  if (chosen != 0) return;
  const bool can_be_exact = rate.numerator > 0 && rate.numerator <= most;
  const int timescale = can_be_exact ? (least + rate.numerator - 1) / rate.numerator * rate.numerator : least;
  g_object_set(pad, "trak-timescale", static_cast<guint>(timescale), nullptr);
}

}  // namespace

Output::Output(Context& context, Muxer& muxer, Track track)
    : Stage(context), muxer_(muxer), track_(std::move(track)) {}

Owned<GstCaps> Output::sink_caps() const { return muxer_.caps_for(track_.kind); }

GstFlowReturn Output::chain(Owned<GstBuffer> buffer) {
  // The muxer takes these from the caps.
  if (newest_caps_ && repeats_caps(buffer.get(), newest_caps_.get())) return GST_FLOW_OK;
  // The muxer would drop a buffer that rounding has put just before the start.
  const GstClockTime time = GST_BUFFER_PTS(buffer.get()) = std::max(GST_BUFFER_PTS(buffer.get()), film_start);
  if (track_.kind != Kind::video) GST_BUFFER_DTS(buffer.get()) = GST_CLOCK_TIME_NONE;
  announce(true);
  return queue({std::move(buffer), nullptr, time}) ? GST_FLOW_OK : GST_FLOW_FLUSHING;
}

bool Output::event(Owned<GstEvent> event) {
  switch (GST_EVENT_TYPE(event.get())) {
    case GST_EVENT_CAPS:
      take_caps(caps_of_event(event.get()));
      return true;
    case GST_EVENT_TOC:
      if (!announced_) chapters_ = std::move(event);
      return true;
    case GST_EVENT_GAP: {
      if (track_.kind != Kind::subtitle) return true;
      const GstClockTime time = end_of_gap(event.get());
      auto gap = own(gst_event_new_gap(time, 0));
      // Without this flag, newer versions of matroskamux write an empty block.
      gst_event_set_gap_flags(gap.get(), GST_GAP_FLAG_MISSING_DATA);
      return queue({nullptr, std::move(gap), time});
    }
    case GST_EVENT_EOS:
      announce(false);
      return queue({nullptr, std::move(event)});
    default:
      return true;
  }
}

void Output::take_caps(Owned<GstCaps> caps) {
  if (!announced_) {
    first_caps_ = own(gst_caps_ref(caps.get()));
  } else if (newest_caps_ && changes_the_format(newest_caps_.get(), caps.get())) {
    queue({nullptr, own(gst_event_new_caps(caps.get()))});
  }
  newest_caps_ = std::move(caps);
  // The first cue may be an hour away.
  if (track_.kind == Kind::subtitle) announce(true);
}

void Output::announce(bool has_data) {
  if (std::exchange(announced_, true)) return;
  has_data_ = has_data && first_caps_;
  muxer_.note_announced();
}

bool Output::queue(Item item) { return context().backlog.put_output(*track_.lane, std::move(item)); }

bool Output::connect(GstTagList* film_tags) {
  if (!has_data_) {
    context().warn("Leaving out " + track_.name + ": it has no data");
    context().backlog.close(*track_.lane);
    return false;
  }
  Context::link(src_pad(), muxer_.request_pad(track_.kind, first_caps_.get()).get());
  push(own(gst_event_new_stream_start(GST_OBJECT_NAME(GST_PAD_PARENT(src_pad())))));
  push(own(gst_event_new_caps(first_caps_.get())));
  push(film_segment());
  for (GstTagList* tags : {film_tags, track_.tags.get()})
    push(own(gst_event_new_tag(gst_tag_list_ref(tags))));
  if (chapters_) push(share(chapters_.get()));
  return true;
}

void Output::add_texts_to(TagRepair& repair) const {
  repair.add(track_.tags.get());
  if (!chapters_) return;
  GstToc* toc = nullptr;
  gst_event_parse_toc(chapters_.get(), &toc, nullptr);
  repair.add(own(toc).get());
}

void Output::start() {
  start_pushing([this] { return context().backlog.take_output(*track_.lane); });
}

Muxer::Muxer(Context& context, GstPad* src_pad, const Container& input, const GstCaps* input_caps)
    : context_(context), src_pad_(src_pad) {
  choose(input, input_caps);
  check_file_name();
}

void Muxer::choose(const Container& input, const GstCaps* input_caps) {
  const std::string& description = context_.settings.muxer;
  Owned<GstElement> element;
  if (description.empty()) {
    const auto downstream = own(gst_pad_peer_query_caps(src_pad_, nullptr));
    container_ = &container_for(input, downstream.get());
    if (container_->family == Family::other) {
      throw Failure(GST_CORE_ERROR_NEGOTIATION,
                    "The downstream caps allow none of Matroska, WebM, MP4, MOV and MPEG-TS: set muxer");
    }
    if (input.family == Family::other && gst_caps_is_any(downstream.get()) != FALSE) {
      context_.warn(print(
          "Writing %s, as the input's format (%s) is not one that conformbin writes unless muxer is set",
          container_->name, std::string(media_type(input_caps)).c_str()));
    }
    element = context_.make(container_->muxer);
    if (container_ == &input && input.family == Family::mpeg_ts &&
        !can_be(input_caps, "video/mpegts, packetsize=188"))
      g_object_set(element.get(), "m2ts-mode", can_be(input_caps, "video/mpegts, packetsize=192"), nullptr);
  } else {
    element = context_.parse("muxer", description);
    container_ = &container_of_muxer(GST_OBJECT_NAME(gst_element_get_factory(element.get())));
  }
  element_ = element.get();
  const auto pad = own(gst_element_get_static_pad(element_, "src"));
  if (!pad || (template_for(Kind::video) == nullptr && template_for(Kind::audio) == nullptr))
    throw Failure(GST_LIBRARY_ERROR_SETTINGS,
                  print("muxer=\"%s\" is not one muxer with request pads", description.c_str()));
  context_.add(std::move(element));
  gst_ghost_pad_set_target(GST_GHOST_PAD_CAST(src_pad_), pad.get());
}

void Muxer::check_file_name() const {
  const auto query = own(gst_query_new_uri());
  g_autofree gchar* uri = nullptr;
  if (gst_pad_peer_query(src_pad_, query.get()) != FALSE) gst_query_parse_uri(query.get(), &uri);
  const char* dot = uri != nullptr ? strrchr(uri, '.') : nullptr;
  if (dot == nullptr || !context_.settings.muxer.empty()) return;
  const Container& named = container_of_extension(own(g_ascii_strdown(dot + 1, -1)).get());
  if (named.family == Family::other || &named == container_) return;
  context_.warn(print("Writing %s into a file whose name ends in %s: set muxer=%s for %s", container_->name,
                      dot, named.muxer, named.name));
}

GstPadTemplate* Muxer::template_for(Kind kind) const {
  // Another muxer may wait for ever for a sparse stream.
  if (kind == Kind::other || (kind == Kind::subtitle && container_->family == Family::other)) return nullptr;
  for (const GList* next = gst_element_get_pad_template_list(element_); next != nullptr; next = next->next) {
    auto* candidate = static_cast<GstPadTemplate*>(next->data);
    const std::string_view name = GST_PAD_TEMPLATE_NAME_TEMPLATE(candidate);
    if (GST_PAD_TEMPLATE_PRESENCE(candidate) == GST_PAD_REQUEST &&
        (name.starts_with(name_of(kind)) || name.starts_with("sink"))) {
      return candidate;
    }
  }
  return nullptr;
}

Owned<GstCaps> Muxer::caps_for(Kind kind) const {
  GstPadTemplate* pads = template_for(kind);
  return own(pads != nullptr ? gst_pad_template_get_caps(pads) : gst_caps_new_empty());
}

bool Muxer::takes_codec(const GstCaps* caps) const {
  auto codec = own(gst_caps_copy(caps));
  for (guint index = 0; index < gst_caps_get_size(codec.get()); ++index) {
    gst_structure_remove_fields(gst_caps_get_structure(codec.get(), index), "stream-format", "alignment",
                                "parsed", "framed", nullptr);
  }
  return gst_caps_can_intersect(codec.get(), caps_for(kind_of(caps)).get()) != FALSE;
}

Output& Muxer::add(GstPad* end, Track track) {
  return *outputs_.emplace_back(&Stage::append<Output>(end, context_, *this, std::move(track)));
}

void Muxer::note_announced() {
  context_.build([this] {
    if (++announced_ == outputs_.size()) open();
  });
}

Owned<GstPad> Muxer::request_pad(Kind kind, const GstCaps* caps) {
  auto pad = own(gst_element_request_pad(element_, template_for(kind), nullptr, nullptr));
  if (!pad) throw Failure(GST_STREAM_ERROR_MUX, print("The muxer takes no more %s tracks", name_of(kind)));
  if (container_->family == Family::mp4 && kind == Kind::video)
    set_timescale(element_, pad.get(), frame_rate_in(caps));
  return pad;
}

void Muxer::open() {
  std::erase_if(outputs_, [this](Output* output) { return !output->connect(tags_.get()); });
  if (outputs_.empty()) throw Failure(GST_STREAM_ERROR_FAILED, "No track has any data");
  if (container_->family == Family::matroska) {
    tag_repair_.add(tags_.get());
    for (const Output* output : outputs_) output->add_texts_to(tag_repair_);
    tag_repair_.watch(own(gst_element_get_static_pad(element_, "src")).get());
  }
  for (Output* output : outputs_) output->start();
}

}  // namespace tsm::gst::conformbin
