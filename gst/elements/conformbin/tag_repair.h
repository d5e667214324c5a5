#pragma once

#include <gst/gst.h>

#include <map>
#include <string>

namespace tsm::gst::conformbin {

/// matroskamux writes the text of a tag in GStreamer's own syntax, so that players show the title A & B as
/// "A\ \&\ B". This puts the text back in the muxer's output. It is always the shorter of the two, and
/// Matroska lets zeros pad a string, so no size changes.
class TagRepair {
 public:
  void add(const GstTagList* tags);
  void add(const GstToc* chapters);
  /// After the last add(). This object must outlive the pad's data flow.
  void watch(GstPad* muxer_pad);

 private:
  void add_entries(const GList* entries);
  [[nodiscard]] GstBuffer* repair(GstBuffer* buffer) const;

  /// Each text by what the muxer makes of it.
  std::map<std::string, std::string> texts_;
  std::size_t longest_ = 0;
};

}  // namespace tsm::gst::conformbin
