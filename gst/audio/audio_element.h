#pragma once

#include "audio/audio_stream.h"
#include "glue/properties.h"

namespace tsm::gst {

/// The base of the audio elements: an element adds its settings and builds its processor. Stream is
/// LengthKeepingStream or RetimingStream.
///
/// The hooks here and in ProcessorHooks run on the streaming thread, read settings(), and may throw.
template <class Settings, class ItsProcessor, class Stream>
class AudioElement : public Configurable<Settings, Stream> {
 public:
  using Configurable<Settings, Stream>::Configurable;

 protected:
  virtual std::unique_ptr<ItsProcessor> make_processor(Format format) = 0;
  /// Brings a processor up to the properties marked Change::adjust, and to the speed. It is called after each
  /// reset too. False asks for a new processor.
  virtual bool adjust(ItsProcessor& processor) = 0;
  virtual void after_read(ItsProcessor& /*processor*/) {}
  /// After the last output, and before the end of the stream goes downstream.
  virtual void at_end_of_stream(ItsProcessor& /*processor*/) {}

 private:
  Change take_settings() final { return this->refresh_settings(); }
  std::unique_ptr<Processor> build_processor(Format format) final { return make_processor(format); }
  bool adjust_processor(Processor& processor) final { return adjust(static_cast<ItsProcessor&>(processor)); }
  void on_read(Processor& processor) final { after_read(static_cast<ItsProcessor&>(processor)); }
  void on_end_of_stream(Processor& processor) final {
    at_end_of_stream(static_cast<ItsProcessor&>(processor));
  }
};

}  // namespace tsm::gst
