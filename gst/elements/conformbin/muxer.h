#pragma once

#include <vector>

#include "elements/conformbin/containers.h"
#include "elements/conformbin/stage.h"
#include "elements/conformbin/tag_repair.h"

namespace tsm::gst::conformbin {

class Muxer;

/// A stream on its way to the output, as its branch and the muxer know it.
struct Track {
  Kind kind;
  /// For messages.
  std::string name;
  Backlog::Lane* lane;
  Owned<GstTagList> tags;
};

/// The end of a branch. It queues the branch's output, and feeds one pad of the muxer in a thread of its own.
class Output final : public Stage {
 public:
  Output(Context& context, Muxer& muxer, Track track);

  /// Links it to the muxer and sends what the header needs. False if the stream has turned out to be empty.
  bool connect(GstTagList* film_tags);
  void add_texts_to(TagRepair& repair) const;
  void start();

 private:
  GstFlowReturn chain(Owned<GstBuffer> buffer) override;
  bool event(Owned<GstEvent> event) override;
  [[nodiscard]] Owned<GstCaps> sink_caps() const override;
  void take_caps(Owned<GstCaps> caps);
  void announce(bool has_data);
  bool queue(Item item);

  Muxer& muxer_;
  Track track_;
  Owned<GstCaps> newest_caps_;

  // Fixed once it is announced.
  bool announced_ = false;
  bool has_data_ = false;
  Owned<GstCaps> first_caps_;
  Owned<GstEvent> chapters_;
};

/// The output side. Muxers take no pad and no caps after they have written their header, so this one gets its
/// pads only when every branch has put out its first buffer.
class Muxer {
 public:
  /// Chooses the muxer for the bin's source pad.
  Muxer(Context& context, GstPad* src_pad, const Container& input, const GstCaps* input_caps);

  [[nodiscard]] const Container& container() const { return *container_; }
  /// What the muxer takes for a kind of stream.
  [[nodiscard]] Owned<GstCaps> caps_for(Kind kind) const;
  /// Whether it takes the codec, if need be from a parser.
  [[nodiscard]] bool takes_codec(const GstCaps* caps) const;

  /// Ends a branch. Tracks are written in the order of these calls, which all come before any data.
  Output& add(GstPad* end, Track track);
  [[nodiscard]] const Output& first_output() const { return *outputs_.front(); }
  /// The tags of the whole film.
  void set_tags(Owned<GstTagList> tags) { tags_ = std::move(tags); }

  // For the outputs.
  void note_announced();
  Owned<GstPad> request_pad(Kind kind, const GstCaps* caps);

 private:
  void choose(const Container& input, const GstCaps* input_caps);
  void check_file_name() const;
  [[nodiscard]] GstPadTemplate* template_for(Kind kind) const;
  void open();

  Context& context_;
  GstPad* src_pad_;
  const Container* container_ = nullptr;
  GstElement* element_ = nullptr;
  std::vector<Output*> outputs_;
  Owned<GstTagList> tags_;
  TagRepair tag_repair_;
  std::size_t announced_ = 0;
};

}  // namespace tsm::gst::conformbin
