/* A host that plans FFTW transforms (on THREADS threads, if that is defined), before and after it has loaded,
 * used and unloaded the library named. The library must start no thread, and leave the host's setting as it
 * was. */
#include <dirent.h>
#include <dlfcn.h>
#include <fftw3.h>
#include <stdio.h>
#include <tsm/tsm.h>

#define CALL(library, function) ((__typeof__(&(function)))dlsym(library, #function))

static void plan(void) {
  static float samples[64];
  static fftwf_complex spectrum[33];
  fftwf_destroy_plan(fftwf_plan_dft_r2c_1d(64, samples, spectrum, FFTW_ESTIMATE));
}

static int count_threads(void) {
  DIR* tasks = opendir("/proc/self/task");
  int count = 0;
  while (readdir(tasks) != NULL) ++count;
  closedir(tasks);
  return count;
}

int main(int argc, char** argv) {
#ifdef THREADS
  fftwf_init_threads();
  fftwf_plan_with_nthreads(THREADS);
#endif
  plan();
  const int threads = count_threads();
  for (int round = 0; round < 2; ++round) {
    void* library = dlopen(argv[argc - 1], RTLD_NOW);
    if (library == NULL) return puts(dlerror()), 1;
    tsm_settings* settings = CALL(library, tsm_settings_new)("pitch-shifter", NULL);
    CALL(library, tsm_settings_set)(settings, "semitones", 3, NULL);
    CALL(library, tsm_settings_set)(settings, "fixed-delay", 1, NULL);
    tsm_processor* shifter = CALL(library, tsm_new)(settings, 48000, 1, NULL);
    static float samples[24000];
    for (int i = 0; i < 24000; ++i) samples[i] = (float)(i % 100) / 200;
    if (CALL(library, tsm_process)(shifter, samples, samples, 24000, NULL) != TSM_OK) return 1;
    if (count_threads() != threads) return puts("a thread was started"), 1;
#ifdef THREADS
    if (fftwf_planner_nthreads() != THREADS) return puts("the host's setting was changed"), 1;
#endif
    CALL(library, tsm_free)(shifter);
    CALL(library, tsm_settings_free)(settings);
    dlclose(library);
    plan();
  }
  return 0;
}
