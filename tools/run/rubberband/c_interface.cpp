// Rubber Band's C functions. Their handles are opaque, so each is a pointer to the C++ object.
#include <cstdio>
#include <exception>

#include "interface.h"

namespace {

using CStretcher = RubberBand::RubberBandStretcher;
using CShifter = RubberBand::RubberBandLiveShifter;

// C programs check for null.
template <class Object, class... Arguments>
Object* make_or_null(Arguments... arguments) {
  try {
    return new Object(arguments...);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "tsm-run: %s\n", error.what());
    return nullptr;
  }
}

}  // namespace

extern "C" {

CStretcher* rubberband_new(unsigned rate, unsigned channels, int options, double time_ratio, double pitch) {
  return make_or_null<CStretcher>(rate, channels, options, time_ratio, pitch);
}
void rubberband_delete(CStretcher* self) { delete self; }

void rubberband_study(CStretcher* self, const float* const* input, unsigned frames, int is_last) {
  self->study(input, frames, is_last != 0);
}
void rubberband_process(CStretcher* self, const float* const* input, unsigned frames, int is_last) {
  self->process(input, frames, is_last != 0);
}
unsigned rubberband_retrieve(CStretcher* self, float* const* output, unsigned frames) {
  return self->retrieve(output, frames);
}
int rubberband_available(CStretcher* self) { return self->available(); }
unsigned rubberband_get_samples_required(CStretcher* self) { return self->getSamplesRequired(); }
void rubberband_reset(CStretcher* self) { self->reset(); }

void rubberband_set_time_ratio(CStretcher* self, double time_ratio) { self->setTimeRatio(time_ratio); }
void rubberband_set_pitch_scale(CStretcher* self, double pitch) { self->setPitchScale(pitch); }
void rubberband_set_formant_scale(CStretcher* self, double formants) { self->setFormantScale(formants); }
void rubberband_set_formant_option(CStretcher* self, int options) { self->setFormantOption(options); }
void rubberband_set_key_frame_map(CStretcher* self, unsigned count, const unsigned* inputs,
                                  const unsigned* outputs) {
  std::map<std::size_t, std::size_t> key_frames;
  for (unsigned i = 0; i < count; ++i) key_frames[inputs[i]] = outputs[i];
  self->setKeyFrameMap(key_frames);
}
void rubberband_set_expected_input_duration(CStretcher* self, unsigned frames) {
  self->setExpectedInputDuration(frames);
}
void rubberband_set_max_process_size(CStretcher* self, unsigned frames) { self->setMaxProcessSize(frames); }
double rubberband_get_time_ratio(CStretcher* self) { return self->getTimeRatio(); }
double rubberband_get_pitch_scale(CStretcher* self) { return self->getPitchScale(); }
double rubberband_get_formant_scale(CStretcher* self) { return self->getFormantScale(); }
unsigned rubberband_get_channel_count(CStretcher* self) { return self->getChannelCount(); }
int rubberband_get_engine_version(CStretcher* self) { return self->getEngineVersion(); }
unsigned rubberband_get_process_size_limit(CStretcher* self) { return self->getProcessSizeLimit(); }

unsigned rubberband_get_latency(CStretcher* self) { return self->getLatency(); }
unsigned rubberband_get_start_delay(CStretcher* self) { return self->getStartDelay(); }
unsigned rubberband_get_preferred_start_pad(CStretcher* self) { return self->getPreferredStartPad(); }

void rubberband_set_transients_option(CStretcher* self, int options) { self->setTransientsOption(options); }
void rubberband_set_detector_option(CStretcher* self, int options) { self->setDetectorOption(options); }
void rubberband_set_phase_option(CStretcher* self, int options) { self->setPhaseOption(options); }
void rubberband_set_pitch_option(CStretcher* self, int options) { self->setPitchOption(options); }
void rubberband_calculate_stretch(CStretcher* self) { self->calculateStretch(); }
void rubberband_set_debug_level(CStretcher* self, int level) { self->setDebugLevel(level); }
void rubberband_set_default_debug_level(int level) { CStretcher::setDefaultDebugLevel(level); }

CShifter* rubberband_live_new(unsigned rate, unsigned channels, int options) {
  return make_or_null<CShifter>(rate, channels, options);
}
void rubberband_live_delete(CShifter* self) { delete self; }

void rubberband_live_shift(CShifter* self, const float* const* input, float* const* output) {
  self->shift(input, output);
}
void rubberband_live_reset(CShifter* self) { self->reset(); }
unsigned rubberband_live_get_block_size(CShifter* self) { return self->getBlockSize(); }
unsigned rubberband_live_get_start_delay(CShifter* self) { return self->getStartDelay(); }

void rubberband_live_set_pitch_scale(CShifter* self, double pitch) { self->setPitchScale(pitch); }
void rubberband_live_set_formant_scale(CShifter* self, double formants) { self->setFormantScale(formants); }
void rubberband_live_set_formant_option(CShifter* self, int options) { self->setFormantOption(options); }
double rubberband_live_get_pitch_scale(CShifter* self) { return self->getPitchScale(); }
double rubberband_live_get_formant_scale(CShifter* self) { return self->getFormantScale(); }
unsigned rubberband_live_get_channel_count(CShifter* self) { return self->getChannelCount(); }

void rubberband_live_set_debug_level(CShifter* self, int level) { self->setDebugLevel(level); }
void rubberband_live_set_default_debug_level(int level) { CShifter::setDefaultDebugLevel(level); }
}
