#pragma once

#include <functional>
#include <memory>

#include "elements/conformbin/context.h"

namespace tsm::gst::conformbin {

/// A small element of the bin's own, with one sink pad and one source pad. It takes any segments, and sends
/// film_segment() in their place. Events from downstream end here, and so do flushes: a conversion runs once,
/// from start to end.
class Stage {
 public:
  explicit Stage(Context& context);
  Stage(const Stage&) = delete;
  Stage& operator=(const Stage&) = delete;
  virtual ~Stage() = default;

  /// Makes a stage in the bin, linked to `end`. Its element owns it.
  template <class T, class... Arguments>
  static T& append(GstPad* end, Context& context, Arguments&&... arguments) {
    auto stage = std::make_unique<T>(context, std::forward<Arguments>(arguments)...);
    T& result = *stage;
    install(std::move(stage), end);
    return result;
  }

  [[nodiscard]] GstPad* sink_pad() const { return sink_pad_; }
  [[nodiscard]] GstPad* src_pad() const { return src_pad_; }

 protected:
  /// The buffer is writable, and its timestamps are those of film_segment().
  virtual GstFlowReturn chain(Owned<GstBuffer> buffer) = 0;
  /// Gets neither segments nor flushes. Forwards by default.
  virtual bool event(Owned<GstEvent> event);
  /// What the sink pad takes. Anything by default.
  [[nodiscard]] virtual Owned<GstCaps> sink_caps() const;
  virtual void take_segment(const GstSegment& segment);

  [[nodiscard]] Context& context() const { return context_; }
  /// On the bin's scale.
  [[nodiscard]] GstClockTime end_of_gap(GstEvent* gap) const;
  GstFlowReturn push(Owned<GstBuffer> buffer) const { return gst_pad_push(src_pad_, buffer.release()); }
  bool push(Owned<GstEvent> event) const { return gst_pad_push_event(src_pad_, event.release()) != FALSE; }

  /// Starts a thread that pushes what `next` returns, until it returns nothing. Call it through
  /// Context::build.
  void start_pushing(std::function<std::optional<Item>()> next);

  GstSegment segment_{};

 private:
  static void install(std::unique_ptr<Stage> stage, GstPad* end);
  bool on_event(Owned<GstEvent> event);
  bool on_query(GstQuery* query) const;
  bool push_next();

  Context& context_;
  GstPad* sink_pad_ = nullptr;
  GstPad* src_pad_ = nullptr;
  std::function<std::optional<Item>()> next_;
  bool downstream_ended_ = false;
};

}  // namespace tsm::gst::conformbin
