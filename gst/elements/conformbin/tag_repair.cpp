#include "elements/conformbin/tag_repair.h"

#include <algorithm>

#include "glue/graph.h"

namespace tsm::gst::conformbin {

void TagRepair::add(const GstTagList* tags) {
  for (int index = 0; tags != nullptr && index < gst_tag_list_n_tags(tags); ++index) {
    g_auto(GValue) value = G_VALUE_INIT;
    gst_tag_list_copy_value(&value, tags, gst_tag_list_nth_tag_name(tags, index));
    if (!G_VALUE_HOLDS_STRING(&value) || g_value_get_string(&value) == nullptr) continue;
    const std::string written = own(gst_value_serialize(&value)).get();
    std::string text = g_value_get_string(&value);
    if (written.size() <= text.size()) continue;
    text.resize(written.size());
    texts_[written] = text;
    longest_ = std::max(longest_, written.size());
  }
}

void TagRepair::add(const GstToc* chapters) { add_entries(gst_toc_get_entries(chapters)); }

void TagRepair::add_entries(const GList* entries) {
  for (; entries != nullptr; entries = entries->next) {
    const auto* entry = static_cast<const GstTocEntry*>(entries->data);
    add(gst_toc_entry_get_tags(entry));
    add_entries(gst_toc_entry_get_sub_entries(entry));
  }
}

void TagRepair::watch(GstPad* muxer_pad) {
  if (texts_.empty()) return;
  add_probe(muxer_pad, GST_PAD_PROBE_TYPE_BUFFER, [this](GstPadProbeInfo* info) {
    info->data = repair(GST_PAD_PROBE_INFO_BUFFER(info));
    return GST_PAD_PROBE_OK;
  });
}

GstBuffer* TagRepair::repair(GstBuffer* buffer) const {
  // Each string is a buffer of its own, or is part of the header where the output cannot seek.
  constexpr std::size_t element_header = 16;
  const std::size_t size = gst_buffer_get_size(buffer);
  if (size > longest_ + element_header && !GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_HEADER))
    return buffer;
  std::string bytes(size, '\0');
  gst_buffer_extract(buffer, 0, bytes.data(), size);
  for (const auto& [written, text] : texts_) {
    for (auto at = bytes.find(written); at != std::string::npos;
         at = bytes.find(written, at + written.size())) {
      buffer = gst_buffer_make_writable(buffer);
      gst_buffer_fill(buffer, at, text.data(), text.size());
    }
  }
  return buffer;
}

}  // namespace tsm::gst::conformbin
