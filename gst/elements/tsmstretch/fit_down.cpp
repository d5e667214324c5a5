#include "elements/tsmstretch/fit_down.h"

#include <gst/audio/audio.h>

#include <cmath>
#include <mutex>
#include <stdexcept>
#include <vector>

#include "tsm/limiter.h"
#include "tsm/stretcher.h"
#include "tsm_private/processor_chain.h"

namespace tsm::gst {
namespace {

constexpr const char* target_duration_meta = "GstScaletempoTargetDurationMeta";

// Between a buffer in the stream's format and interleaved floats: into the buffer if `access` is for writing.
void convert_floats(GstBuffer* buffer, GstAudioInfo info, std::span<float> floats, GstMapFlags access) {
  GstAudioInfo float_info;
  gst_audio_info_set_format(&float_info, GST_AUDIO_FORMAT_F32, info.rate, info.channels, info.position);
  const bool writes = access == GST_MAP_WRITE;
  const std::unique_ptr<GstAudioConverter, void (*)(GstAudioConverter*)> converter(
      gst_audio_converter_new(GST_AUDIO_CONVERTER_FLAG_NONE, writes ? &float_info : &info,
                              writes ? &info : &float_info, nullptr),
      gst_audio_converter_free);
  GstAudioBuffer mapped;
  if (!converter || !gst_audio_buffer_map(&mapped, &info, buffer, access)) {
    throw std::runtime_error("an audio buffer cannot be converted");
  }
  gpointer plane = floats.data();
  const gsize frames = floats.size() / info.channels;
  gst_audio_converter_samples(converter.get(), GST_AUDIO_CONVERTER_FLAG_NONE, writes ? &plane : mapped.planes,
                              frames, writes ? mapped.planes : &plane, frames);
  gst_audio_buffer_unmap(&mapped);
}

}  // namespace

// A name can be registered only once, and from GStreamer 1.26 on scaletempo's plugin does so without looking.
void register_target_duration_meta() {
  static std::once_flag once;
  std::call_once(once, [] {
    if (GstPlugin* stock = gst_plugin_load_by_name("audiofx")) gst_object_unref(stock);
    static const char* no_tags[] = {nullptr};
    if (gst_meta_get_info(target_duration_meta) == nullptr) {
      gst_meta_register_custom(target_duration_meta, no_tags, nullptr, nullptr, nullptr);
    }
  });
}

Owned<GstBuffer> fitted_down(Owned<GstBuffer> buffer, GstPad* sink_pad, StretchSettings settings,
                             LimiterUse limiter) {
  GstCustomMeta* meta = gst_buffer_get_custom_meta(buffer.get(), target_duration_meta);
  const auto caps = own(gst_pad_get_current_caps(sink_pad));
  GstAudioInfo info;
  guint64 target = 0;
  if (meta == nullptr ||
      !gst_structure_get_uint64(gst_custom_meta_get_structure(meta), "duration", &target) || !caps ||
      !gst_audio_info_from_caps(&info, caps.get())) {
    return buffer;
  }
  const GstAudioMeta* planes = gst_buffer_get_audio_meta(buffer.get());
  const gsize frames = planes != nullptr ? planes->samples : gst_buffer_get_size(buffer.get()) / info.bpf;
  const gsize fitted_frames = std::max<gsize>(
      gst_util_uint64_scale_round(std::min<guint64>(target, G_MAXINT64), info.rate, GST_SECOND),
      std::ceil(static_cast<double>(frames) / Stretcher::max_tempo));
  if (fitted_frames >= frames) return buffer;

  std::vector<float> input(frames * info.channels);
  std::vector<float> output(fitted_frames * info.channels);
  convert_floats(buffer.get(), info, input, GST_MAP_READ);
  settings.tempo = Ratio(static_cast<std::int64_t>(frames), static_cast<std::int64_t>(fitted_frames));
  settings.pause_tempo = 1;
  const Format format{info.rate, info.channels};
  Stretcher stretcher(format, settings);
  Limiter peaks(format);
  ProcessorChain chain(format, {&stretcher, &peaks});
  const bool limits =
      limiter == LimiterUse::on || (limiter == LimiterUse::automatic && GST_AUDIO_INFO_IS_INTEGER(&info));
  chain.set_active_stages(limits ? 2 : 1);
  for (std::size_t written = 0, read = 0; read < output.size();) {
    written += chain.write(std::span(input).subspan(written)) * info.channels;
    if (written == input.size()) chain.finish();
    read += chain.read(std::span(output).subspan(read)) * info.channels;
  }

  auto fitted = own(gst_buffer_new_allocate(nullptr, fitted_frames * info.bpf, nullptr));
  gst_buffer_copy_into(fitted.get(), buffer.get(),
                       static_cast<GstBufferCopyFlags>(GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_TIMESTAMPS), 0,
                       -1);
  GST_BUFFER_DURATION(fitted.get()) = gst_util_uint64_scale(fitted_frames, GST_SECOND, info.rate);
  gst_buffer_add_audio_meta(fitted.get(), &info, fitted_frames, nullptr);
  convert_floats(fitted.get(), info, output, GST_MAP_WRITE);
  return fitted;
}

}  // namespace tsm::gst
