#include "tsm/pitch_shifter.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "core/format.h"
#include "pitch/voice_engines.h"
#include "stretch/engine_runner.h"
#include "stretch/resample_engine.h"
#include "stretch/tempo_schedule.h"
#include "tsm/stretcher.h"

namespace tsm {
namespace {

// Frames moved from one stage to the next at a time: few enough to stay in the cache.
constexpr std::size_t transfer_frames = 2048;

// Resampling moves the harmonics and their envelope together. It takes one of the two to its place, and the
// voice stage then moves the other alone.
struct Factors {
  double resampling;
  double voice;
};

Factors factors_of(const PitchShift& shift, PitchMethod method) {
  if (method != PitchMethod::automatic) return {shift.formants, shift.pitch / shift.formants};
  return {shift.pitch, shift.preserve_formants ? shift.formants / shift.pitch : shift.formants};
}

bool in_factor_range(double factor) {
  return factor >= Stretcher::min_tempo && factor <= Stretcher::max_tempo;
}

StretchSettings stretch_settings_of(const PitchSettings& settings) {
  StretchSettings stretch;
  stretch.tempo = settings.shift.tempo;
  stretch.low_latency = settings.low_latency;
  stretch.time_map = settings.time_map;
  return stretch;
}

std::unique_ptr<Engine> make_voice_engine(Format format, PitchMethod method, const FactorCurve& factor) {
  switch (method) {
    case PitchMethod::automatic:
      return make_formant_engine(format, factor);
    case PitchMethod::psola:
      return make_psola_shift_engine(format, factor);
    case PitchMethod::spectral:
      return make_spectral_shift_engine(format, factor);
  }
  throw std::invalid_argument("there is no such pitch-shifting method");
}

}  // namespace

// Stretches, resamples, and then works on the voice. A stage that has had nothing to do passes its input.
class PitchShifter::Chain {
 public:
  Chain(Format format, const PitchSettings& settings)
      : channels_(format.channels),
        method_(settings.method),
        has_time_map_(!settings.time_map.key_points().empty()),
        stretcher_(format, stretch_settings_of(settings)),
        schedule_(settings.time_map, format.sample_rate, settings.shift.tempo),
        resampler_(channels_, make_resample_engine(format, {}), resampling_map_, Stretcher::max_tempo),
        voice_(channels_, make_voice_engine(format, method_, voice_factor_), voice_map_, 1),
        transfer_(transfer_frames * channels_) {
    if (!set_shift(settings.shift)) {
      throw std::invalid_argument(
          "the pitch, the formants and the tempo must be within a factor of 128 of the input's and of each "
          "other");
    }
  }

  [[nodiscard]] const FrameMap& map() const { return schedule_.map(); }

  void reset_at(std::int64_t start_frame) {
    stretcher_.reset_at(start_frame);
    schedule_.reset_at(start_frame);
    resampling_map_.reset(Ratio(factors_.resampling));
    resampler_.reset();
    voice_factor_.reset(factors_.voice);
    voice_.reset();
    written_ = 0;
    length_.reset();
  }

  bool set_shift(const PitchShift& shift) {
    const Factors factors = factors_of(shift, method_);
    const auto in_range = [](Ratio tempo) { return in_factor_range(tempo.value()); };
    if (!in_factor_range(factors.resampling) || !in_factor_range(factors.voice) ||
        !schedule_.all_of(shift.tempo, shift.speed, in_range)) {
      return false;
    }
    const Ratio resampling(factors.resampling);
    if (!stretcher_.set_tempo(shift.tempo, shift.speed / resampling)) return false;
    factors_ = factors;
    schedule_.set(shift.tempo, shift.speed);
    if (!length_) {
      resampling_map_.change_tempo(stretcher_.output_position(static_cast<double>(written_)), resampling);
      voice_factor_.change(map().output_length(written_), factors.voice);
    }
    return true;
  }

