#pragma once

#include <memory>
#include <optional>

#include "base/audio_stream.h"
#include "base/properties.h"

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
    const Timeline before = newest_timeline();
    Base::set_property(index, value);
    if (newest_timeline() != before && !this->tempo_is_controlled()) {
      this->post(gst_message_new_duration_changed(this->object()));
    }
  }

 protected:
  virtual std::unique_ptr<ItsProcessor> make_processor(Format format, Speed speed) = 0;

  /// Brings a processor up to the speed and to the properties marked Change::adjust. It is called after each
  /// reset too. False asks for a new processor.
  virtual bool adjust(ItsProcessor& processor, Speed speed) = 0;

  virtual void after_read(ItsProcessor& /*processor*/) {}
  /// After the last output, and before the end of the stream goes downstream.
  virtual void at_end_of_stream(ItsProcessor& /*processor*/) {}

  /// The input frame behind an output frame, both since the last reset, if the sound decides the speed.
  [[nodiscard]] virtual std::optional<double> source_frame(const ItsProcessor& /*processor*/,
                                                           double /*output_frame*/) const {
    return std::nullopt;
  }

 private:
  static std::optional<Pace> pace_of(const Settings& settings) {
    if constexpr (HasPace<Settings>) return settings.pace();
    return std::nullopt;
  }

  Change take_settings() final { return this->refresh_settings(); }
  [[nodiscard]] std::optional<Pace> pace() const final { return pace_of(this->settings()); }
  [[nodiscard]] Timeline newest_timeline() const final {
    return this->with_settings(pace_of).value_or(Pace{}).timeline;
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
