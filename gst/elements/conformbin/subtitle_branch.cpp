#include "elements/conformbin/branches.h"
#include "elements/conformbin/cues.h"

namespace tsm::gst::conformbin {
namespace {

constexpr const char* plain_text = "text/x-raw, format=utf8";

Owned<GstBuffer> buffer_of(const Cue& cue) {
  // An empty buffer could be taken for a gap. The muxer ends the text at a zero byte.
  auto buffer = own(gst_buffer_new_memdup(cue.text.c_str(), std::max<std::size_t>(cue.text.size(), 1)));
  GST_BUFFER_PTS(buffer.get()) = cue.start;
  GST_BUFFER_DURATION(buffer.get()) = cue.end - cue.start;
  return buffer;
}

std::string text_of(GstBuffer* buffer) {
  std::string text(gst_buffer_get_size(buffer), '\0');
  gst_buffer_extract(buffer, 0, text.data(), text.size());
  return text;
}

/// Turns the demuxer's markup into the plain text that muxers take. It comes before retime, as it must see
/// the cues that a time map cuts, too.
class MarkupRemover final : public Stage {
 public:
  MarkupRemover(Context& context, bool keeps_tags) : Stage(context), keeps_tags_(keeps_tags) {}

 private:
  GstFlowReturn chain(Owned<GstBuffer> buffer) override {
    std::string text = reader_.text_of(text_of(buffer.get()));
    if (!keeps_tags_) text = without_style_tags(text);
    if (text.empty()) return GST_FLOW_OK;
    gst_buffer_remove_all_memory(buffer.get());
    return push(own(gst_buffer_append(buffer.release(), gst_buffer_new_memdup(text.data(), text.size()))));
  }

  bool event(Owned<GstEvent> event) override {
    if (GST_EVENT_TYPE(event.get()) == GST_EVENT_CAPS)
      event = own(gst_event_new_caps(own(gst_caps_from_string(plain_text)).get()));
    return Stage::event(std::move(event));
  }

  bool keeps_tags_;
  MarkupReader reader_;
};

class Mp4CueWriter final : public Stage {
 public:
  using Stage::Stage;

 private:
  GstFlowReturn chain(Owned<GstBuffer> buffer) override {
    constexpr GstClockTime usual_duration = 2 * GST_SECOND;
    const GstClockTime start = GST_BUFFER_PTS(buffer.get());
    const GstClockTime duration = GST_BUFFER_DURATION(buffer.get());
    if (!is_valid(start)) return GST_FLOW_OK;
    return write(sequencer_.add(
        {start, start + (is_valid(duration) ? duration : usual_duration), text_of(buffer.get())}));
  }

  bool event(Owned<GstEvent> event) override {
    if (GST_EVENT_TYPE(event.get()) == GST_EVENT_GAP)
      return write(sequencer_.advance(end_of_gap(event.get()))) == GST_FLOW_OK;
    if (GST_EVENT_TYPE(event.get()) == GST_EVENT_EOS) write(sequencer_.finish());
    return Stage::event(std::move(event));
  }

  GstFlowReturn write(const std::vector<Cue>& cues) {
    for (const Cue& cue : cues) {
      if (const GstFlowReturn flow = push(buffer_of(cue)); flow != GST_FLOW_OK) return flow;
    }
    return GST_FLOW_OK;
  }

  CueSequencer sequencer_{film_start};
};

void check_subtitle_header(const Context& context, const Input& input) {
  constexpr gsize longest_header = 2048;
  const GValue* header = gst_structure_get_value(gst_caps_get_structure(input.caps(), 0), "codec_data");
  if (header != nullptr && GST_VALUE_HOLDS_BUFFER(header) &&
      gst_buffer_get_size(gst_value_get_buffer(header)) > longest_header) {
    context.warn("Leaving out the styles of " + input.name() + ": the muxer takes a header of 2 KB at most");
  }
}

}  // namespace

void build_subtitle_branch(Context& context, Input& input, Muxer& muxer) {
  const Family family = muxer.container().family;
  const bool is_styled =
      family == Family::mp4 && can_be(input.caps(), "application/x-ass; application/x-ssa");
  const bool has_markup = is_styled || can_be(input.caps(), "text/x-raw, format=pango-markup");
  const auto caps = own(has_markup ? gst_caps_from_string(plain_text) : gst_caps_copy(input.caps()));
  // matroskamux lists the unknown type among its caps, and then refuses it.
  if (!muxer.takes_codec(caps.get()) || media_type(caps.get()) == "application/x-subtitle-unknown") {
    input.leave_out(print("the muxer for %s does not take it", muxer.container().name));
    return;
  }
  if (family == Family::matroska) check_subtitle_header(context, input);

  GstPad* end = input.src_pad();
  if (is_styled) {
    context.warn(print("Leaving out the styles of %s: %s holds plain text", input.name().c_str(),
                       muxer.container().name));
    end = context.append(end, {"ssaparse"});
  }
  if (has_markup) end = Stage::append<MarkupRemover>(end, context, family == Family::matroska).src_pad();
  end = append_retime(context, end);
  if (family == Family::mp4) end = Stage::append<Mp4CueWriter>(end, context).src_pad();
  muxer.add(end, track_of(context, input, muxer));
}

}  // namespace tsm::gst::conformbin
