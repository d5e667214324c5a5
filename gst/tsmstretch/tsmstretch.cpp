#include <algorithm>

#include "base/audio_element.h"
#include "plugin.h"
#include "tsm/stretcher.h"
#include "tsmstretch/stretch_properties.h"

namespace tsm::gst {
namespace {

// The property takes all that scaletempo's does, which is more than the methods use.
constexpr double longest_stride_seconds = 1;

class TsmStretch final : public AudioElement<StretchProperties, Stretcher> {
 public:
  using AudioElement::AudioElement;

  void start() override {
    // The file may have been written or changed since it was named.
    edit_settings(
        [](StretchProperties& properties) {
          properties.rate = 1;
          properties.load_time_map();
          properties.check();
        },
        Change::rebuild);
    AudioElement::start();
    settings().warn_of_lone_frame_rate(element());
  }

 private:
  std::unique_ptr<Stretcher> make_processor(Format format, Speed speed) override {
    settings().check();
    StretchSettings stretch = settings().stretch;
    stretch.time_map = playback_map();
    stretch.tempo = stretch.time_map.key_points().empty() ? speed.total() : speed.tempo;
    if (stretch.stride_seconds)
      stretch.stride_seconds = std::min(*stretch.stride_seconds, longest_stride_seconds);
    skips_pauses_ = stretch.pause_tempo != 1;
    return std::make_unique<Stretcher>(format, stretch);
  }

  bool adjust(Stretcher& stretcher, Speed speed) override {
    edit_settings([&](StretchProperties& properties) { properties.rate = speed.rate.value(); });
    return stretcher.set_tempo(speed.tempo, speed.rate);
  }

  [[nodiscard]] std::optional<double> source_frame(const Stretcher& stretcher,
                                                   double output_frame) const override {
    if (!skips_pauses_) return std::nullopt;
    return stretcher.input_position(output_frame);
  }

  bool skips_pauses_ = false;
};

}  // namespace

bool register_tsmstretch(GstPlugin* plugin) {
  return register_element<TsmStretch>(
      plugin, {"tsmstretch", "GstTsmStretch", "Time stretcher", "Filter/Effect/Rate/Audio",
               "Changes the speed of sound and keeps its pitch"});
}

}  // namespace tsm::gst
