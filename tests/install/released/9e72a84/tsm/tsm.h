/* The C API of libtsmdsp, in C99. docs/c-api.md lists the settings.
 *
 * Samples are floats with full scale at 1, and times are in seconds. One thread at a time may use a handle.
 * Calls marked "real-time" do not allocate or lock. */
#ifndef TSM_TSM_H
#define TSM_TSM_H

#include <stddef.h>
#include <stdint.h>

#include "tsm/export.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Such as "0.1.0". */
TSM_API const char* tsm_version(void);

/* ---- Errors ---- */

/* Later versions may add codes. */
typedef enum tsm_status {
  TSM_OK = 0,
  TSM_ERROR_INVALID = 1,     /* a value or a text is out of range or malformed, or a pointer is null */
  TSM_ERROR_UNSUPPORTED = 2, /* there is no such name, or this processor cannot do that */
  TSM_ERROR_FILE = 3,        /* a file cannot be read, understood or written */
  TSM_ERROR_MEMORY = 4,
  TSM_ERROR_INTERNAL = 5
} tsm_status;

/* A call that can fail takes a pointer to one of these, or null. It returns the code or a null handle, and
 * writes to the error only if it fails. */
typedef struct tsm_error {
  tsm_status code;
  char message[1020];
} tsm_error;

/* Each has a function that frees it, which also takes null. No handle refers to another. */
typedef struct tsm_settings tsm_settings;
typedef struct tsm_processor tsm_processor;
typedef struct tsm_time_map tsm_time_map;
typedef struct tsm_noise_profile tsm_noise_profile;

/* ---- Settings ---- */

/* The defaults of a "stretcher", "pitch-shifter", "denoiser", "declicker" or "limiter". */
TSM_API tsm_settings* tsm_settings_new(const char* kind, tsm_error* error);
TSM_API void tsm_settings_free(tsm_settings* settings);

/* A number, or 0 or 1 for a switch. Ranges are checked by tsm_new(). */
TSM_API tsm_status tsm_settings_set(tsm_settings* settings, const char* name, double value, tsm_error* error);
/* One of a list, as "method" and "wsola". */
TSM_API tsm_status tsm_settings_choose(tsm_settings* settings, const char* name, const char* choice,
                                       tsm_error* error);
/* Both keep a copy; null takes it away again. */
TSM_API tsm_status tsm_settings_set_time_map(tsm_settings* settings, const tsm_time_map* map,
                                             tsm_error* error);
TSM_API tsm_status tsm_settings_set_noise_profile(tsm_settings* settings, const tsm_noise_profile* profile,
                                                  tsm_error* error);

/* ---- Processors ---- */

TSM_API tsm_processor* tsm_new(const tsm_settings* settings, int sample_rate, int channels, tsm_error* error);
TSM_API void tsm_free(tsm_processor* processor);

/* The rest of this part is real-time. Planar calls take an array for each channel. */

/* Take as many frames as fit, and return their number. Reading makes room for more. */
TSM_API size_t tsm_write(tsm_processor* processor, const float* samples, size_t frames);
TSM_API size_t tsm_write_planar(tsm_processor* processor, const float* const* channels, size_t frames);
/* Give as many frames as the input allows, and return their number. Output frame 0 belongs to input frame 0.
 */
TSM_API size_t tsm_read(tsm_processor* processor, float* samples, size_t frames);
TSM_API size_t tsm_read_planar(tsm_processor* processor, float* const* channels, size_t frames);
/* How many frames to write now so that `output_frames` can be read; writing takes them all. Where a time map
 * or the speech sets the tempo, or the input would not fit at once, fewer may come: ask again for the rest.
 */
TSM_API size_t tsm_input_needed(tsm_processor* processor, size_t output_frames);
/* Ends the input, so that reading gives all that is left. */
TSM_API void tsm_finish(tsm_processor* processor);

/* With the setting "fixed-delay", these take the place of the six calls above, which then do nothing. They
 * give as many frames as they take, tsm_latency() frames late. The output may be the input. */
TSM_API tsm_status tsm_process(tsm_processor* processor, const float* input, float* output, size_t frames,
                               tsm_error* error);
TSM_API tsm_status tsm_process_planar(tsm_processor* processor, const float* const* input,
                                      float* const* output, size_t frames, tsm_error* error);

