#include <deque>

#include "elements/conformbin/branches.h"

namespace tsm::gst::conformbin {
namespace {

/// Gives retimed frames their decoding times and durations. Matroska stores no decoding times, and those of
/// other sources do not survive a cut or an uneven timeline.
class FrameStamper final : public Stage {
 public:
  FrameStamper(Context& context, const Muxer& muxer, bool keeps_first_caps)
      : Stage(context), muxer_(muxer), keeps_first_caps_(keeps_first_caps) {}

 private:
  GstFlowReturn chain(Owned<GstBuffer> frame) override {
    if (!GST_BUFFER_PTS_IS_VALID(frame.get())) return push(std::move(frame));
    // The video encoders of gst-libav 1.22.0 put out such times.
    if (GST_BUFFER_PTS(frame.get()) > G_MAXINT64 / 2)
      throw Failure(GST_STREAM_ERROR_ENCODE, "The video encoder gives invalid timestamps: try another");
    has_frames_ = true;
    times_.add(GST_BUFFER_PTS(frame.get()));
    frames_.push_back(std::move(frame));
    return release(DecodingTimes::look_ahead);
  }

  bool event(Owned<GstEvent> event) override {
    const GstEventType type = GST_EVENT_TYPE(event.get());
    if (type == GST_EVENT_CAPS && keeps_first_caps_ && has_frames_) return true;
    if (type == GST_EVENT_CAPS || type == GST_EVENT_EOS) release(0);
    if (type != GST_EVENT_CAPS) return Stage::event(std::move(event));

    const auto caps = caps_of_event(event.get());
    GstStructure* structure = gst_caps_get_structure(caps.get(), 0);
    rate_ = frame_rate_in(caps.get());
    // mp4mux 1.22 crashes on VP9 without it.
    if (muxer_.container().family == Family::mp4 && media_type(caps.get()) == "video/x-vp9" &&
        gst_structure_has_field(structure, "chroma-site") == FALSE) {
      gst_structure_set(structure, "chroma-site", G_TYPE_STRING, "mpeg2", nullptr);
    }
    return Stage::event(own(gst_event_new_caps(caps.get())));
  }

  [[nodiscard]] Owned<GstCaps> sink_caps() const override { return muxer_.caps_for(Kind::video); }

  GstFlowReturn release(std::size_t keep) {
    GstFlowReturn flow = GST_FLOW_OK;
    for (; frames_.size() > keep && flow == GST_FLOW_OK; frames_.pop_front()) {
      GstBuffer* frame = frames_.front().get();
      GST_BUFFER_DTS(frame) = times_.take();
      if (rate_.numerator != 0) {
        GST_BUFFER_DURATION(frame) = duration_of_frames(1, rate_);
      } else if (muxer_.container().family == Family::matroska) {
        // matroskamux writes a frame with a duration of its own in a form that marks it as a key frame.
        GST_BUFFER_DURATION(frame) = GST_CLOCK_TIME_NONE;
      }
      flow = push(std::move(frames_.front()));
    }
    return flow;
  }

  const Muxer& muxer_;
  bool keeps_first_caps_;
  bool has_frames_ = false;
  Fraction rate_;
  std::deque<Owned<GstBuffer>> frames_;
  DecodingTimes times_;
};

/// Drops the decoded frames that an edit list hides, which lie before the start or before frames already
/// shown.
class HiddenFrameDropper final : public Stage {
 public:
  using Stage::Stage;

 private:
  GstFlowReturn chain(Owned<GstBuffer> frame) override {
    if (GST_BUFFER_PTS_IS_VALID(frame.get())) {
      if (GST_BUFFER_PTS(frame.get()) < earliest_) return GST_FLOW_OK;
      earliest_ = GST_BUFFER_PTS(frame.get()) + 1;
    }
    return push(std::move(frame));
  }

  [[nodiscard]] Owned<GstCaps> sink_caps() const override {
    return own(gst_caps_new_empty_simple("video/x-raw"));
  }

  GstClockTime earliest_ = film_start - GST_MSECOND;
};

GstPad* append_copy(Context& context, Input& input, const Muxer& muxer) {
  if (!muxer.takes_codec(input.caps())) {
    input.leave_out(print("the muxer for %s does not take it. Set video-encoder", muxer.container().name));
    return nullptr;
  }
  input.set_copied();
  GstPad* end = input.src_pad();
  if (gst_caps_is_subset(input.caps(), muxer.caps_for(Kind::video).get()) == FALSE)
    end = append_parser(context, end, input.caps());
  return append_retime(context, end);
}

GstPad* append_recoding(Context& context, Input& input, const Muxer& muxer) {
  const Settings& settings = context.settings;
  auto encoder = parse_encoder(context, Kind::video, muxer);
  const auto encoded = caps_of_pad(encoder.get(), "src");
  GstPad* end = append_decoder(context, input);
  if (end == nullptr) return nullptr;
  end = append_retime(context, Stage::append<HiddenFrameDropper>(end, context).src_pad());
  end = context.append(end, {"videoconvert"});
  if (!settings.video_filter.empty()) {
    end = context.append(end, context.parse("video-filter", settings.video_filter));
    end = context.append(end, {"videoconvert"});
  }
  end = context.append(end, std::move(encoder));
  // Few encoders can give every form of their codec, or all the fields that a muxer asks for.
  return gst_caps_is_any(encoded.get()) != FALSE ? end : append_parser(context, end, encoded.get());
}

}  // namespace

void build_video_branch(Context& context, Input& input, Muxer& muxer) {
  GstPad* end = context.settings.video_encoder.empty() ? append_copy(context, input, muxer)
                                                       : append_recoding(context, input, muxer);
  if (end == nullptr) return;
  // matroskamux refuses new headers in the caps. Video from MPEG-TS has them among its frames as well.
  const bool keeps_first_caps =
      input.is_copied() && muxer.container().family == Family::matroska &&
      g_strcmp0(gst_structure_get_string(gst_caps_get_structure(input.caps(), 0), "stream-format"),
                "byte-stream") == 0;
  muxer.add(Stage::append<FrameStamper>(end, context, muxer, keeps_first_caps).src_pad(),
            track_of(context, input, muxer));
}

}  // namespace tsm::gst::conformbin
