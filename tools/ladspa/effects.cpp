#include "effects.h"

#include <cmath>

#include "tsm/declicker.h"
#include "tsm/denoiser.h"
#include "tsm/fixed_delay.h"
#include "tsm/limiter.h"
#include "tsm/pitch_shifter.h"
#include "tsm_private/processor_chain.h"

namespace tsm::ladspa {
namespace {

constexpr Control toggle(const char* name, bool initial) { return {name, 0, 1, initial ? 1.0F : 0.0F, true}; }

template <typename Settings>
bool wants_low_latency(const Settings& settings) {
  if constexpr (requires { settings.low_latency; }) return settings.low_latency;
  return false;
}

template <typename Kind>
struct Delayed {
  template <typename... Settings>
  explicit Delayed(Format format, const Settings&... settings)
      : processor(format, settings...), line(format, processor) {}

  Kind processor;
  FixedDelay line;
};

// A processor with a limiter behind it.
template <typename Kind>
struct Limited {
  template <typename... Settings>
  explicit Limited(Format format, const Settings&... settings)
      : processor(format, settings...),
        limiter(format, {.low_latency = (wants_low_latency(settings) || ...)}),
        chain(format, {&processor, &limiter}),
        line(format, chain) {}

  Kind processor;
  Limiter limiter;
  ProcessorChain chain;
  FixedDelay line;
};

// A host gives the controls only with the audio, when nothing may be allocated. So for a switch that needs
// another processor, both are built beforehand.
template <typename Path>
class Either {
 public:
  template <typename Settings, typename... More>
  Either(Format format, const Settings& off, const Settings& on, const More&... more)
      : off_(format, off, more...), on_(format, on, more...) {}

  void select(bool on) noexcept {
    Path* wanted = on ? &on_ : &off_;
    if (wanted != selected_) wanted->line.reset();
    selected_ = wanted;
  }
  Path* operator->() const noexcept { return selected_; }

 private:
  Path off_;
  Path on_;
  Path* selected_ = &off_;
};

class PitchEffect final : public Effect {
 public:
  // Each further octave down would double the part of the delay that the stretcher's blocks make.
  static constexpr float widest_semitones = 12;
  enum Port { semitones, preserve_formants, formant_semitones, low_latency, limit_peaks };
  static std::vector<Control> controls() {
    return {{"Semitones", -widest_semitones, widest_semitones, 0},
            toggle("Preserve formants", false),
            {"Formant semitones", -widest_semitones, widest_semitones, 0},
            toggle("Low latency", false),
            toggle("Limit peaks", true)};
  }

  explicit PitchEffect(Format format)
      : shifter_(format, PitchSettings{}, PitchSettings{.low_latency = true},
                 PitchRange{factor(-widest_semitones), factor(widest_semitones), factor(-widest_semitones),
                            factor(widest_semitones), true}) {}

  void reset() noexcept override {
    shifter_->line.reset();
    has_shifted_ = false;
  }

  void adjust(std::span<const float> values) noexcept override {
    shifter_.select(values[low_latency] > 0);
    shifter_->processor.set_shift(
        {factor(values[semitones]), values[preserve_formants] > 0, factor(values[formant_semitones])});
    // Shifting raises the peaks; until then the audio passes bit for bit.
    has_shifted_ = has_shifted_ || values[semitones] != 0 || values[formant_semitones] != 0;
    shifter_->limiter.set_bypassed(!has_shifted_ || values[limit_peaks] == 0);
  }

  void run(const float* const* input, float* const* output, std::size_t frames) noexcept override {
    shifter_->line.process_planar(input, output, frames);
  }

  [[nodiscard]] std::size_t delay() const noexcept override { return shifter_->line.delay(); }

 private:
  static double factor(float interval) noexcept { return std::exp2(interval / 12.0); }

  Either<Limited<PitchShifter>> shifter_;
  bool has_shifted_ = false;
};

template <DenoiseLatency latency>
class DenoiseEffect final : public Effect {
 public:
  enum Port { reduction, speech_only, output_removed };
  static std::vector<Control> controls() {
    const auto usual = static_cast<float>(DenoiseSettings{}.reduction_db);
    return {{"Reduction (dB)", 0, 2 * usual, usual},
            toggle("Speech only", false),
            toggle("Output removed", false)};
  }

  explicit DenoiseEffect(Format format) : denoiser_(format, DenoiseSettings{}, for_speech(), latency) {}

  void reset() noexcept override { denoiser_->line.reset(); }

  void adjust(std::span<const float> values) noexcept override {
    denoiser_.select(values[speech_only] > 0);
    denoiser_->processor.set_reduction(values[reduction]);
    denoiser_->processor.set_output_removed(values[output_removed] > 0);
  }

  void run(const float* const* input, float* const* output, std::size_t frames) noexcept override {
    denoiser_->line.process_planar(input, output, frames);
  }

  [[nodiscard]] std::size_t delay() const noexcept override { return denoiser_->line.delay(); }

 private:
  static DenoiseSettings for_speech() {
    DenoiseSettings settings;
    settings.method = DenoiseMethod::speech;
    return settings;
  }

  Either<Delayed<Denoiser>> denoiser_;
};

class DeclickEffect final : public Effect {
 public:
  enum Port { sensitivity, fill_dropouts, declip, output_removed };
  static std::vector<Control> controls() {
    return {{"Sensitivity", 0, 1, 0.5F},
            toggle("Fill dropouts", true),
            toggle("Declip", false),
            toggle("Output removed", false)};
  }

  explicit DeclickEffect(Format format)
      : declicker_(format, DeclickSettings{.max_gap = {}}, DeclickSettings{}) {}

  void reset() noexcept override { declicker_->line.reset(); }

  void adjust(std::span<const float> values) noexcept override {
    declicker_.select(values[fill_dropouts] > 0);
    declicker_->processor.set_sensitivity(values[sensitivity]);
    declicker_->processor.set_declipping(values[declip] > 0);
    // Restored peaks pass full scale, where the host would clip them again.
    declicker_->limiter.set_bypassed(values[declip] == 0);
    declicker_->processor.set_output_removed(values[output_removed] > 0);
  }

  void run(const float* const* input, float* const* output, std::size_t frames) noexcept override {
    declicker_->line.process_planar(input, output, frames);
  }

  [[nodiscard]] std::size_t delay() const noexcept override { return declicker_->line.delay(); }

 private:
  Either<Limited<Declicker>> declicker_;
};

template <typename Kind>
EffectType type_of(const char* label, const char* title) {
  return {label, title, Kind::controls(),
          [](Format format) -> std::unique_ptr<Effect> { return std::make_unique<Kind>(format); }};
}

}  // namespace

const std::vector<EffectType>& effect_types() {
  // A plugin's number follows from its place here, so a new one goes at the end.
  static const std::vector<EffectType> types{
      type_of<PitchEffect>("pitchshift", "Pitch shifter"),
      type_of<DenoiseEffect<DenoiseLatency::normal>>("denoise", "Denoiser"),
      type_of<DeclickEffect>("declick", "Declicker"),
      type_of<DenoiseEffect<DenoiseLatency::low>>("denoise_live", "Denoiser, low latency")};
  return types;
}

}  // namespace tsm::ladspa
