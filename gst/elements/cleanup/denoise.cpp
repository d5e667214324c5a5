#include <chrono>
#include <optional>
#include <stdexcept>
#include <tuple>

#include "audio/audio_element.h"
#include "audio/length_keeping_stream.h"
#include "elements/cleanup/denoise_properties.h"
#include "plugin.h"

namespace tsm::gst {
namespace {

class Denoise final : public AudioElement<DenoiseProperties, Denoiser, LengthKeepingStream> {
 public:
  using AudioElement::AudioElement;

  void start() override {
    source_.reset();
    saved_to_.clear();
    follow_source(newest_settings());
  }

 private:
  // The properties that say where the noise's spectrum comes from.
  using Source = std::tuple<std::string, std::uint64_t, std::uint64_t>;

  // What was loaded or learned outlasts a new format or method, but not a new source.
  void follow_source(const DenoiseProperties& properties) {
    const Source source{properties.profile, properties.learn_start, properties.learn_duration};
    if (source == source_) return;
    profile_.reset();
    learned_ = false;
    if (!properties.profile.empty()) profile_ = NoiseProfile::load(properties.profile);
    source_ = source;
  }

  std::unique_ptr<Denoiser> make_processor(Format format) override {
    follow_source(settings());
    DenoiseSettings denoise;
    denoise.method = settings().method;
    denoise.profile = profile_;
    if (!learned_) {
      denoise.learn_start = std::chrono::nanoseconds(settings().learn_start);
      denoise.learn_duration = std::chrono::nanoseconds(settings().learn_duration);
    }
    auto denoiser = std::make_unique<Denoiser>(
        format, denoise, settings().low_latency ? DenoiseLatency::low : DenoiseLatency::normal);
    newest_ = denoiser.get();
    return denoiser;
  }

  bool adjust(Denoiser& denoiser) override {
    denoiser.set_output_removed(settings().output == CleanupOutput::removed);
    return denoiser.set_reduction(settings().reduction) &&
           denoiser.set_oversubtraction(settings().oversubtraction) &&
           denoiser.set_smoothing(settings().smoothing);
  }

  // Taking noise off a full-scale master can raise its peaks.
  [[nodiscard]] PeakControl peak_control() const override {
    return {.use = settings().limiter,
            .low_latency = settings().low_latency,
            .peaks_may_rise = settings().reduction > 0};
  }

  void after_read(Denoiser& denoiser) override {
    if (!learned_ && &denoiser == newest_ && denoiser.has_learned()) {
      learned_ = true;
      profile_ = denoiser.noise_profile();
      saved_to_.clear();
    }
    if (learned_ && settings().save_profile != saved_to_) save(profile_);
  }

  void at_end_of_stream(Denoiser& denoiser) override {
    if (learned_) return;
    if (settings().learn_duration == 0) return save(denoiser.noise_profile());
    const std::string cause = "no audio passed in the span that learn-start and learn-duration name";
    if (!settings().save_profile.empty()) throw std::runtime_error("no noise profile was saved: " + cause);
    GST_ELEMENT_WARNING(element(), STREAM, FAILED, ("no noise was learned: %s", cause.c_str()), (nullptr));
  }

  void save(const std::optional<NoiseProfile>& profile) {
    saved_to_ = settings().save_profile;
    if (saved_to_.empty()) return;
    if (!profile) throw std::runtime_error("no noise profile was saved: the stream was silent or too short");
    profile->save(saved_to_);
  }

  std::optional<Source> source_;
  std::optional<NoiseProfile> profile_;
  bool learned_ = false;
  std::string saved_to_;
  // Only compared, to tell the current processor from one that is still being drained.
  const Denoiser* newest_ = nullptr;
};

}  // namespace

bool register_denoise(GstPlugin* plugin) {
  return register_element<Denoise>(plugin,
                                   {"denoise", "GstTsmDenoise", "Noise reducer", "Filter/Effect/Audio",
                                    "Lowers hiss, hum and other background noise"});
}

}  // namespace tsm::gst
