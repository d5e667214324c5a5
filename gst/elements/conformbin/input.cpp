#include "elements/conformbin/input.h"

#include <gst/pbutils/pbutils.h>

#include <algorithm>

#include "elements/conformbin/demuxer.h"

namespace tsm::gst::conformbin {
namespace {

bool is_interlaced(const GstCaps* caps) {
  const char* mode = gst_structure_get_string(gst_caps_get_structure(caps, 0), "interlace-mode");
  return mode != nullptr && mode != std::string_view("progressive");
}

}  // namespace

Input::Input(Context& context, Demuxer& demuxer, Owned<GstCaps> caps, int number)
    : Stage(context),
      demuxer_(demuxer),
      kind_(kind_of(caps.get())),
      number_(number),
      lane_(context.backlog.add(kind_)),
      caps_(std::move(caps)) {}

std::string Input::name() const {
  std::string details;
  const char* language = nullptr;
  if (gst_tag_list_peek_string_index(tags(), GST_TAG_LANGUAGE_CODE, 0, &language) != FALSE &&
      language != std::string_view("und"))
    details = std::string(language) + ", ";
  const auto codec =
      own(gst_caps_is_fixed(caps()) != FALSE ? gst_pb_utils_get_codec_description(caps()) : nullptr);
  details += codec ? codec.get() : media_type(caps());
  return print("%s track %d (%s)", name_of(kind_), number_, details.c_str());
}

FrameRate Input::frame_rate() const {
  return find_frame_rate(first_frames_, frame_rate_in(caps()), is_interlaced(caps()));
}

void Input::leave_out(const std::string& reason, GstStreamError code) {
  context().warn("Leaving out " + name() + ": " + reason, code);
  context().backlog.close(lane_);
  over_ = left_out_ = true;
}

GstFlowReturn Input::chain(Owned<GstBuffer> buffer) {
  auto lock = demuxer_.lock();
  take_buffer(std::move(buffer));
  demuxer_.advance();
  // Until the plan is made, nothing empties the queues.
  const bool may_wait = demuxer_.is_planned();
  lock.unlock();
  if (may_wait) context().backlog.wait_for_demand();
  return context().backlog.stopped() ? GST_FLOW_FLUSHING : GST_FLOW_OK;
}

void Input::take_buffer(Owned<GstBuffer> buffer) {
  if (ended_early_) {
    throw Failure(GST_STREAM_ERROR_FAILED,
                  print("Cannot bridge a gap in %s: too much of the other tracks lies in "
                        "it. tsm-conform can convert this film",
                        name().c_str()));
  }
  if (over_ || (kind_ == Kind::subtitle && !trim_late_cue(buffer.get()))) return;
  // Decoders take these from the caps, and would fail at the end of a track that has nothing else.
  if (repeats_caps(buffer.get(), caps())) return;
  has_buffers_ = true;
  const GstClockTime time =
      GST_BUFFER_PTS_IS_VALID(buffer.get()) ? GST_BUFFER_PTS(buffer.get()) : GST_BUFFER_DTS(buffer.get());
  const GstClockTime segment_start = film_timestamp(segment_, segment_.start);
  if (kind_ == Kind::video) {
    const bool is_cut = time < segment_start && earliest_played_ < segment_start;
    order_.add(GST_BUFFER_PTS(buffer.get()), GST_BUFFER_DTS(buffer.get()), is_cut);
    if (copied_) check_copy();
  }
  if (is_valid(time)) {
    if (!started_ && kind_ == Kind::video) first_frames_.push_back(time);
    earliest_ = std::min(earliest_, time);
    earliest_played_ = std::min(earliest_played_, std::max(time, segment_start));
    position_ = std::max(time, skipped_to_);
  }
  context().backlog.put_input(lane_, {std::move(buffer), nullptr, time});
}

void Input::set_copied() {
  copied_ = true;
  has_fields_ = media_type(caps()) == "video/x-h264" && is_interlaced(caps());
  check_copy();
}

void Input::check_copy() {
  const auto refuse = [this](const char* reason) {
    throw Failure(GST_STREAM_ERROR_FAILED,
                  print("Cannot copy %s: %s. Use tsm-conform or a video-encoder", name().c_str(), reason));
  };
  if (order_.goes_back()) refuse("its timestamps go back, or an edit list cuts it between key frames");
  if (!order_.lacks_times() || has_fields_) return;
  if (order_.reorders()) refuse("its frames are reordered, and some have no presentation time");
  if (!std::exchange(warned_, true)) {
    context().warn("Frames of " + name() +
                   " have no presentation time. B-frames will play unevenly, unless a video-encoder is set");
  }
}

/// False if nothing is left of it.
bool Input::trim_late_cue(GstBuffer* cue) {
  const GstClockTime start = GST_BUFFER_PTS(cue);
  if (!is_valid(start) || start >= skipped_to_) return true;
  if (!std::exchange(warned_, true))
    context().warn("Cutting or leaving out cues of " + name() + " that are stored long after their video");
  if (!GST_BUFFER_DURATION_IS_VALID(cue) || start + GST_BUFFER_DURATION(cue) <= skipped_to_) return false;
  GST_BUFFER_DURATION(cue) -= skipped_to_ - start;
  GST_BUFFER_PTS(cue) = skipped_to_;
  return true;
}

bool Input::event(Owned<GstEvent> event) {
  const auto lock = demuxer_.lock();
  switch (GST_EVENT_TYPE(event.get())) {
    case GST_EVENT_CAPS:
      if (has_buffers_ || started_) {
        queue(event.release());
      } else {
        caps_ = caps_of_event(event.get());
      }
      break;
    case GST_EVENT_TAG:
      take_tags(event.get());
      break;
    case GST_EVENT_TOC: {
      GstToc* toc = nullptr;
      gst_event_parse_toc(event.get(), &toc, nullptr);
      demuxer_.take_chapters(own(toc));
      break;
    }
    case GST_EVENT_EOS:
      end();
      demuxer_.advance();
      break;
    default:
      // Among these are the demuxer's gaps, which some send late and others not at all.
      break;
  }
  return true;
}

void Input::take_segment(const GstSegment& segment) {
  // matroskademux starts its segment again, earlier, when a block has an earlier time than the first. Running
  // times from before and after do not agree, whereas its timestamps are the file's own.
  if (demuxer_.container().family != Family::matroska) segment_ = segment;
}

void Input::take_tags(GstEvent* event) {
  GstTagList* tags = nullptr;
  gst_event_parse_tag(event, &tags);
  if (gst_tag_list_get_scope(tags) == GST_TAG_SCOPE_GLOBAL) {
    demuxer_.take_tags(tags);
  } else if (!started_) {
    gst_tag_list_insert(tags_.get(), tags, GST_TAG_MERGE_REPLACE);
  }
}

void Input::queue(GstEvent* event, GstClockTime time) {
  context().backlog.put_input(lane_, {nullptr, own(event), time});
}

void Input::end() {
  if (!std::exchange(over_, true)) queue(gst_event_new_eos());
}

void Input::end_early() {
  end();
  ended_early_ = true;
}

void Input::skip_to(GstClockTime time) {
  position_ = skipped_to_ = time;
  queue(gst_event_new_gap(moved(time), 0), time);
}

void Input::start(GstClockTime origin, guint group, Owned<GstToc> chapters) {
  started_ = true;
  origin_ = origin;
  position_ = std::max(position_, origin);
  if (kind_ == Kind::video) {
    const FrameRate found = frame_rate();
    rate_ = found.rate;
    if (found.steady) grid_ = FrameGrid(rate_);
  }

  GstEvent* stream_start =
      gst_event_new_stream_start(print("conformbin-%u/%s-%d", group, name_of(kind_), number_).c_str());
  gst_event_set_group_id(stream_start, group);
  if (kind_ == Kind::subtitle) gst_event_set_stream_flags(stream_start, GST_STREAM_FLAG_SPARSE);
  opening_events_.push_back(own(stream_start));
  opening_events_.push_back(caps_event(own(gst_caps_copy(caps()))));
  opening_events_.push_back(film_segment());
  if (chapters) opening_events_.push_back(own(gst_event_new_toc(chapters.get(), FALSE)));
  start_pushing([this] { return next(); });
}

std::optional<Item> Input::next() {
  if (!opening_events_.empty()) {
    Item item{nullptr, std::move(opening_events_.front())};
    opening_events_.pop_front();
    return item;
  }
  std::optional<Item> item = context().backlog.take_input(lane_);
  if (!item) return item;
  if (GstBuffer* buffer = item->buffer.get()) {
    if (kind_ == Kind::video) place_frame(buffer);
    GST_BUFFER_PTS(buffer) = moved(GST_BUFFER_PTS(buffer));
    GST_BUFFER_DTS(buffer) = moved(GST_BUFFER_DTS(buffer));
  } else if (GST_EVENT_TYPE(item->event.get()) == GST_EVENT_CAPS) {
    item->event = caps_event(caps_of_event(item->event.get()));
  }
  return item;
}

GstClockTime Input::moved(GstClockTime time) const {
  return is_valid(time) ? std::max(time + film_start, origin_) - origin_ : time;
}

Owned<GstEvent> Input::caps_event(Owned<GstCaps> caps) const {
  if (kind_ == Kind::video)
    gst_caps_set_simple(caps.get(), "framerate", GST_TYPE_FRACTION, rate_.numerator, rate_.denominator,
                        nullptr);
  return own(gst_event_new_caps(caps.get()));
}

void Input::place_frame(GstBuffer* frame) {
  GstClockTime time = GST_BUFFER_PTS(frame);
  if (copied_) {
    if (!is_valid(time)) time = guess_time(GST_BUFFER_DTS(frame));
    // They are derived again after retime.
    GST_BUFFER_DTS(frame) = GST_CLOCK_TIME_NONE;
  }
  GST_BUFFER_PTS(frame) = last_frame_ = grid_.snap(time);
  if (is_valid(last_frame_)) latest_frame_ = std::max(latest_frame_, last_frame_);
}

GstClockTime Input::guess_time(GstClockTime decoding_time) const {
  if (!is_valid(last_frame_)) return is_valid(decoding_time) ? decoding_time : origin_;
  // A second field often shares its packet, and so its timestamp, with the first.
  if (has_fields_) return last_frame_ + duration_of_frames(1, rate_) / 2;
  const bool is_in_order = is_valid(decoding_time) && decoding_time > latest_frame_;
  return is_in_order ? decoding_time : latest_frame_ + duration_of_frames(1, rate_);
}

}  // namespace tsm::gst::conformbin
