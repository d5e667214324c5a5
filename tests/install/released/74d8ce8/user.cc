// A program as it was built against the release whose headers lie beside it. It calls every function of that
// release, and prints the first check that fails. Its argument is a file that it may write.
#include <tsm/declicker.h>
#include <tsm/denoiser.h>
#include <tsm/pitch_shifter.h>
#include <tsm/stretcher.h>

#include <cmath>
#include <cstdio>
#include <fstream>
#include <stdexcept>

#define CHECK(condition) \
  if (!(condition)) return std::puts(#condition), 1

// Makes every released type part of this file's interface, which is what abidiff compares.
void released_types(tsm::Format, tsm::StretchSettings, tsm::PitchSettings, tsm::DenoiseSettings,
                    tsm::DeclickSettings, tsm::Repair, tsm::TimeMap::KeyPoint, tsm::NoiseProfile,
                    tsm::NoiseProfile::Point, tsm::Processor&, tsm::Stretcher&, tsm::PitchShifter&,
                    tsm::Denoiser&, tsm::Declicker&) {}

namespace {

using namespace std::chrono_literals;

constexpr tsm::Format format{8000, 1};

// The length of the output for a second of a tone with a click, or 0 if the latency is broken.
template <typename Kind>
std::size_t length_through(Kind& processor) {
  std::vector<float> input(8000);
  std::vector<float> output(32000);
  for (std::size_t i = 0; i < input.size(); ++i) input[i] = 0.3F * std::sin(0.2F * static_cast<float>(i));
  input[7900] += 0.5F;
  processor.reset_at(0);
  std::size_t made = 0;
  for (std::span<const float> rest = input; !rest.empty();) {
    rest = rest.subspan(processor.write(rest));
    made += processor.read(std::span(output).subspan(made));
  }
  processor.finish();
  const std::size_t last = processor.read(std::span(output).subspan(made));
  return last <= processor.latency() ? made + last : 0;
}

// By name, and through the table of virtual functions.
template <typename Kind>
bool makes(Kind& processor, std::size_t frames) {
  return length_through(processor) == frames && length_through<tsm::Processor>(processor) == frames;
}

}  // namespace

int main(int /*argc*/, char** argv) {
  CHECK(tsm::Ratio(0.8) == tsm::Ratio(4, 5) && tsm::Ratio(4, 5).times(10) == 8);

  std::ofstream(argv[1]) << "0.5 1\n";
  const tsm::TimeMap map({{500ms, 1s}});
  CHECK(map.output_time(250ms, {}) == 500ms && tsm::TimeMap::parse("0.5 1\n").input_time(2s, {}) == 1500ms);
  CHECK(tsm::TimeMap::load(argv[1]).key_points()[0].output == 1s);

  tsm::Stretcher stretcher(format, {.method = tsm::StretchMethod::wsola, .time_map = map});
  CHECK(stretcher.set_tempo(tsm::Ratio(2, 1)) && makes(stretcher, 10000));
  CHECK(stretcher.input_position(10000) == 8000 && stretcher.output_position(8000) == 10000);

  tsm::PitchShifter shifter(format, {.method = tsm::PitchMethod::spectral});
  CHECK(shifter.set_shift({.pitch = 1.5, .speed = tsm::Ratio(2, 1)}) && makes(shifter, 4000));
  CHECK(shifter.input_position(4000) == 8000 && shifter.output_position(8000) == 4000);

  tsm::NoiseProfile({{0, -80}, {4000, -90}}).save(argv[1]);
  const tsm::NoiseProfile profile = tsm::NoiseProfile::parse(tsm::NoiseProfile::load(argv[1]).text());
  CHECK(profile.points()[1].level_db == -90);
  tsm::Denoiser denoiser(format, {.learn_duration = 200ms, .profile = profile});
  denoiser.set_output_removed(true);
  CHECK(denoiser.set_reduction(10) && denoiser.set_oversubtraction(3) && denoiser.set_smoothing(0.1));
  CHECK(makes(denoiser, 8000) && denoiser.has_learned() && denoiser.noise_profile());

  tsm::Declicker declicker(format);
  declicker.set_output_removed(true);
  CHECK(declicker.set_sensitivity(0.7) && makes(declicker, 8000));
  CHECK(!declicker.repairs().empty() && declicker.repairs()[0].kind == tsm::Repair::Kind::click);
  CHECK(std::abs(declicker.repairs()[0].start_frame - 7900) < 10);

  try {
    const tsm::Stretcher refused({0, 0});
  } catch (const std::invalid_argument&) {
    return 0;
  }
  return 1;
}
