/* The audio callback of a practice player: tempo and pitch, seeks and an A-B loop without clicks, and the
 * position being heard. A file stands in for the audio device, and the arguments for the user. This plays for
 * 20 s, slower and lower, and loops from 4 to 6 s until it seeks:
 *
 *   sox in.flac -t f32 -r 48000 -c 2 in.f32
 *   pull-callback in.f32 out.f32 20 0:tempo=0.75 0:semitones=-2 1:loop-start=4 1:loop-end=6 15:loop-end=0
 * 15:seek=30
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tsm/tsm.h>

enum { rate = 48000, channels = 2, callback_frames = 240, fade_frames = rate / 100, kept_jumps = 64 };
/* How far the speaker is behind the callback. A real player asks its audio API. */
enum { device_delay = rate / 5 };

/* Seeks and loops are cross-fades in the input, so the shifter sees one unbroken stream and needs no reset.
 */
typedef struct {
  tsm_processor* shifter;
  float* audio;
  int64_t length, position, loop_start, loop_end; /* in frames of the file */
  int64_t seek_to;                                /* or -1 */
  int64_t fading_position, fade_left;             /* of the audio that fades out after a jump */
  int64_t written, read;                          /* frames into and out of the shifter */
  struct {
    int64_t written, position;
  } jumps[kept_jumps]; /* newest first */
} player;

static void jump(player* self, int64_t position) {
  memmove(self->jumps + 1, self->jumps, sizeof(self->jumps) - sizeof(self->jumps[0]));
  self->jumps[0].written = self->written;
  self->jumps[0].position = position;
  self->fading_position = self->position;
  self->fade_left = fade_frames;
  self->position = position;
  self->seek_to = -1;
}

static void next_frame(player* self, float* frame) {
  const int looping = self->loop_end > self->loop_start;
  if (self->fade_left == 0 && self->seek_to >= 0) jump(self, self->seek_to);
  if (self->fade_left == 0 && looping && self->position >= self->loop_end) jump(self, self->loop_start);
  /* A fade that passes the end of the file holds the last frame. */
  const int64_t fading = self->fading_position < self->length ? self->fading_position++ : self->length - 1;
  const float gain = self->fade_left > 0 ? (float)self->fade_left-- / fade_frames : 0;
  for (int c = 0; c < channels; ++c) {
    const float sample = self->position < self->length ? self->audio[self->position * channels + c] : 0;
    frame[c] = (1 - gain) * sample + gain * self->audio[fading * channels + c];
  }
  ++self->position;
  ++self->written;
}

/* Fills `output`. It neither allocates nor locks. */
static void audio_callback(player* self, float* output, size_t frames) {
  enum { block_frames = 1024 };
  float block[block_frames * channels];
  for (size_t done = 0; done < frames;) {
    size_t needed = tsm_input_needed(self->shifter, frames - done);
    if (needed > block_frames) needed = block_frames;
    for (size_t i = 0; i < needed; ++i) next_frame(self, block + i * channels);
    tsm_write(self->shifter, block, needed);
    done += tsm_read(self->shifter, output + done * channels, frames - done);
  }
  self->read += (int64_t)frames;
}

/* The time in the file that is coming out of the speaker. */
static double heard_seconds(const player* self) {
  const int64_t heard = self->read > device_delay ? self->read - device_delay : 0;
  const double written = tsm_input_position(self->shifter, (double)heard);
  int i = 0;
  while (i + 1 < kept_jumps && (double)self->jumps[i].written > written) ++i;
  return ((double)(self->jumps[i].position - self->jumps[i].written) + written) / rate;
}

/* Runs between two callbacks. A real player passes its commands to that thread in a lock-free queue. */
static tsm_status control(player* self, const char* name, double value, tsm_error* error) {
  int64_t* place = strcmp(name, "seek") == 0         ? &self->seek_to
                   : strcmp(name, "loop-start") == 0 ? &self->loop_start
                   : strcmp(name, "loop-end") == 0   ? &self->loop_end
                                                     : NULL;
  if (place == NULL) return tsm_set(self->shifter, name, value, error);
  *place = value * rate >= (double)self->length ? self->length
           : value > 0                          ? (int64_t)(value * rate + 0.5)
                                                : 0;
  return TSM_OK;
}

/* Reads the whole file. Returns 0 if it cannot, or if the file is empty. */
static int load(player* self, const char* path) {
  FILE* file = fopen(path, "rb");
  if (file == NULL) return 0;
  const long bytes = fseek(file, 0, SEEK_END) == 0 ? ftell(file) : 0;
  rewind(file);
  self->audio = bytes > 0 ? malloc((size_t)bytes) : NULL;
  const size_t frame_bytes = channels * sizeof(float);
  if (self->audio != NULL) self->length = (int64_t)fread(self->audio, frame_bytes, bytes / frame_bytes, file);
  fclose(file);
  return self->length > 0;
}

/* Prints the heard position ten times a second. Returns what went wrong, or null. */
static const char* play(player* self, FILE* device, double seconds, char** commands, tsm_error* error) {
  for (double now = 0; now < seconds; now = (double)self->read / rate) {
    for (char name[32]; *commands != NULL; ++commands) {
      double time = 0, value = 0;
      if (sscanf(*commands, "%lf:%31[^=]=%lf", &time, name, &value) != 3)
        return "a command is TIME:NAME=VALUE";
      if (time > now) break;
      if (control(self, name, value, error) != TSM_OK) return error->message;
    }
    if (self->read % (rate / 10) == 0) printf("%.1f %.4f\n", now, heard_seconds(self));
    float output[callback_frames * channels];
    audio_callback(self, output, callback_frames);
    if (fwrite(output, sizeof(output), 1, device) != 1) return "cannot write the output";
  }
  return fflush(device) == 0 ? NULL : "cannot write the output";
}

int main(int argc, char** argv) {
  if (argc < 4) return fputs("usage: pull-callback IN.f32 OUT.f32 SECONDS [TIME:NAME=VALUE...]\n", stderr), 2;
  tsm_error error;
  tsm_settings* settings = tsm_settings_new("pitch-shifter", &error);
  tsm_settings_set(settings, "limiter", 1, &error);
  player self = {.shifter = tsm_new(settings, rate, channels, &error), .seek_to = -1};
  tsm_settings_free(settings);

  FILE* device = NULL;
  const char* failure = self.shifter == NULL    ? error.message
                        : !load(&self, argv[1]) ? "cannot read the input"
                        : (device = fopen(argv[2], "wb")) == NULL
                            ? "cannot write the output"
                            : play(&self, device, atof(argv[3]), argv + 4, &error);
  if (failure != NULL) fprintf(stderr, "pull-callback: %s\n", failure);
  if (device != NULL) fclose(device);
  tsm_free(self.shifter);
  free(self.audio);
  return failure != NULL;
}
