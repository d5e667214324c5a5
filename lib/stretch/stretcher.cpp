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

std::unique_ptr<SpeechPacer> pacer_for(Format format, const StretchSettings& settings) {
  if (settings.speech_aware == SpeechAware::off && settings.pause_tempo == 1) return nullptr;
  return std::make_unique<SpeechPacer>(format, settings.speech_aware, settings.pause_tempo);
}

}  // namespace

// The schedule says what the user asked for, the pacer bends that to the speech, and the runner plays it.
class Stretcher::Driver {
 public:
  Driver(Format format, const StretchSettings& settings)
      : editor_(format, settings.time_map),
        schedule_(editor_.continuous_map(), format.sample_rate, settings.tempo),
        pacer_(pacer_for(format, settings)),
        map_(pacer_ ? pacer_->map() : schedule_.map()),
        runner_(format.channels, make_engine(format, settings), map_, max_tempo,
                pacer_ ? pacer_->delay() : 0) {
    if (!can_follow(settings.tempo, {})) {
      throw std::invalid_argument("this method cannot follow the tempos of the time map");
    }
    constexpr double uneven_tempo = 1.01;
    if (pacer_ && !runner_.engine().follows(Ratio(uneven_tempo))) {
      throw std::invalid_argument("this method cannot follow a tempo that depends on the speech");
    }
    reset_at(0);
  }

  MapEditor& editor() { return editor_; }
  [[nodiscard]] const FrameMap& map() const { return map_; }

  void reset_at(std::int64_t start_frame) {
    schedule_.reset_at(editor_.reset_at(start_frame));
    if (pacer_) pacer_->reset(schedule_.map());
    runner_.reset();
  }

  bool set_tempo(Ratio tempo, Ratio speed) {
    if (!can_follow(tempo, speed)) return false;
    schedule_.set(tempo, speed);
    return true;
  }

  std::size_t write(std::span<const float> samples) {
    const std::size_t frames = runner_.write(samples);
    if (frames == 0) return 0;
    schedule_.advance_to(runner_.written());
    if (pacer_) {
      const FlushDenormals flush;
      pacer_->advance(runner_.input(), schedule_.map());
    }
    return frames;
  }

  void finish() {
    if (runner_.finished()) return;
    schedule_.finish();
    if (pacer_) pacer_->finish(runner_.input(), schedule_.map());
    runner_.finish(map_.output_length(runner_.written()));
  }

  std::size_t read(std::span<float> samples) {
    return pacer_ && !runner_.finished() ? runner_.read(samples, pacer_->settled()) : runner_.read(samples);
  }

  std::size_t input_needed(std::size_t output_frames) {
    return runner_.make_room(runner_.input_missing(output_frames));
  }

  [[nodiscard]] std::size_t latency() const {
    double coming = schedule_.slowest();
    if (pacer_) coming = pacer_->slowest(std::min(coming, schedule_.map().slowest_from(0)));
    const double slowest = std::min(coming, map_.slowest_from(static_cast<double>(runner_.delivered())));
    return runner_.latency(slowest) + editor_.latency(slowest);
  }

 private:
  [[nodiscard]] bool can_follow(Ratio tempo, Ratio speed) const {
    return schedule_.all_of(tempo, speed, [this](Ratio product) {
      return in_tempo_range(product.value()) && runner_.engine().follows(product);
    });
  }

  MapEditor editor_;
  TempoSchedule schedule_;
  std::unique_ptr<SpeechPacer> pacer_;
  FrameMap& map_;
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

double Stretcher::input_position(double output_frame) const noexcept {
  return driver_->editor().input_at(driver_->map().input_at(output_frame));
}

double Stretcher::output_position(double input_frame) const noexcept {
  return driver_->map().output_at(driver_->editor().edited_at(input_frame));
}

}  // namespace tsm
