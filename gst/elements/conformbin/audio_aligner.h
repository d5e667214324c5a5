#pragma once

#include <gst/audio/audio.h>

#include <vector>

#include "elements/conformbin/stage.h"

namespace tsm::gst::conformbin {

/// Makes raw audio run without a break from the film's start, with each sample where its timestamp puts it:
/// gaps and a late start become silence, and overlaps are cut. Players count samples, so nothing else holds
/// sync in all of them. It also keeps the format that it has first, since a track cannot change its format.
///
/// audiorate would not do, as its tolerance for jitter also swallows a small offset at the start.
class AudioAligner final : public Stage {
 public:
  /// `track` is a name for messages. The audio moves earlier by `advance` frames, and loses that many.
  AudioAligner(Context& context, std::string track, Owned<GstCaps> allowed, gint64 advance = 0);

 private:
  GstFlowReturn chain(Owned<GstBuffer> buffer) override;
  bool event(Owned<GstEvent> event) override;
  [[nodiscard]] Owned<GstCaps> sink_caps() const override;

  [[nodiscard]] gint64 frames_in(GstClockTimeDiff time) const;
  [[nodiscard]] gint64 frames_of(GstBuffer* buffer) const;
  [[nodiscard]] gint64 agreed_offset() const;
  GstFlowReturn release(gint64 offset);
  GstFlowReturn fill();
  GstFlowReturn write(Owned<GstBuffer> buffer);
  GstFlowReturn send();

  std::string track_;
  Owned<GstCaps> allowed_;
  gint64 advance_;
  GstAudioInfo info_{};
  /// In frames from the film's start: where the next buffer to be released belongs, and the end of the
  /// output.
  gint64 position_ = 0;
  gint64 written_ = 0;
  /// Written, and not yet sent.
  Owned<GstBuffer> output_ = own(gst_buffer_new());
  /// Buffers whose timestamps are off the count of samples, and by how many frames. They wait until it is
  /// clear whether that lasts.
  std::vector<Owned<GstBuffer>> held_;
  std::vector<gint64> offsets_;
  gint64 held_frames_ = 0;
  bool is_counting_ = false;
  bool warned_ = false;
};

}  // namespace tsm::gst::conformbin
