/* Stretches inside an audio callback, which asks for a fixed number of frames each time. A pipe stands in for
 * the sound card, and the tempo can change halfway through the input.
 *
 *   sox in.flac -t f32 -r 48000 -c 2 in.f32
 *   pull-callback 1.25 0.8 < in.f32 | play -t f32 -r 48000 -c 2 -
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tsm/tsm.h>

enum { sample_rate = 48000, channels = 2, callback_frames = 256 };

typedef struct {
  tsm_processor* stretcher;
  float* sound;
  size_t length;   /* in frames */
  size_t position; /* the next frame to write */
} player;

/* Fills `output`, with silence after the end, and returns the frames of sound. It neither allocates nor
 * locks. */
static size_t audio_callback(player* self, float* output, size_t frames) {
  size_t done = 0;
  while (done < frames) {
    const size_t needed = tsm_input_needed(self->stretcher, frames - done);
    const size_t left = self->length - self->position;
    const size_t written =
        tsm_write(self->stretcher, self->sound + self->position * channels, needed < left ? needed : left);
    self->position += written;
    if (self->position == self->length) tsm_finish(self->stretcher);
    const size_t made = tsm_read(self->stretcher, output + done * channels, frames - done);
    if (written + made == 0) break;
    done += made;
  }
  memset(output + done * channels, 0, (frames - done) * channels * sizeof(float));
  return done;
}

/* Reads all of standard input. Returns 0 if it cannot. */
static int load(player* self) {
  for (size_t capacity = sample_rate;; capacity *= 2) {
    float* larger = realloc(self->sound, capacity * channels * sizeof(float));
    if (larger == NULL) return 0;
    self->sound = larger;
    self->length += fread(self->sound + self->length * channels, channels * sizeof(float),
                          capacity - self->length, stdin);
    if (self->length < capacity) return !ferror(stdin);
  }
}

/* Returns what went wrong, or null. */
static const char* play(player* self, double first_tempo, double second_tempo, tsm_error* error) {
  tsm_settings* settings = tsm_settings_new("stretcher", error);
  if (settings != NULL && tsm_settings_set(settings, "tempo", first_tempo, error) == TSM_OK) {
    self->stretcher = tsm_new(settings, sample_rate, channels, error);
  }
  tsm_settings_free(settings);
  if (self->stretcher == NULL) return error->message;
  if (!load(self)) return "cannot read the input";

  float output[callback_frames * channels];
  for (size_t frames = callback_frames; frames == callback_frames;) {
    /* A real player passes the tempo to the callback's thread in an atomic variable. */
    const double tempo = self->position < self->length / 2 ? first_tempo : second_tempo;
    if (tsm_set(self->stretcher, "tempo", tempo, error) != TSM_OK) return error->message;
    frames = audio_callback(self, output, callback_frames);
    if (fwrite(output, channels * sizeof(float), frames, stdout) != frames) return "cannot write the output";
  }
  return fflush(stdout) == 0 ? NULL : "cannot write the output";
}

int main(int argc, char** argv) {
  if (argc < 2 || argc > 3) {
    fputs("usage: pull-callback TEMPO [LATER_TEMPO] < input.f32 > output.f32\n", stderr);
    return 2;
  }
  player self = {NULL, NULL, 0, 0};
  tsm_error error;
  const char* failure = play(&self, atof(argv[1]), atof(argv[argc - 1]), &error);
  if (failure != NULL) fprintf(stderr, "pull-callback: %s\n", failure);
  tsm_free(self.stretcher);
  free(self.sound);
  return failure != NULL;
}