  std::size_t write(std::span<const float> samples) {
    const std::size_t frames = stretcher_.write(samples);
    written_ += static_cast<std::int64_t>(frames);
    schedule_.advance_to(written_);
    return frames;
  }

  void finish() {
    stretcher_.finish();
    schedule_.finish();
    if (!length_) length_ = map().output_length(written_);
  }

  std::size_t read(std::span<float> samples) {
    const std::size_t wanted = samples.size() / channels_;
    std::size_t frames = 0;
    do {
      frames += voice_.read(samples.subspan(frames * channels_), EngineRunner::unlimited,
                            voice_factor_.unity_end());
    } while (frames < wanted && (transfer(resampler_, voice_, resampler_.finished()) ||
                                 transfer(stretcher_, resampler_, length_.has_value())));
    voice_factor_.forget_before(voice_.delivered() - voice_.engine().reach().input_behind);
    schedule_.map().forget_before(map().input_at(static_cast<double>(voice_.delivered())));
    return frames;
  }

  // The stages that the method shifts with always count, and the others once they have had work.
  [[nodiscard]] std::size_t latency() const {
    const bool voice_counts =
        method_ != PitchMethod::automatic || voice_factor_.unity_end() != EngineRunner::unlimited;
    const std::size_t voice = voice_counts ? voice_.latency(1) : 0;
    if (method_ != PitchMethod::automatic && only_voice_has_work()) return voice;
    const double slowest = resampling_map_.slowest_from(static_cast<double>(resampler_.delivered()));
    return static_cast<std::size_t>(std::ceil(static_cast<double>(stretcher_.latency() + 1) / slowest)) +
           resampler_.latency(slowest) + voice;
  }

 private:
  [[nodiscard]] bool only_voice_has_work() const {
    return !has_time_map_ && map().identity_end() == EngineRunner::unlimited &&
           resampling_map_.identity_end() == EngineRunner::unlimited;
  }

  // Returns whether `to` has anything new to go on.
  template <typename Stage>
  bool transfer(Stage& from, EngineRunner& to, bool from_is_finished) {
    const std::size_t room = std::min(to.room(), transfer_frames);
    if (room == 0) return false;
    const std::span<float> samples(transfer_);
    const std::size_t frames = from.read(samples.first(room * channels_));
    if (frames > 0) return to.write(samples.first(frames * channels_)) > 0;
    if (from_is_finished) to.finish(length_.value_or(0));
    return from_is_finished;
  }

  int channels_;
  PitchMethod method_;
  bool has_time_map_;
  Factors factors_{1, 1};
  Stretcher stretcher_;
  TempoSchedule schedule_;  // from the first stage's input to the last one's output
  FrameMap resampling_map_;
  EngineRunner resampler_;
  FactorCurve voice_factor_;
  FrameMap voice_map_;  // stays the identity
  EngineRunner voice_;
  AlignedVector<float> transfer_;
  std::int64_t written_ = 0;
  std::optional<std::int64_t> length_;
};

PitchShifter::PitchShifter(Format format, const PitchSettings& settings)
    : chain_(std::make_unique<Chain>(checked(format), settings)) {}

PitchShifter::~PitchShifter() = default;

std::size_t PitchShifter::write(std::span<const float> samples) noexcept { return chain_->write(samples); }
std::size_t PitchShifter::read(std::span<float> samples) noexcept { return chain_->read(samples); }
void PitchShifter::finish() noexcept { chain_->finish(); }
void PitchShifter::reset_at(std::int64_t start_frame) noexcept { chain_->reset_at(start_frame); }
std::size_t PitchShifter::latency() const noexcept { return chain_->latency(); }
bool PitchShifter::set_shift(const PitchShift& shift) noexcept { return chain_->set_shift(shift); }

double PitchShifter::input_position(double output_frame) const noexcept {
  return chain_->map().input_at(output_frame);
}

double PitchShifter::output_position(double input_frame) const noexcept {
  return chain_->map().output_at(input_frame);
}

}  // namespace tsm
