#include "sound_card.h"

#include <utility>

namespace tsm::testing {
namespace {

gboolean agree(GstAudioRingBuffer* /*ring*/) { return TRUE; }

void init_ring_class(gpointer new_class, gpointer /*data*/) {
  auto* ring_class = static_cast<GstAudioRingBufferClass*>(new_class);
  ring_class->open_device = ring_class->close_device = agree;
  ring_class->start = ring_class->pause = ring_class->resume = ring_class->stop = agree;
  ring_class->acquire = [](GstAudioRingBuffer* ring, GstAudioRingBufferSpec* spec) -> gboolean {
    ring->size = static_cast<gsize>(spec->segtotal) * spec->segsize;
    ring->memory = static_cast<guint8*>(g_malloc0(ring->size));
    return TRUE;
  };
  ring_class->release = [](GstAudioRingBuffer* ring) -> gboolean {
    g_free(std::exchange(ring->memory, nullptr));
    return TRUE;
  };
}

void init_card_class(gpointer new_class, gpointer /*data*/) {
  auto* element_class = static_cast<GstElementClass*>(new_class);
  gst_element_class_set_static_metadata(element_class, "Sound card", "Sink/Audio", "For tests", "gst-tsm");
  const auto caps =
      own(gst_caps_from_string("audio/x-raw,channels=1,layout=interleaved,format=" GST_AUDIO_NE(F32)));
  GST_MINI_OBJECT_FLAG_SET(caps.get(), GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
  gst_element_class_add_pad_template(element_class,
                                     gst_pad_template_new("sink", GST_PAD_SINK, GST_PAD_ALWAYS, caps.get()));
  static_cast<GstAudioBaseSinkClass*>(new_class)->create_ringbuffer = [](GstAudioBaseSink* /*sink*/) {
    static const GType type = g_type_register_static_simple(
        GST_TYPE_AUDIO_RING_BUFFER, "TsmTestRing", sizeof(GstAudioRingBufferClass), init_ring_class,
        sizeof(GstAudioRingBuffer), nullptr, GTypeFlags{});
    return static_cast<GstAudioRingBuffer*>(g_object_new(type, nullptr));
  };
}

}  // namespace

void register_sound_card() {
  start_gstreamer();
  static const GType type = g_type_register_static_simple(GST_TYPE_AUDIO_BASE_SINK, "TsmTestSoundCard",
                                                          sizeof(GstAudioBaseSinkClass), init_card_class,
                                                          sizeof(GstAudioBaseSink), nullptr, GTypeFlags{});
  gst_element_register(nullptr, "soundcard", GST_RANK_NONE, type);
}

bool sound_card_is_full(GstElement* card) {
  // A flush leaves `waiting` set, but stops the device until it is full again.
  GstAudioRingBuffer* ring = GST_AUDIO_BASE_SINK(card)->ringbuffer;
  return g_atomic_int_get(&ring->state) == GST_AUDIO_RING_BUFFER_STATE_STARTED &&
         g_atomic_int_get(&ring->waiting) != 0;
}

void play_period(GstElement* card, Samples& heard) {
  GstAudioRingBuffer* ring = GST_AUDIO_BASE_SINK(card)->ringbuffer;
  gint period = 0;
  guint8* bytes = nullptr;
  gint size = 0;
  if (!gst_audio_ring_buffer_prepare_read(ring, &period, &bytes, &size)) {
    heard.resize(heard.size() + ring->samples_per_seg);
    return;
  }
  const auto* samples = reinterpret_cast<const float*>(bytes);
  heard.insert(heard.end(), samples, samples + ring->samples_per_seg);
  gst_audio_ring_buffer_clear(ring, period);
  gst_audio_ring_buffer_advance(ring, 1);
}

}  // namespace tsm::testing
