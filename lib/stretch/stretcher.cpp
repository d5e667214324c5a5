#include "tsm/stretcher.h"

#include <algorithm>
#include <stdexcept>
#include <string>

#include "core/denormals.h"
#include "core/format.h"
#include "stream/engine_runner.h"
#include "stretch/methods/engine_table.h"
#include "stretch/uneven/speech_pacer.h"
#include "time_map/tempo_schedule.h"
#include "time_map/time_map_editor.h"

namespace tsm {
namespace {

bool in_tempo_range(double tempo) { return tempo >= Stretcher::min_tempo && tempo <= Stretcher::max_tempo; }

void require_tempo(const char* what, double tempo) {
  if (!in_tempo_range(tempo)) {
    throw std::invalid_argument(std::string(what) + " must be 1/128 to 128, not " + std::to_string(tempo));
  }
}

const StretchSettings& checked(const StretchSettings& settings) {
  require_tempo("the tempo", settings.tempo.value());
  require_tempo("the pause tempo", settings.pause_tempo);
  return settings;
}

}  // namespace

// The schedule holds the tempo that the user asked for, the pacer adapts it to the speech, and the runner
// plays the result. The pacer adds latency, so it is bypassed until a setting needs it.
class Stretcher::Driver {
 public:
  Driver(Format format, const StretchSettings& settings)
      : editor_(format, settings.time_map),
        schedule_(editor_.continuous_map(), format.sample_rate, settings.tempo),
        pacer_(format, settings.speech_aware),
        runner_(format.channels, make_engine(format, settings), schedule_.map(), max_tempo, pacer_.delay()) {
    if (!can_follow(settings.tempo, {})) {
      throw std::invalid_argument("this method cannot follow the tempos of the time map");
    }
    pacer_.set_pauses(settings.pause_tempo, 0);
    if (pacer_.has_work() && !can_follow_speech()) {
      throw std::invalid_argument("this method cannot follow a tempo that depends on the speech");
    }
    reset_at(0);
  }

  MapEditor& editor() { return editor_; }
  [[nodiscard]] const FrameMap& map() const { return runner_.map(); }
  [[nodiscard]] double saved_frames() const { return is_paced_ ? pacer_.saved_frames() : 0; }

  void reset_at(std::int64_t start_frame) {
    schedule_.reset_at(editor_.reset_at(start_frame));
    is_paced_ = false;
    runner_.follow(schedule_.map(), 0);
    runner_.reset();
    start_pacer_if_needed();
  }

  bool set_tempo(Ratio tempo, Ratio speed) {
    if (!can_follow(tempo, speed)) return false;
    schedule_.set(tempo, speed);
    return true;
  }

  void link_channels() { runner_.engine().link_channels(); }

  bool set_pauses(double pause_tempo, double min_pause_seconds) {
    const bool in_range =
        in_tempo_range(pause_tempo) && min_pause_seconds >= 0 && min_pause_seconds <= longest_min_pause;
    if (!in_range || (pause_tempo != 1 && !can_follow_speech())) return false;
    pacer_.set_pauses(pause_tempo, min_pause_seconds);
    start_pacer_if_needed();
    return true;
  }

  std::size_t write(std::span<const float> samples) {
    const std::size_t frames = runner_.write(samples);
    if (frames == 0) return 0;
    schedule_.advance_to(runner_.written());
    if (is_paced_) {
      const FlushDenormals flush;
      pacer_.advance(runner_.input(), schedule_.map());
    }
    return frames;
  }

  void finish() {
    if (runner_.finished()) return;
    schedule_.finish();
    if (is_paced_) pacer_.finish(runner_.input(), schedule_.map());
    runner_.finish(map().output_length(runner_.written()));
  }

  std::size_t read(std::span<float> samples) {
    return is_paced_ && !runner_.finished() ? runner_.read(samples, pacer_.settled()) : runner_.read(samples);
  }

  std::size_t input_needed(std::size_t output_frames) {
    return runner_.make_room(runner_.input_missing(output_frames));
  }

  [[nodiscard]] std::size_t latency() const {
    double coming = schedule_.slowest();
    if (is_paced_) coming = pacer_.slowest(std::min(coming, schedule_.map().slowest_from(0)));
    const double slowest = std::min(coming, map().slowest_from(static_cast<double>(runner_.delivered())));
    return runner_.latency(slowest) + editor_.latency(slowest);
  }

 private:
  [[nodiscard]] bool can_follow(Ratio tempo, Ratio speed) const {
    return schedule_.all_of(tempo, speed, [this](Ratio product) {
      return in_tempo_range(product.value()) && runner_.engine().follows(product);
    });
  }

  [[nodiscard]] bool can_follow_speech() const {
    constexpr double arbitrary_tempo = 1.01;
    return runner_.engine().follows(Ratio(arbitrary_tempo));
  }

  void start_pacer_if_needed() {
    if (is_paced_ || !pacer_.has_work() || runner_.finished()) return;
    pacer_.start(schedule_.map(), runner_.written());
    runner_.follow(pacer_.map(), pacer_.delay());
    is_paced_ = true;
  }

  MapEditor editor_;
  TempoSchedule schedule_;
  SpeechPacer pacer_;
  bool is_paced_ = false;
  EngineRunner runner_;
};

Stretcher::Stretcher(Format format, const StretchSettings& settings)
    : driver_(std::make_unique<Driver>(checked(format), checked(settings))) {}

Stretcher::~Stretcher() = default;

std::size_t Stretcher::write(std::span<const float> samples) noexcept {
  return driver_->editor().write(*driver_, samples);
}
std::size_t Stretcher::read(std::span<float> samples) noexcept {
  return driver_->editor().read(*driver_, samples);
}
void Stretcher::finish() noexcept { driver_->editor().finish(*driver_); }
void Stretcher::reset_at(std::int64_t start_frame) noexcept { driver_->reset_at(start_frame); }
std::size_t Stretcher::latency() const noexcept { return driver_->latency(); }
std::size_t Stretcher::input_needed(std::size_t output_frames) noexcept {
  return driver_->editor().input_needed(*driver_, output_frames);
}
bool Stretcher::set_tempo(Ratio tempo, Ratio speed) noexcept { return driver_->set_tempo(tempo, speed); }
void Stretcher::link_channels() noexcept { driver_->link_channels(); }
bool Stretcher::set_pauses(double pause_tempo, double min_pause_seconds) noexcept {
  return driver_->set_pauses(pause_tempo, min_pause_seconds);
}
double Stretcher::saved_frames() const noexcept { return driver_->saved_frames(); }

double Stretcher::input_position(double output_frame) const noexcept {
  return driver_->editor().input_at(driver_->map().input_at(output_frame));
}

double Stretcher::output_position(double input_frame) const noexcept {
  return driver_->map().output_at(driver_->editor().edited_at(input_frame));
}

}  // namespace tsm
