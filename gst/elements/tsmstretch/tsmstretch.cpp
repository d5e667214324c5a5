#include <algorithm>
#include <string_view>

#include "audio/audio_element.h"
#include "elements/tsmstretch/fit_down.h"
#include "elements/tsmstretch/stretch_properties.h"
#include "plugin.h"
#include "retiming/retiming_stream.h"
#include "tsm/stretcher.h"

namespace tsm::gst {
namespace {

// The property takes all that scaletempo's does, which is more than the methods use.
constexpr double longest_stride_seconds = 1;

StretchSettings stretch_settings(const StretchProperties& properties, TimeMap map, Speed speed) {
  StretchSettings stretch = properties.stretch;
  stretch.tempo = map.key_points().empty() ? speed.total() : speed.tempo;
  stretch.time_map = std::move(map);
  if (stretch.stride_seconds)
    stretch.stride_seconds = std::min(*stretch.stride_seconds, longest_stride_seconds);
  return stretch;
}

// A map that only delays, inserts and cuts leaves the samples as they are.
bool stretches(const TimeMap& map) {
  TimeMap::KeyPoint last{};
  return std::ranges::any_of(map.key_points(), [&](const TimeMap::KeyPoint& point) {
    const auto input = point.input - last.input;
    const auto output = point.output - last.output;
    last = point;
    return input.count() != 0 && output.count() != 0 && input != output;
  });
}

class TsmStretch final : public AudioElement<StretchProperties, Stretcher, RetimingStream> {
 public:
  using AudioElement::AudioElement;

  void start() override {
    reload(&TimelineSettings::time_map);
    edit_settings([](StretchProperties& properties) { properties.rate = 1; });
    AudioElement::start();
    settings().warn_of_lone_frame_rate(element());
  }

  void set_property(std::size_t index, const GValue* value) override {
    AudioElement::set_property(index, value);
    const StretchProperties newest = newest_settings();
    flow().pauses().set_skipping(newest.stretch.pause_tempo != 1);
    if (newest.mode.fits_down) register_target_duration_meta();
    fits_down_ = newest.mode.fits_down;
  }

  void get_property(std::size_t index, GValue* value) const override {
    if (std::string_view(properties()[index].spec->name) == "time-saved") {
      g_value_set_uint64(value, not_negative(pauses().time_saved()));
    } else {
      AudioElement::get_property(index, value);
    }
  }

  GstFlowReturn chain(Owned<GstBuffer> buffer) override {
    if (fits_down_) {
      buffer = fitted_down(std::move(buffer), sink_pad(), stretch_settings(settings(), {}, {}),
                           settings().limiter);
    }
    return AudioElement::chain(std::move(buffer));
  }

 private:
  std::unique_ptr<Stretcher> make_processor(Format format) override {
    settings().time_map.check();
    const StretchSettings stretch = stretch_settings(settings(), playback_map(), speed());
    map_stretches_ = stretches(stretch.time_map);
    return std::make_unique<Stretcher>(format, stretch);
  }

  [[nodiscard]] Timeline newest_timeline() const override {
    return with_settings(&TimelineSettings::timeline);
  }
  [[nodiscard]] SinkProbes sink_probes() const override {
    return with_settings(&StretchProperties::sink_probes);
  }

  [[nodiscard]] bool takes_rate(double rate) const override {
    const StretchProperties properties = newest_settings();
    const Speed speed{properties.timeline().tempo(), Ratio(rate)};
    const TimeMap map = properties.time_map.map ? *properties.time_map.map : TimeMap();
    return Stretcher({min_sample_rate, 1}, stretch_settings(properties, map, speed))
        .set_tempo(speed.tempo, speed.rate);
  }

  [[nodiscard]] PeakControl peak_control() const override {
    const bool keeps_speed = speed().total() == Ratio() && !map_stretches_ && pause_tempo() == 1;
    return {settings().limiter, settings().stretch.low_latency, !keeps_speed};
  }

  [[nodiscard]] double pause_tempo() const override { return settings().stretch.pause_tempo; }

  bool adjust(Stretcher& stretcher) override {
    edit_settings([&](StretchProperties& properties) { properties.rate = speed().rate.value(); });
    // The first call keeps the stretcher listening for pauses, and its latency the same, while they are kept.
    const double min_pause = settings().min_pause_milliseconds / 1000.0;
    return stretcher.set_tempo(speed().tempo, speed().rate) &&
           stretcher.set_pauses(pause_tempo(), min_pause) &&
           (!pauses().keeps_pauses() || stretcher.set_pauses(1, min_pause));
  }

  [[nodiscard]] std::optional<double> source_frame(const Processor& stretcher,
                                                   double output_frame) const override {
    if (!pauses().is_uneven()) return std::nullopt;
    return static_cast<const Stretcher&>(stretcher).input_position(output_frame);
  }

  std::atomic<bool> fits_down_ = false;
  bool map_stretches_ = false;
};

}  // namespace

bool register_tsmstretch(GstPlugin* plugin) {
  return register_element<TsmStretch>(
      plugin, {"tsmstretch", "GstTsmStretch", "Time stretcher", "Filter/Effect/Rate/Audio",
               "Changes the speed of audio and keeps its pitch"});
}

}  // namespace tsm::gst
