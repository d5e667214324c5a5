// A program as it was built against the release whose headers lie beside it. It calls the functions that were
// new in that release, and prints the first check that fails. Its argument is a file that it may write.
#include <tsm/declicker.h>
#include <tsm/denoiser.h>
#include <tsm/fixed_delay.h>
#include <tsm/limiter.h>
#include <tsm/match.h>
#include <tsm/pitch_shifter.h>
#include <tsm/stretcher.h>
#include <tsm/tsm.h>

#include <cmath>
#include <cstdio>

#define CHECK(condition) \
  if (!(condition)) return std::puts(#condition), 1

// A C function's symbol does not show its signature, so abidiff compares these pointers' types.
struct CFunctions {
  decltype(&::tsm_version) tsm_version = &::tsm_version;
  decltype(&::tsm_settings_new) tsm_settings_new = &::tsm_settings_new;
  decltype(&::tsm_settings_free) tsm_settings_free = &::tsm_settings_free;
  decltype(&::tsm_settings_set) tsm_settings_set = &::tsm_settings_set;
  decltype(&::tsm_settings_choose) tsm_settings_choose = &::tsm_settings_choose;
  decltype(&::tsm_settings_set_time_map) tsm_settings_set_time_map = &::tsm_settings_set_time_map;
  decltype(&::tsm_settings_set_noise_profile) tsm_settings_set_noise_profile =
      &::tsm_settings_set_noise_profile;
  decltype(&::tsm_new) tsm_new = &::tsm_new;
  decltype(&::tsm_free) tsm_free = &::tsm_free;
  decltype(&::tsm_write) tsm_write = &::tsm_write;
  decltype(&::tsm_write_planar) tsm_write_planar = &::tsm_write_planar;
  decltype(&::tsm_read) tsm_read = &::tsm_read;
  decltype(&::tsm_read_planar) tsm_read_planar = &::tsm_read_planar;
  decltype(&::tsm_input_needed) tsm_input_needed = &::tsm_input_needed;
  decltype(&::tsm_finish) tsm_finish = &::tsm_finish;
  decltype(&::tsm_process) tsm_process = &::tsm_process;
  decltype(&::tsm_process_planar) tsm_process_planar = &::tsm_process_planar;
  decltype(&::tsm_reset) tsm_reset = &::tsm_reset;
  decltype(&::tsm_latency) tsm_latency = &::tsm_latency;
  decltype(&::tsm_set) tsm_set = &::tsm_set;
  decltype(&::tsm_measured) tsm_measured = &::tsm_measured;
  decltype(&::tsm_input_position) tsm_input_position = &::tsm_input_position;
  decltype(&::tsm_output_position) tsm_output_position = &::tsm_output_position;
  decltype(&::tsm_on_repair) tsm_on_repair = &::tsm_on_repair;
  decltype(&::tsm_time_map_new) tsm_time_map_new = &::tsm_time_map_new;
  decltype(&::tsm_time_map_parse) tsm_time_map_parse = &::tsm_time_map_parse;
  decltype(&::tsm_time_map_load) tsm_time_map_load = &::tsm_time_map_load;
  decltype(&::tsm_time_map_delayed) tsm_time_map_delayed = &::tsm_time_map_delayed;
  decltype(&::tsm_time_map_free) tsm_time_map_free = &::tsm_time_map_free;
  decltype(&::tsm_time_map_points) tsm_time_map_points = &::tsm_time_map_points;
  decltype(&::tsm_time_map_input_time) tsm_time_map_input_time = &::tsm_time_map_input_time;
  decltype(&::tsm_time_map_output_time) tsm_time_map_output_time = &::tsm_time_map_output_time;
  decltype(&::tsm_time_map_earliest_output_time) tsm_time_map_earliest_output_time =
      &::tsm_time_map_earliest_output_time;
  decltype(&::tsm_time_map_cuts) tsm_time_map_cuts = &::tsm_time_map_cuts;
  decltype(&::tsm_time_map_is_continuous) tsm_time_map_is_continuous = &::tsm_time_map_is_continuous;
  decltype(&::tsm_noise_profile_new) tsm_noise_profile_new = &::tsm_noise_profile_new;
  decltype(&::tsm_noise_profile_parse) tsm_noise_profile_parse = &::tsm_noise_profile_parse;
  decltype(&::tsm_noise_profile_load) tsm_noise_profile_load = &::tsm_noise_profile_load;
  decltype(&::tsm_noise_profile_of) tsm_noise_profile_of = &::tsm_noise_profile_of;
  decltype(&::tsm_noise_profile_free) tsm_noise_profile_free = &::tsm_noise_profile_free;
  decltype(&::tsm_noise_profile_points) tsm_noise_profile_points = &::tsm_noise_profile_points;
  decltype(&::tsm_noise_profile_text) tsm_noise_profile_text = &::tsm_noise_profile_text;
  decltype(&::tsm_noise_profile_save) tsm_noise_profile_save = &::tsm_noise_profile_save;
} c_functions;

// Makes every released type part of this file's interface, which is what abidiff compares.
extern "C" void released_types(tsm::StretchSettings, tsm::PitchSettings, tsm::PitchRange,
                               tsm::DenoiseSettings, tsm::DeclickSettings, tsm::Repair, tsm::LimiterSettings,
                               tsm::LimiterReport, tsm::Recording::Picture, tsm::Match, tsm::Match::Piece,
                               tsm::Match::Doubt, tsm::Match::Landmark, tsm::Limiter&, tsm::FixedDelay&,
                               tsm::Recording&, tsm::SceneFiller&, tsm_error, tsm_key_point, tsm_noise_point,
                               CFunctions) {}

namespace {

using namespace std::chrono_literals;

constexpr tsm::Format format{8000, 1};

std::vector<float> tone(float amplitude) {
  std::vector<float> samples(8000);
  for (std::size_t i = 0; i < samples.size(); ++i)
    samples[i] = amplitude * std::sin(0.2F * static_cast<float>(i));
  return samples;
}

int check_processors() {
  tsm::Limiter limiter(format, {.ceiling_db = -6});
  limiter.set_bypassed(false);
  tsm::FixedDelay line(format, limiter);
  std::vector<float> samples = tone(1);
  CHECK(line.process(samples, samples) && line.delay() == limiter.latency());
  CHECK(std::abs(limiter.report().deepest_reduction_db - 6) < 0.1 && limiter.report().frames_changed > 7000);
  line.reset();
  float* const plane = samples.data();
  CHECK(line.process_planar(&plane, &plane, 100));

  tsm::PitchShifter shifter(format, {}, {.lowest_pitch = 0.9});
  CHECK(!shifter.set_shift({.pitch = 0.8}) && shifter.input_needed(100) >= 100);
  CHECK(tsm::Stretcher(format, {.tempo = tsm::Ratio(2, 1)}).input_needed(100) >= 200);
  tsm::Declicker(format).set_declipping(true);
  CHECK(tsm::Denoiser(format, {.method = tsm::DenoiseMethod::speech}).latency() > 0);
  return 0;
}

int check_matching() {
  const tsm::TimeMap map = tsm::TimeMap().delayed(500ms, {});
  CHECK(!map.is_continuous() && !map.cuts(1s) && map.earliest_output_time(1s, {}) == 1500ms);

  tsm::Recording first(format);
  first.add_sound(tone(0.1F));
  const std::vector<std::uint8_t> luma(128 * 96);
  first.add_picture(0s, {luma, 128});
  tsm::Recording second(std::move(first));
  first = tsm::Recording(format);
  first.add_sound(std::vector<float>(8000));
  CHECK(second.length() == 1s && !tsm::find_match(first, second));

  tsm::SceneFiller filler(format, map, {});
  filler.measure_dub(tone(0.1F));
  filler.measure_film(tone(0.1F));
  std::vector<float> fitted(8000);
  filler.fill(0, tone(0.1F), fitted);
  CHECK(fitted[2000] != 0 && fitted[6000] == 0);
  return 0;
}

int check_c_api(const char* file) {
  tsm_error error{};
  tsm_settings* settings = tsm_settings_new("stretcher", &error);
  CHECK(tsm_settings_choose(settings, "method", "wsola", &error) == TSM_OK);
  const tsm_key_point point{0.25, 0.5};
  tsm_time_map* map = tsm_time_map_new(&point, 1, &error);
  CHECK(tsm_settings_set_time_map(settings, map, &error) == TSM_OK);
  tsm_processor* stretcher = tsm_new(settings, 8000, 1, &error);
  std::vector<float> samples = tone(0.5F);
  CHECK(tsm_write(stretcher, samples.data(), 3000) == 3000);
  tsm_finish(stretcher);
  CHECK(tsm_read(stretcher, samples.data(), 8000) == 5000);
  CHECK(tsm_set(stretcher, "tempo", 0, &error) == TSM_ERROR_INVALID && error.code == TSM_ERROR_INVALID);
  tsm_free(stretcher);
  tsm_time_map_free(map);
  tsm_settings_free(settings);

  const tsm_noise_point points[] = {{0, -80}, {4000, -90}};
  tsm_noise_profile* profile = tsm_noise_profile_new(points, 2, &error);
  CHECK(tsm_noise_profile_save(profile, file, &error) == TSM_OK);
  tsm_noise_profile_free(profile);
  CHECK(tsm::NoiseProfile::load(file).points()[1].level_db == -90);
  return 0;
}

}  // namespace

int main(int /*argc*/, char** argv) { return check_processors() || check_matching() || check_c_api(argv[1]); }
