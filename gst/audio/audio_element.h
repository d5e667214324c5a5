#pragma once

#include <memory>
#include <optional>
#include <stdexcept>

#include "audio/audio_stream.h"
#include "glue/properties.h"

namespace tsm::gst {

template <class Settings>
concept HasPace = requires(const Settings& settings) {
  Pace(settings.pace());
};

/// The base of the audio elements: an element adds its settings and builds its processor.
///
/// If Settings has a pace(), the element changes speed: it makes a new timeline and applies segment rates.
/// Otherwise it keeps length, timestamps and segments. The hooks run on the streaming thread, read
/// settings(), and may throw.
template <class Settings, class ItsProcessor>
class AudioElement : public Configurable<Settings, AudioStream> {
  using Base = Configurable<Settings, AudioStream>;

 public:
  explicit AudioElement(GstElement* element) : Base(element, HasPace<Settings>) {}

  void set_property(std::size_t index, const GValue* value) override {
    Base::set_property(index, value);
    this->announce_settings();
  }

 protected:
  virtual std::unique_ptr<ItsProcessor> make_processor(Format format, Speed speed) = 0;

  /// Brings a processor up to the speed and to the properties marked Change::adjust. It is called after each
  /// reset too. False asks for a new processor.
  virtual bool adjust(ItsProcessor& processor, Speed speed) = 0;

  virtual void after_read(ItsProcessor& /*processor*/) {}
  /// After the last output, and before the end of the stream goes downstream.
  virtual void at_end_of_stream(ItsProcessor& /*processor*/) {}

  /// The input frame behind an output frame, both since the last reset, if the audio decides the speed.
  [[nodiscard]] virtual std::optional<double> source_frame(const ItsProcessor& /*processor*/,
                                                           double /*output_frame*/) const {
    return std::nullopt;
  }

  /// Whether a limiter follows the processor. It is asked after make_processor() and after each adjust().
  [[nodiscard]] PeakControl peak_control(Speed /*speed*/) const override { return {}; }

  /// Whether a processor with these settings would take the speed. It runs on the thread of a seek, and may
  /// throw std::invalid_argument for no.
  [[nodiscard]] virtual bool takes_speed(const Settings& /*settings*/, Speed /*speed*/) const { return true; }

 private:
  static Pace pace_of(const Settings& settings) {
    if constexpr (HasPace<Settings>) return settings.pace();
    return {};
  }

  Change take_settings() final { return this->refresh_settings(); }
  [[nodiscard]] double output_rate() const final { return pace_of(this->settings()).output_rate; }
  [[nodiscard]] Pace newest_pace() const final { return this->with_settings(pace_of); }
  [[nodiscard]] bool can_work_at(Speed speed) const final {
    try {
      return takes_speed(this->with_settings([](const Settings& settings) { return settings; }), speed);
    } catch (const std::invalid_argument&) {
      return false;
    }
  }

  std::unique_ptr<Processor> build_processor(Format format, Speed speed) final {
    return make_processor(format, speed);
  }
  bool adjust_processor(Processor& processor, Speed speed) final {
    return adjust(static_cast<ItsProcessor&>(processor), speed);
  }
  void on_read(Processor& processor) final { after_read(static_cast<ItsProcessor&>(processor)); }
  void on_end_of_stream(Processor& processor) final {
    at_end_of_stream(static_cast<ItsProcessor&>(processor));
  }
  [[nodiscard]] std::optional<double> source_frame_in(const Processor& processor,
                                                      double output_frame) const final {
    return source_frame(static_cast<const ItsProcessor&>(processor), output_frame);
  }
};

}  // namespace tsm::gst
