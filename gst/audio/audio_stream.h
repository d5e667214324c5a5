#pragma once

#include "audio/audio_flow.h"
#include "glue/element.h"

namespace tsm::gst {

/// The pads of an audio element: it negotiates caps and answers queries on any thread, and hands the stream
/// itself to an AudioFlow. Elements derive from AudioElement.
class AudioStream : public Element, protected ProcessorHooks {
 public:
  static const char* const sink_caps;
  static const char* const src_caps;

  using Element::Element;

  void stop() override { flow().stop(); }
  GstFlowReturn chain(Owned<GstBuffer> buffer) override;
  bool sink_event(Owned<GstEvent> event) override;
  bool sink_query(GstQuery* query) override;
  bool src_query(GstQuery* query) override;

 protected:
  virtual AudioFlow& flow() = 0;
  /// Answers a query from downstream with the position of the last buffer, if that is what it asks for.
  bool answer_position(GstQuery* query);

 private:
  bool set_caps(Owned<GstEvent> event);
};

}  // namespace tsm::gst
