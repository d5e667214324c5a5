#include "gstreamer.h"

#include <gst/controller/controller.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <limits>
#include <mutex>
#include <stdexcept>
#include <type_traits>

// GLib drops its first table of quarks on purpose. Its stacks end at g_malloc, so no narrower rule fits; the
// leak tracer covers GStreamer's objects.
extern "C" const char* __lsan_default_suppressions() { return "leak:^g_malloc$"; }

namespace tsm::testing {
namespace {

// From one integer format to another, by GStreamer's own code.
Bytes repacked(std::span<const std::byte> bytes, GstAudioFormat from, GstAudioFormat to) {
  const GstAudioFormatInfo* source = gst_audio_format_get_info(from);
  const GstAudioFormatInfo* target = gst_audio_format_get_info(to);
  const int count = static_cast<int>(bytes.size()) * 8 / source->width;
  std::vector<std::int32_t> wide(count);
  Bytes result(count * target->width / 8);
  source->unpack_func(source, GST_AUDIO_PACK_FLAG_TRUNCATE_RANGE, wide.data(), bytes.data(), count);
  target->pack_func(target, GST_AUDIO_PACK_FLAG_NONE, wide.data(), result.data(), count);
  return result;
}

// Calls `use` with a sample of the format's type and its full scale.
template <class Use>
auto with_sample_type(GstAudioFormat format, Use use) {
  if (format == GST_AUDIO_FORMAT_S16) return use(std::int16_t{}, 32768.0);
  if (format == GST_AUDIO_FORMAT_S32) return use(std::int32_t{}, 2147483648.0);
  if (format == GST_AUDIO_FORMAT_S24_32) return use(std::int32_t{}, 8388608.0);
  if (format == GST_AUDIO_FORMAT_F64) return use(double{}, 1.0);
  return use(float{}, 1.0);
}

}  // namespace

void start_gstreamer() {
  static std::once_flag once;
  std::call_once(once, [] {
    gst_init(nullptr, nullptr);
    g_log_set_always_fatal(G_LOG_LEVEL_CRITICAL);
    GError* error = nullptr;
    GstPlugin* plugin = gst_plugin_load_file(TSM_PLUGIN_FILE, &error);
    if (plugin == nullptr) throw std::runtime_error(own(error)->message);
    gst_object_unref(plugin);
  });
}

GstClockTime seconds(double value) { return value < 0 ? GST_CLOCK_TIME_NONE : std::llround(value * 1e9); }
double in_seconds(GstClockTime time) { return static_cast<double>(static_cast<gint64>(time)) / 1e9; }

GstAudioInfo AudioFormat::info() const {
  GstAudioInfo result;
  gst_audio_info_init(&result);
  std::vector<GstAudioChannelPosition> positions(channels);
  const guint64 mask = channels > 2 && channels <= 8 ? gst_audio_channel_get_fallback_mask(channels) : 0;
  const bool placed = mask != 0 && gst_audio_channel_positions_from_mask(channels, mask, positions.data());
  gst_audio_info_set_format(&result, format, rate, channels, placed ? positions.data() : nullptr);
  result.layout = layout;
  return result;
}

Owned<GstCaps> AudioFormat::caps() const {
  const GstAudioInfo described = info();
  return own(gst_audio_info_to_caps(&described));
}

Bytes encode(std::span<const float> samples, GstAudioFormat format) {
  if (format == GST_AUDIO_FORMAT_S24) {
    return repacked(encode(samples, GST_AUDIO_FORMAT_S24_32), GST_AUDIO_FORMAT_S24_32, format);
  }
  return with_sample_type(format, [&]<class Sample>(Sample sample, double scale) {
    Bytes bytes(samples.size() * sizeof sample);
    for (std::size_t i = 0; i < samples.size(); ++i) {
      if constexpr (std::is_integral_v<Sample>) {
        sample = static_cast<Sample>(std::clamp(std::round(samples[i] * scale), -scale, scale - 1));
      } else {
        sample = samples[i];
      }
      std::memcpy(&bytes[i * sizeof sample], &sample, sizeof sample);
    }
    return bytes;
  });
}

Samples decode(std::span<const std::byte> bytes, GstAudioFormat format) {
  if (format == GST_AUDIO_FORMAT_S24)
    return decode(repacked(bytes, format, GST_AUDIO_FORMAT_S32), GST_AUDIO_FORMAT_S32);
  return with_sample_type(format, [&](auto sample, double scale) {
    Samples samples(bytes.size() / sizeof sample);
    for (std::size_t i = 0; i < samples.size(); ++i) {
      std::memcpy(&sample, &bytes[i * sizeof sample], sizeof sample);
      samples[i] = static_cast<float>(sample / scale);
    }
    return samples;
  });
}

GstSegment time_segment(double start, double stop, double rate) {
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  segment.start = segment.time = segment.position = seconds(start);
  segment.stop = seconds(stop);
  segment.rate = rate;
  return segment;
}

void control(GstElement* element, const char* property,
             const std::vector<std::pair<double, double>>& points) {
  const auto owner = own(GST_OBJECT(gst_interpolation_control_source_new()));
  g_object_set(owner.get(), "mode", GST_INTERPOLATION_MODE_LINEAR, nullptr);
  for (const auto& [time, value] : points) {
    gst_timed_value_control_source_set(GST_TIMED_VALUE_CONTROL_SOURCE(owner.get()), seconds(time), value);
  }
  gst_object_add_control_binding(GST_OBJECT(element),
                                 gst_direct_control_binding_new_absolute(GST_OBJECT(element), property,
                                                                         GST_CONTROL_SOURCE(owner.get())));
}

ScratchFolder::ScratchFolder() {
  const auto made = own(g_dir_make_tmp("tsm-test-XXXXXX", nullptr));
  if (!made) throw std::runtime_error("cannot make a temporary folder");
  root_ = made.get();
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(root_, ignored);
}

std::string ScratchFolder::write(const std::string& name, const std::string& content) const {
  std::ofstream(path(name), std::ios::binary) << content;
  return path(name);
}

}  // namespace tsm::testing
