#include "elements/conformbin/labels.h"

#include <algorithm>

namespace tsm::gst::conformbin {
namespace {

Owned<GstTagList> without_outdated_tags(const GstTagList* tags, GstTagScope scope) {
  auto kept = own(gst_tag_list_copy(tags));
  gst_tag_list_set_scope(kept.get(), scope);
  for (const char* tag : {GST_TAG_DURATION, GST_TAG_BITRATE, GST_TAG_NOMINAL_BITRATE, GST_TAG_MINIMUM_BITRATE,
                          GST_TAG_MAXIMUM_BITRATE, GST_TAG_CONTAINER_FORMAT, GST_TAG_CODEC,
                          GST_TAG_AUDIO_CODEC, GST_TAG_VIDEO_CODEC, GST_TAG_SUBTITLE_CODEC, GST_TAG_ENCODER,
                          GST_TAG_ENCODER_VERSION, GST_TAG_EXTENDED_COMMENT, GST_TAG_PRIVATE_DATA,
                          GST_TAG_TRACK_PEAK, GST_TAG_ALBUM_PEAK, "container-specific-track-id"}) {
    gst_tag_list_remove_tag(kept.get(), tag);
  }
  return kept;
}

bool writes_rotation(const Container& output) {
  return output.family == Family::mp4 && !gstreamer_is_before(26);
}

GstTocEntry* moved_entry(const GstTocEntry* entry, gint64 earlier) {
  GstTocEntry* moved = gst_toc_entry_new(gst_toc_entry_get_entry_type(entry), gst_toc_entry_get_uid(entry));
  gint64 start = -1;
  gint64 stop = -1;
  gst_toc_entry_get_start_stop_times(entry, &start, &stop);
  const auto move = [earlier](gint64 time) { return time < 0 ? time : std::max<gint64>(time - earlier, 0); };
  gst_toc_entry_set_start_stop_times(moved, move(start), move(stop));
  if (GstTagList* tags = gst_toc_entry_get_tags(entry))
    gst_toc_entry_set_tags(moved, gst_tag_list_copy(tags));
  for (const GList* next = gst_toc_entry_get_sub_entries(entry); next != nullptr; next = next->next)
    gst_toc_entry_append_sub_entry(moved, moved_entry(static_cast<const GstTocEntry*>(next->data), earlier));
  return moved;
}

}  // namespace

Owned<GstTagList> track_tags(const Context& context, const GstTagList* tags, const std::string& track,
                             const Container& output) {
  const char* orientation = nullptr;
  if (gst_tag_list_peek_string_index(tags, GST_TAG_IMAGE_ORIENTATION, 0, &orientation) != FALSE &&
      orientation != std::string_view("rotate-0") && !writes_rotation(output)) {
    context.warn(print("Leaving out the rotation (%s) of %s: the muxer does not write it", orientation,
                       track.c_str()));
  }
  auto kept = without_outdated_tags(tags, GST_TAG_SCOPE_STREAM);
  // A Matroska track that states no language is in English.
  if (output.family == Family::matroska)
    gst_tag_list_add(kept.get(), GST_TAG_MERGE_KEEP, GST_TAG_LANGUAGE_CODE, "und", nullptr);
  return kept;
}

Owned<GstTagList> film_tags(const Context& context, const GstTagList* tags, const Container& output) {
  if (const guint count = gst_tag_list_get_tag_size(tags, GST_TAG_ATTACHMENT); count > 0)
    context.warn(print("Leaving out %u attached files, such as fonts: the muxer writes none", count));
  if (gst_tag_list_get_tag_size(tags, GST_TAG_IMAGE) > 0 && output.family != Family::mp4)
    context.warn("Leaving out the cover image: the muxer writes none");
  return without_outdated_tags(tags, GST_TAG_SCOPE_GLOBAL);
}

Owned<GstToc> film_chapters(const Context& context, const GstToc* chapters, GstClockTime origin,
                            const Container& output) {
  if (chapters == nullptr || gst_toc_get_entries(chapters) == nullptr) return nullptr;
  if (output.family != Family::matroska) {
    context.warn(print("Leaving out the chapters: the muxer for %s writes none", output.name));
    return nullptr;
  }
  if (context.settings.skips_pauses()) {
    context.warn("Leaving out the chapters: they are written before pause-tempo has found the pauses");
    return nullptr;
  }
  auto moved = own(gst_toc_new(GST_TOC_SCOPE_GLOBAL));
  for (const GList* next = gst_toc_get_entries(chapters); next != nullptr; next = next->next) {
    gst_toc_append_entry(moved.get(), moved_entry(static_cast<const GstTocEntry*>(next->data),
                                                  GST_CLOCK_DIFF(film_start, origin)));
  }
  return moved;
}

}  // namespace tsm::gst::conformbin
