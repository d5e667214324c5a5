#include "tsm/pitch_shifter.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "core/format.h"
#include "pitch/attack_engine.h"
#include "pitch/factor_stage.h"
#include "pitch/voice_engines.h"
#include "stream/resample_engine.h"
#include "time_map/tempo_schedule.h"
#include "time_map/time_map_editor.h"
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
  double attacks = 1;
};

Factors factors_of(const PitchShift& shift, PitchMethod method) {
  if (method != PitchMethod::automatic) return {shift.formants, shift.pitch / shift.formants};
  return {shift.pitch, shift.preserve_formants ? shift.formants / shift.pitch : shift.formants};
}

// As far as tempo and pitch move together, the audio is a tape's, whose attacks do change their length.
double attack_factor_of(const PitchShift& shift) {
  const double tempo = (shift.tempo * shift.speed).value();
  return shift.pitch / std::clamp(tempo, std::min(shift.pitch, 1.0), std::max(shift.pitch, 1.0));
}

bool in_factor_range(double factor) {
  return factor >= Stretcher::min_tempo && factor <= Stretcher::max_tempo;
}

bool is_within(const PitchShift& shift, const PitchRange& range) {
  return shift.pitch >= range.lowest_pitch && shift.pitch <= range.highest_pitch &&
         shift.formants >= range.lowest_formants && shift.formants <= range.highest_formants &&
         (range.may_preserve_formants || !shift.preserve_formants) && shift.tempo * shift.speed == Ratio();
}

void require_range(const PitchSettings& settings, const PitchRange& range) {
  if (!settings.time_map.key_points().empty() || !is_within(settings.shift, range)) {
    throw std::invalid_argument(
        "with a fixed latency the shift must lie within its range, with no change of tempo and no time map");
  }
  for (const double pitch : {range.lowest_pitch, range.highest_pitch}) {
    for (const double formants : {range.lowest_formants, range.highest_formants}) {
      if (!in_factor_range(pitch) || !in_factor_range(formants) || !in_factor_range(pitch / formants)) {
        throw std::invalid_argument(
            "the ranges of the pitch and the formants must be within a factor of 128 of 1 and of each other");
      }
    }
  }
}

StretchSettings stretch_settings_of(const PitchSettings& settings, const TimeMap& time_map) {
  StretchSettings stretch;
  stretch.tempo = settings.shift.tempo;
  stretch.low_latency = settings.low_latency;
  stretch.time_map = time_map;
  return stretch;
}

FactorStage::MakeEngine voice_engine_of(PitchMethod method) {
  switch (method) {
    case PitchMethod::automatic:
      return make_formant_engine;
    case PitchMethod::psola:
      return make_psola_shift_engine;
    case PitchMethod::spectral:
      return make_spectral_shift_engine;
  }
  throw std::invalid_argument("there is no such pitch-shifting method");
}

}  // namespace

// Stretches, prepares the attacks, resamples, and then works on the voice. A stage that has had nothing to do
// passes its input.
class PitchShifter::Chain {
 public:
  Chain(Format format, const PitchSettings& settings)
      : channels_(format.channels),
        method_(settings.method),
        has_time_map_(!settings.time_map.key_points().empty()),
        keeps_attacks_(method_ == PitchMethod::automatic && !settings.low_latency),
        editor_(format, settings.time_map),
        stretcher_(format, stretch_settings_of(settings, editor_.continuous_map())),
        schedule_(editor_.continuous_map(), format.sample_rate, settings.shift.tempo),
        attacks_(format, make_attack_engine),
        resampler_(channels_, make_gapless_resample_engine(format), resampling_map_, Stretcher::max_tempo),
        voice_(format, voice_engine_of(method_)),
        transfer_(transfer_frames * channels_) {
    if (!set_shift(settings.shift)) {
      throw std::invalid_argument(
          "the pitch, the formants and the tempo must be within a factor of 128 of the input's and of each "
          "other");
    }
  }

  // Each stage holds back the most when the resampler is slowest, whatever the shifts before and after.
  void fix_latency(const PitchRange& range, const PitchShift& shift) {
    const bool moves_formants = range.lowest_formants != 1 || range.highest_formants != 1;
    if (method_ != PitchMethod::automatic && !moves_formants) {
      fixed_latency_ = voice_.latency();
    } else {
      const bool by_pitch = method_ == PitchMethod::automatic;
      const double slowest = by_pitch ? range.lowest_pitch : range.lowest_formants;
      stretcher_.set_tempo({}, Ratio(slowest).inverse());
      fixed_latency_ = latency_before_voice(slowest) +
                       (moves_formants || range.may_preserve_formants ? voice_.latency() : 0);
      set_shift(shift);
    }
    range_ = range;
  }

  void link_channels() { stretcher_.link_channels(); }
  MapEditor& editor() { return editor_; }
  [[nodiscard]] const FrameMap& map() const { return schedule_.map(); }

  void reset_at(std::int64_t start_frame) {
    start_frame = editor_.reset_at(start_frame);
    stretcher_.reset_at(start_frame);
    schedule_.reset_at(start_frame);
    resampling_map_.reset(Ratio(factors_.resampling));
    resampler_.reset();
    attacks_.reset(factors_.attacks);
    voice_.reset(factors_.voice);
    written_ = 0;
    length_.reset();
  }

