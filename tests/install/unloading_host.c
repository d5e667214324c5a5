/* A host that uses FFTW itself, before and after it has loaded, used and unloaded the library named. */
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

int main(int argc, char** argv) {
  plan();
  for (int round = 0; round < 2; ++round) {
    void* library = dlopen(argv[argc - 1], RTLD_NOW);
    if (library == NULL) return puts(dlerror()), 1;
    tsm_settings* settings = CALL(library, tsm_settings_new)("denoiser", NULL);
    tsm_processor* denoiser = CALL(library, tsm_new)(settings, 48000, 2, NULL);
    if (denoiser == NULL) return 1;
    CALL(library, tsm_free)(denoiser);
    CALL(library, tsm_settings_free)(settings);
    dlclose(library);
    plan();
  }
  return 0;
}
