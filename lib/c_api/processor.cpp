#include <algorithm>

#include "c_api/errors.h"
#include "c_api/handles.h"
#include "core/format.h"

namespace c_api = tsm::c_api;

tsm_processor::tsm_processor(tsm::Format format)
    : channels(tsm::checked(format).channels), planar(format.channels) {}

namespace {

tsm_status check_fixed_delay(const tsm_processor* processor, const void* input, const void* output,
                             std::size_t frames, tsm_error* error) {
  if (processor == nullptr || (frames > 0 && (input == nullptr || output == nullptr))) {
    return c_api::fail_on_null(error);
  }
  if (processor->fixed_delay) return TSM_OK;
  return c_api::fail(error, TSM_ERROR_UNSUPPORTED,
                     {"this ", processor->kind(), " was built without the setting \"fixed-delay\""});
}

tsm_status fail_as_late(tsm_error* error) {
  return c_api::fail(error, TSM_ERROR_INTERNAL, {"the output was not ready within the fixed delay"});
}

}  // namespace

tsm_processor* tsm_new(const tsm_settings* settings, int sample_rate, int channels, tsm_error* error) {
  return c_api::made_by(settings != nullptr, error, TSM_ERROR_INVALID, [=] {
    return settings->build({sample_rate, channels}).release();
  });
}

void tsm_free(tsm_processor* processor) { delete processor; }

size_t tsm_write(tsm_processor* processor, const float* samples, size_t frames) {
  return processor->fixed_delay ? 0 : processor->stream->write({samples, frames * processor->channels});
}

size_t tsm_read(tsm_processor* processor, float* samples, size_t frames) {
  return processor->fixed_delay ? 0 : processor->stream->read({samples, frames * processor->channels});
}

size_t tsm_write_planar(tsm_processor* processor, const float* const* channels, size_t frames) {
  std::size_t done = 0;
  while (done < frames) {
    const std::size_t count = std::min(frames - done, tsm::PlanarBuffer::capacity);
    const std::size_t taken =
        tsm_write(processor, processor->planar.gather(channels, done, count).data(), count);
    done += taken;
    if (taken < count) break;
  }
  return done;
}

size_t tsm_read_planar(tsm_processor* processor, float* const* channels, size_t frames) {
  std::size_t done = 0;
  while (done < frames) {
    const std::size_t count = std::min(frames - done, tsm::PlanarBuffer::capacity);
    const std::size_t made = tsm_read(processor, processor->planar.first(count).data(), count);
    processor->planar.scatter(channels, done, made);
    done += made;
    if (made < count) break;
  }
  return done;
}

size_t tsm_input_needed(tsm_processor* processor, size_t output_frames) {
  return processor->fixed_delay ? 0 : processor->input_needed(output_frames);
}

void tsm_finish(tsm_processor* processor) {
  if (!processor->fixed_delay) processor->stream->finish();
}

tsm_status tsm_process(tsm_processor* processor, const float* input, float* output, size_t frames,
                       tsm_error* error) {
  if (const tsm_status status = check_fixed_delay(processor, input, output, frames, error)) return status;
  const std::size_t count = frames * processor->channels;
  return processor->fixed_delay->process({input, count}, {output, count}) ? TSM_OK : fail_as_late(error);
}

tsm_status tsm_process_planar(tsm_processor* processor, const float* const* input, float* const* output,
                              size_t frames, tsm_error* error) {
  if (const tsm_status status = check_fixed_delay(processor, input, output, frames, error)) return status;
  return processor->fixed_delay->process_planar(input, output, frames) ? TSM_OK : fail_as_late(error);
}

void tsm_reset(tsm_processor* processor, int64_t start_frame) {
  if (processor->fixed_delay) {
    processor->fixed_delay->reset_at(start_frame);
  } else {
    processor->stream->reset_at(start_frame);
  }
}

size_t tsm_latency(const tsm_processor* processor) {
  return processor->fixed_delay ? processor->fixed_delay->delay() : processor->stream->latency();
}

tsm_status tsm_set(tsm_processor* processor, const char* name, double value, tsm_error* error) {
  if (processor == nullptr || name == nullptr) return c_api::fail_on_null(error);
  return processor->set(name, value, error);
}

tsm_status tsm_measured(const tsm_processor* processor, const char* name, double* value, tsm_error* error) {
  if (processor == nullptr || name == nullptr || value == nullptr) return c_api::fail_on_null(error);
  const std::optional<double> measured = processor->measured(name);
  if (!measured) {
    return c_api::fail(error, TSM_ERROR_UNSUPPORTED,
                       {"a ", processor->kind(), " does not measure \"", name, "\""});
  }
  *value = *measured;
  return TSM_OK;
}

double tsm_input_position(const tsm_processor* processor, double output_frame) {
  return processor->input_position(output_frame);
}

double tsm_output_position(const tsm_processor* processor, double input_frame) {
  return processor->output_position(input_frame);
}