/* Drops all sound, as for a seek. The next input lies `start_frame` frames into the stream. */
TSM_API void tsm_reset(tsm_processor* processor, int64_t start_frame);
/* The most output frames that are held back; with "fixed-delay", the delay. */
TSM_API size_t tsm_latency(const tsm_processor* processor);

/* Changes a setting while the sound plays. After a failure nothing has changed. */
TSM_API tsm_status tsm_set(tsm_processor* processor, const char* name, double value, tsm_error* error);
/* Reads what the processor has measured, as a limiter's "highest-peak". */
TSM_API tsm_status tsm_measured(const tsm_processor* processor, const char* name, double* value,
                                tsm_error* error);

/* Which input frame belongs to an output frame and the reverse, both counted from the last reset and without
 * any fixed delay. */
TSM_API double tsm_input_position(const tsm_processor* processor, double output_frame);
TSM_API double tsm_output_position(const tsm_processor* processor, double input_frame);

/* Has a declicker report each repair, from within the call that reads or processes; null stops that. `kind`
 * is "click", "dropout" or "clipping". The callback must not use the processor. */
typedef void (*tsm_repair_callback)(void* user, const char* kind, int channel, int64_t start_frame,
                                    int frames);
TSM_API tsm_status tsm_on_repair(tsm_processor* declicker, tsm_repair_callback callback, void* user,
                                 tsm_error* error);

/* ---- Time maps ---- */

typedef struct tsm_key_point {
  double input;
  double output;
} tsm_key_point;

TSM_API tsm_time_map* tsm_time_map_new(const tsm_key_point* points, size_t count, tsm_error* error);
/* From the bytes of a file, and from its path. */
TSM_API tsm_time_map* tsm_time_map_parse(const char* bytes, size_t size, tsm_error* error);
TSM_API tsm_time_map* tsm_time_map_load(const char* path, tsm_error* error);
/* A new map with all output `delay` later. What a negative delay takes to before time 0 is cut. */
TSM_API tsm_time_map* tsm_time_map_delayed(const tsm_time_map* map, double delay, double tempo,
                                           tsm_error* error);
TSM_API void tsm_time_map_free(tsm_time_map* map);

/* Copies up to `capacity` points, and returns how many the map has. */
TSM_API size_t tsm_time_map_points(const tsm_time_map* map, tsm_key_point* points, size_t capacity);
/* `tempo` applies after the last key point. Where the map jumps, the first two give the time after the jump,
 * and the third the time before it. All give NaN unless the time is finite and the tempo positive. */
TSM_API double tsm_time_map_input_time(const tsm_time_map* map, double output, double tempo);
TSM_API double tsm_time_map_output_time(const tsm_time_map* map, double input, double tempo);
TSM_API double tsm_time_map_earliest_output_time(const tsm_time_map* map, double input, double tempo);
/* Each gives 0 or 1: whether `input` is cut out, and whether the map neither inserts nor cuts. */
TSM_API int tsm_time_map_cuts(const tsm_time_map* map, double input);
TSM_API int tsm_time_map_is_continuous(const tsm_time_map* map);

/* ---- Noise profiles ---- */

typedef struct tsm_noise_point {
  double hertz;
  double level_db; /* mean square per hertz */
} tsm_noise_point;

TSM_API tsm_noise_profile* tsm_noise_profile_new(const tsm_noise_point* points, size_t count,
                                                 tsm_error* error);
TSM_API tsm_noise_profile* tsm_noise_profile_parse(const char* bytes, size_t size, tsm_error* error);
TSM_API tsm_noise_profile* tsm_noise_profile_load(const char* path, tsm_error* error);
/* The noise as a denoiser now knows it, whether learned, given or tracked. */
TSM_API tsm_noise_profile* tsm_noise_profile_of(const tsm_processor* denoiser, tsm_error* error);
TSM_API void tsm_noise_profile_free(tsm_noise_profile* profile);

/* Copies up to `capacity` points, and returns how many the profile has. */
TSM_API size_t tsm_noise_profile_points(const tsm_noise_profile* profile, tsm_noise_point* points,
                                        size_t capacity);
/* The text of its file, which lasts as long as the profile. */
TSM_API const char* tsm_noise_profile_text(const tsm_noise_profile* profile);
/* Replaces the file in one step, or leaves it as it was. */
TSM_API tsm_status tsm_noise_profile_save(const tsm_noise_profile* profile, const char* path,
                                          tsm_error* error);

#ifdef __cplusplus
}
#endif

#endif
