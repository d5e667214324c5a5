#pragma once

#include <functional>
#include <mutex>
#include <vector>

#include "elements/conformbin/containers.h"
#include "elements/conformbin/input.h"

namespace tsm::gst::conformbin {

/// The input side: a parsebin and its streams. It first holds a few seconds of them all, from which the
/// conversion is planned. From then on it keeps a stream that has no data from holding up the rest.
class Demuxer {
 public:
  /// `plan` is called once, with the lock held. It must start or leave out every input.
  Demuxer(Context& context, GstElement* parsebin, std::function<void()> plan);
  Demuxer(const Demuxer&) = delete;
  Demuxer& operator=(const Demuxer&) = delete;
  ~Demuxer();

  [[nodiscard]] const Container& container() const { return *container_; }
  /// The caps of the whole file.
  [[nodiscard]] const GstCaps* caps() const { return caps_.get(); }
  [[nodiscard]] const std::vector<Input*>& inputs() const { return inputs_; }
  [[nodiscard]] const GstTagList* tags() const { return tags_.get(); }
  /// May be null.
  [[nodiscard]] const GstToc* chapters() const { return chapters_.get(); }

  // For the inputs, which take the lock first.
  [[nodiscard]] std::unique_lock<std::mutex> lock() { return std::unique_lock(mutex_); }
  [[nodiscard]] bool is_planned() const { return planned_; }
  void take_tags(const GstTagList* tags);
  void take_chapters(Owned<GstToc> chapters);
  /// After a buffer or the end of a stream.
  void advance();

 private:
  bool wants_parsing(GstCaps* caps);
  void add_stream(GstPad* pad);
  [[nodiscard]] bool has_seen_enough() const;
  void skip_silent_streams();

  Context& context_;
  GstElement* parsebin_;
  std::function<void()> plan_;
  std::mutex mutex_;
  Owned<GstCaps> caps_;
  const Container* container_ = &container_of_muxer("");
  std::vector<Input*> inputs_;
  Owned<GstTagList> tags_ = own(gst_tag_list_new_empty());
  Owned<GstToc> chapters_;
  bool planned_ = false;
};

}  // namespace tsm::gst::conformbin
