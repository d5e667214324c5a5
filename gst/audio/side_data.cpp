#include "audio/side_data.h"

#include <gst/audio/audio.h>

#include <algorithm>
#include <string_view>
#include <utility>

namespace tsm::gst {
namespace {

bool is_reference(const GstMeta* meta) { return meta->info->api == GST_REFERENCE_TIMESTAMP_META_API_TYPE; }

// A meta's tags name what it depends on. The kind of stream and its channels stay; memory and counts of
// samples do not.
bool stays_true(const GstMeta* meta) {
  if (meta->info->api == GST_AUDIO_META_API_TYPE || meta->info->api == GST_AUDIO_CLIPPING_META_API_TYPE)
    return false;
  for (const char* const* tag = gst_meta_api_type_get_tags(meta->info->api);
       tag != nullptr && *tag != nullptr; ++tag) {
    if (std::string_view(*tag) != GST_META_TAG_AUDIO_STR &&
        std::string_view(*tag) != GST_META_TAG_AUDIO_CHANNELS_STR) {
      return false;
    }
  }
  return meta->info->transform_func != nullptr;
}

template <class Visit>
void for_each_meta(GstBuffer* buffer, Visit visit) {
  gpointer state = nullptr;
  while (GstMeta* meta = buffer != nullptr ? gst_buffer_iterate_meta(buffer, &state) : nullptr) visit(meta);
}

void copy_meta(GstBuffer* from, GstMeta* meta, GstBuffer* to) {
  GstMetaTransformCopy whole{FALSE, 0, static_cast<gsize>(-1)};
  meta->info->transform_func(to, meta, from, _gst_meta_transform_copy, &whole);
}

// The signed formats and the floats all write silence as zeros.
bool is_silence(GstBuffer* buffer) {
  GstMapInfo map;
  if (!gst_buffer_map(buffer, &map, GST_MAP_READ)) return false;
  const bool silent = std::all_of(map.data, map.data + map.size, [](guint8 byte) { return byte == 0; });
  gst_buffer_unmap(buffer, &map);
  return silent;
}

}  // namespace

std::optional<std::int64_t> HeldEvents::next_frame() const {
  return events_.empty() ? std::nullopt : std::optional(events_.front().frame);
}

Owned<GstEvent> HeldEvents::take_next() {
  if (events_.empty()) return nullptr;
  auto event = std::move(events_.front().event);
  events_.pop_front();
  return event;
}

void BufferMarks::note(GstBuffer* buffer, std::int64_t first, std::int64_t frames, bool backward) {
  Mark mark{first, first + frames, backward, GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_GAP), nullptr};
  for_each_meta(buffer, [&](GstMeta* meta) {
    if (!stays_true(meta)) return;
    if (!mark.metas) mark.metas = own(gst_buffer_new());
    copy_meta(buffer, meta, mark.metas.get());
  });
  if (mark.is_gap || mark.metas) marks_.push_back(std::move(mark));
}

void BufferMarks::forget_before(std::int64_t frame) {
  while (!marks_.empty() && marks_.front().last <= frame) marks_.pop_front();
}

void BufferMarks::apply(GstBuffer* buffer, std::int64_t first, std::int64_t last, bool backward,
                        SampleClock clock) {
  bool touches_gap = false;
  const auto from = std::ranges::upper_bound(marks_, first, {}, &Mark::last);
  for (auto mark = from; mark != marks_.end() && mark->first < std::max(last, first + 1); ++mark) {
    touches_gap = touches_gap || mark->is_gap;
    const bool is_due = !std::exchange(mark->metas_are_passed_on, true);
    for_each_meta(mark->metas.get(), [&](GstMeta* meta) {
      if (!is_reference(meta)) {
        if (is_due) copy_meta(mark->metas.get(), meta, buffer);
        return;
      }
      // The reference time of the buffer's first sample, on a clock that has not changed its speed.
      const auto& reference = *reinterpret_cast<GstReferenceTimestampMeta*>(meta);
      const std::int64_t start = backward ? last : first;
      const Nanoseconds offset = clock.duration_of(mark->backward ? mark->last - start : start - mark->first);
      if (gst_buffer_get_reference_timestamp_meta(buffer, reference.reference) != nullptr ||
          (offset < 0 && reference.timestamp < static_cast<GstClockTime>(-offset))) {
        return;
      }
      gst_buffer_add_reference_timestamp_meta(buffer, reference.reference, reference.timestamp + offset,
                                              GST_CLOCK_TIME_IS_VALID(reference.duration)
                                                  ? clock.duration_of(last - first)
                                                  : GST_CLOCK_TIME_NONE);
    });
  }
  // The processor spreads audio into the ends of a gap, and a sink would not play a buffer with the flag.
  if (touches_gap && is_silence(buffer)) GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_GAP);
}

}  // namespace tsm::gst
