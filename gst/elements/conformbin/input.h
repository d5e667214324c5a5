#pragma once

#include <string>
#include <vector>

#include "elements/conformbin/frame_times.h"
#include "elements/conformbin/stage.h"

namespace tsm::gst::conformbin {

class Demuxer;

/// One stream of the input. It queues what the demuxer gives, notes what the plan needs to know, and from
/// start() on feeds the stream's branch in a thread of its own. The demuxer's lock guards all but that
/// thread.
class Input final : public Stage {
 public:
  /// `number` counts the streams of one kind from 1.
  Input(Context& context, Demuxer& demuxer, Owned<GstCaps> caps, int number);

  [[nodiscard]] Kind kind() const { return kind_; }
  /// For messages, as in "audio track 2 (de, AC-3)".
  [[nodiscard]] std::string name() const;
  [[nodiscard]] const GstCaps* caps() const { return caps_.get(); }
  [[nodiscard]] const GstTagList* tags() const { return tags_.get(); }
  [[nodiscard]] Backlog::Lane& lane() const { return lane_; }

  /// The earliest timestamp so far, and the earliest that the container means to be played. They differ under
  /// an edit list. Both are invalid until there is one.
  [[nodiscard]] GstClockTime earliest() const { return earliest_; }
  [[nodiscard]] GstClockTime earliest_played() const { return earliest_played_; }
  /// How far the stream has been read, or skipped.
  [[nodiscard]] GstClockTime position() const { return position_; }
  /// It has ended, or is left out.
  [[nodiscard]] bool is_over() const { return over_; }
  [[nodiscard]] bool has_buffers() const { return has_buffers_; }
  [[nodiscard]] bool is_left_out() const { return left_out_; }
  [[nodiscard]] FrameRate frame_rate() const;

  /// Warns, and drops the stream.
  void leave_out(const std::string& reason, GstStreamError code = GST_STREAM_ERROR_FORMAT);
  /// For video that is not decoded: each frame needs a presentation time, and none can be hidden.
  void set_copied();
  [[nodiscard]] bool is_copied() const { return copied_; }
  /// The timestamp `origin` becomes film_start. `chapters` may be null.
  void start(GstClockTime origin, guint group, Owned<GstToc> chapters);

  /// Tells the branch that the stream has nothing before `time`.
  void skip_to(GstClockTime time);
  /// Ends a stream for which the demuxer has sent no end. More data is then an error.
  void end_early();

 private:
  GstFlowReturn chain(Owned<GstBuffer> buffer) override;
  bool event(Owned<GstEvent> event) override;
  void take_segment(const GstSegment& segment) override;

  void take_buffer(Owned<GstBuffer> buffer);
  void take_tags(GstEvent* event);
  void check_copy();
  bool trim_late_cue(GstBuffer* cue);
  void queue(GstEvent* event, GstClockTime time = GST_CLOCK_TIME_NONE);
  void end();

  // In the branch's thread.
  std::optional<Item> next();
  [[nodiscard]] GstClockTime moved(GstClockTime time) const;
  [[nodiscard]] Owned<GstEvent> caps_event(Owned<GstCaps> caps) const;
  void place_frame(GstBuffer* frame);
  [[nodiscard]] GstClockTime guess_time(GstClockTime decoding_time) const;

  Demuxer& demuxer_;
  Kind kind_;
  int number_;
  Backlog::Lane& lane_;
  Owned<GstCaps> caps_;
  Owned<GstTagList> tags_ = own(gst_tag_list_new_empty());
  std::vector<GstClockTime> first_frames_;
  FrameOrder order_;
  GstClockTime earliest_ = GST_CLOCK_TIME_NONE;
  GstClockTime earliest_played_ = GST_CLOCK_TIME_NONE;
  GstClockTime position_ = 0;
  GstClockTime skipped_to_ = 0;
  bool has_buffers_ = false;
  bool started_ = false;
  bool over_ = false;
  bool left_out_ = false;
  bool ended_early_ = false;
  bool copied_ = false;
  bool has_fields_ = false;
  bool warned_ = false;

  // Set by start(), and then the branch's thread's.
  std::deque<Owned<GstEvent>> opening_events_;
  GstClockTime origin_ = film_start;
  Fraction rate_;
  FrameGrid grid_;
  GstClockTime last_frame_ = GST_CLOCK_TIME_NONE;
  GstClockTime latest_frame_ = 0;
};

}  // namespace tsm::gst::conformbin