  bool set_shift(const PitchShift& shift) {
    if (range_ && !is_within(shift, *range_)) return false;
    const Factors factors = factors_of(shift, method_);
    const auto in_range = [](Ratio tempo) { return in_factor_range(tempo.value()); };
    if (!in_factor_range(factors.resampling) || !in_factor_range(factors.voice) ||
        !schedule_.all_of(shift.tempo, shift.speed, in_range)) {
      return false;
    }
    const Ratio resampling(factors.resampling);
    if (!stretcher_.set_tempo(shift.tempo, shift.speed / resampling)) return false;
    factors_ = factors;
    if (keeps_attacks_) factors_.attacks = attack_factor_of(shift);
    schedule_.set(shift.tempo, shift.speed);
    if (!length_) {
      const double stretched = stretcher_.output_position(static_cast<double>(written_));
      attacks_.change(std::llround(stretched), factors_.attacks);
      resampling_map_.change_tempo(stretched, resampling);
      voice_.change(map().output_length(written_), factors_.voice);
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
      frames += voice_.read(samples.subspan(frames * channels_));
    } while (frames < wanted && refill());
    schedule_.map().forget_before(map().input_at(static_cast<double>(voice_.runner().delivered())));
    return frames;
  }

  std::size_t input_needed(std::size_t output_frames) {
    return stretcher_.input_needed(
        attacks_.input_missing(resampler_.input_missing(voice_.input_missing(output_frames))));
  }

  // The stages that the method shifts with always count, and the others once they have had work.
  [[nodiscard]] std::size_t latency() const {
    if (range_) return fixed_latency_;
    const bool by_resampling = method_ == PitchMethod::automatic;
    const std::size_t voice = !by_resampling || voice_.has_had_work() ? voice_.latency() : 0;
    if (!by_resampling && only_voice_has_work()) return voice;
    const double slowest = resampling_map_.slowest_from(static_cast<double>(resampler_.delivered()));
    return latency_before_voice(slowest) + voice + editor_.latency(schedule_.slowest());
  }

 private:
  // `slowest` is the resampler's lowest tempo.
  [[nodiscard]] std::size_t latency_before_voice(double slowest) const {
    const auto stretched =
        static_cast<double>(stretcher_.latency() + 1 + (keeps_attacks_ ? attacks_.latency() : 0));
    return static_cast<std::size_t>(std::ceil(stretched / slowest)) + resampler_.latency(slowest);
  }

  [[nodiscard]] bool only_voice_has_work() const {
    return !has_time_map_ && map().identity_end() == EngineRunner::unlimited &&
           resampling_map_.identity_end() == EngineRunner::unlimited;
  }

  // Moves audio into the last stage that can get any. Returns whether there was one.
  bool refill() {
    EngineRunner& attacks = attacks_.runner();
    return transfer(resampler_, voice_.runner(), resampler_.finished() ? length_ : std::nullopt) ||
           transfer(attacks_, resampler_, attacks.finished() ? length_ : std::nullopt) ||
           transfer(stretcher_, attacks, length_ ? std::optional(attacks.written()) : std::nullopt);
  }

  // `last_length` is given once `from` has all of its input: what `to` must make if there is no more for it.
  template <typename Stage>
  bool transfer(Stage& from, EngineRunner& to, std::optional<std::int64_t> last_length) {
    const std::size_t room = std::min(to.room(), transfer_frames);
    if (room == 0) return false;
    const std::span<float> samples(transfer_);
    const std::size_t frames = from.read(samples.first(room * channels_));
    if (frames > 0) return to.write(samples.first(frames * channels_)) > 0;
    if (last_length) to.finish(*last_length);
    return last_length.has_value();
  }

  int channels_;
  PitchMethod method_;
  bool has_time_map_;
  bool keeps_attacks_;
  Factors factors_{1, 1};
  MapEditor editor_;
  Stretcher stretcher_;
  TempoSchedule schedule_;  // from the first stage's input to the last one's output
  FactorStage attacks_;
  FrameMap resampling_map_;
  EngineRunner resampler_;
  FactorStage voice_;
  AlignedVector<float> transfer_;
  std::int64_t written_ = 0;
  std::optional<std::int64_t> length_;
  std::optional<PitchRange> range_;
  std::size_t fixed_latency_ = 0;
};

PitchShifter::PitchShifter(Format format, const PitchSettings& settings)
    : chain_(std::make_unique<Chain>(checked(format), settings)) {}

PitchShifter::PitchShifter(Format format, const PitchSettings& settings, const PitchRange& range)
    : PitchShifter(format, settings) {
  require_range(settings, range);
  chain_->fix_latency(range, settings.shift);
}

PitchShifter::~PitchShifter() = default;

std::size_t PitchShifter::write(std::span<const float> samples) noexcept {
  return chain_->editor().write(*chain_, samples);
}
std::size_t PitchShifter::read(std::span<float> samples) noexcept {
  return chain_->editor().read(*chain_, samples);
}
void PitchShifter::finish() noexcept { chain_->editor().finish(*chain_); }
void PitchShifter::reset_at(std::int64_t start_frame) noexcept { chain_->reset_at(start_frame); }
std::size_t PitchShifter::latency() const noexcept { return chain_->latency(); }
std::size_t PitchShifter::input_needed(std::size_t output_frames) noexcept {
  return chain_->editor().input_needed(*chain_, output_frames);
}
bool PitchShifter::set_shift(const PitchShift& shift) noexcept { return chain_->set_shift(shift); }
void PitchShifter::link_channels() noexcept { chain_->link_channels(); }

double PitchShifter::input_position(double output_frame) const noexcept {
  return chain_->editor().input_at(chain_->map().input_at(output_frame));
}

double PitchShifter::output_position(double input_frame) const noexcept {
  return chain_->map().output_at(chain_->editor().edited_at(input_frame));
}

}  // namespace tsm
