#include <dlfcn.h>
#include <gtest/gtest.h>
#include <ladspa.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <random>
#include <set>

#include "support/allocation_counter.h"
#include "support/measures.h"
#include "support/signals.h"
#include "tsm/denoiser.h"
#include "tsm/fixed_delay.h"

namespace tsm::testing {
namespace {

constexpr int host_rate = 16000;

std::vector<const LADSPA_Descriptor*> descriptors() {
  static void* const library = dlopen(LADSPA_PLUGIN, RTLD_NOW);
  if (library == nullptr) throw std::runtime_error(dlerror());
  const auto descriptor_at =
      reinterpret_cast<LADSPA_Descriptor_Function>(dlsym(library, "ladspa_descriptor"));
  std::vector<const LADSPA_Descriptor*> all;
  while (const LADSPA_Descriptor* descriptor = descriptor_at(all.size())) all.push_back(descriptor);
  return all;
}

// Runs a mono plugin in place. A control that is not a number has its default.
class Host {
 public:
  explicit Host(const std::string& label) {
    for (const LADSPA_Descriptor* each : descriptors()) {
      if (each->Label == label) plugin_ = each;
    }
    handle_ = plugin_->instantiate(plugin_, host_rate);
    ports.assign(plugin_->PortCount, std::nanf(""));
    for (unsigned long port = 0; port < ports.size(); ++port)
      plugin_->connect_port(handle_, port, &ports[port]);
    activate();
  }
  Host(const Host&) = delete;
  Host& operator=(const Host&) = delete;
  ~Host() { plugin_->cleanup(handle_); }

  void activate() { plugin_->activate(handle_); }
  float& operator[](const std::string& name) {
    return ports.at(std::find(plugin_->PortNames, plugin_->PortNames + ports.size(), name) -
                    plugin_->PortNames);
  }
  void run(std::span<float> audio) {
    for (const int from_end : {2, 3}) plugin_->connect_port(handle_, ports.size() - from_end, audio.data());
    plugin_->run(handle_, audio.size());
  }
  Samples output_for(Samples audio) {
    activate();
    run(audio);
    return audio;
  }

  Samples ports;

 private:
  const LADSPA_Descriptor* plugin_ = nullptr;
  LADSPA_Handle handle_ = nullptr;
};

constexpr std::array mono_labels{"tsm_pitchshift_mono", "tsm_denoise_mono", "tsm_declick_mono",
                                 "tsm_denoise_live_mono"};

// Hosts store these, and the controls by their index.
TEST(Ladspa, KeepsItsLabelsIdsAndPorts) {
  std::string listing;
  for (const LADSPA_Descriptor* plugin : descriptors()) {
    listing += std::to_string(plugin->UniqueID) + " " + plugin->Label;
    for (unsigned long port = 0; port < plugin->PortCount; ++port)
      listing.append("|").append(plugin->PortNames[port]);
    listing += "\n";
  }
  const std::string pitch = "|Semitones|Preserve formants|Formant semitones|Low latency|Limit peaks";
  const std::string denoise = "|Reduction (dB)|Speech only|Output removed";
  const std::string declick = "|Sensitivity|Fill dropouts|Declip|Output removed";
  const std::string mono = "|Input|Output|latency\n";
  const std::string stereo = "|Input L|Input R|Output L|Output R|latency\n";
  EXPECT_EQ(listing, "7631725 tsm_pitchshift_mono" + pitch + mono + "7631726 tsm_pitchshift_stereo" + pitch +
                         stereo + "7631727 tsm_denoise_mono" + denoise + mono + "7631728 tsm_denoise_stereo" +
                         denoise + stereo + "7631729 tsm_declick_mono" + declick + mono +
                         "7631730 tsm_declick_stereo" + declick + stereo + "7631731 tsm_denoise_live_mono" +
                         denoise + mono + "7631732 tsm_denoise_live_stereo" + denoise + stereo);
}

TEST(Ladspa, RefusesARateOutOfRange) {
  for (const LADSPA_Descriptor* plugin : descriptors())
    EXPECT_EQ(plugin->instantiate(plugin, 384000), nullptr);
}

TEST(Ladspa, TakesAnyControlsAtAnyTimeWithoutAllocating) {
  const std::array values{0.0F, 1.0F, 0.3F, -5.0F, 1e30F, -1e30F, std::nanf("")};
  std::mt19937 random(1);
  for (const char* label : mono_labels) {
    Host host(label);
    Samples audio = voice(140, 3, host_rate);
    const std::size_t before = allocation_count();
    for (std::span<float> rest = audio; !rest.empty();) {
      host.ports[random() % (host.ports.size() - 3)] = values[random() % values.size()];
      const auto block = rest.first(std::min<std::size_t>(rest.size(), random() % 3000));
      host.run(block);
      rest = rest.subspan(block.size());
    }
    host.activate();
    EXPECT_EQ(allocation_count(), before) << label;
    EXPECT_TRUE(all_finite(audio)) << label;
  }
}

TEST(Ladspa, StartsAfreshWhenActivatedAndStatesItsDelayBeforeAnyAudio) {
  const Samples input = mixed(voice(140, 1, host_rate), noise(1, host_rate, 1, 0.01F));
  for (const char* label : mono_labels) {
    Host host(label);
    host.ports[0] = 1;
    host.run({});
    const float delay = host["latency"];
    const Samples first = host.output_for(input);
    EXPECT_TRUE(host.output_for(input) == first) << label;
    EXPECT_EQ(host["latency"], delay);
    EXPECT_EQ(peak(Signal(first).first(static_cast<std::size_t>(delay))), 0) << label;
    EXPECT_GT(rms(first), 0.01) << label;
  }
}

TEST(Ladspa, KeepsOneDelayAndAnUnbrokenToneWhileThePitchMoves) {
  Host host("tsm_pitchshift_mono");
  Samples audio = tone(440, 3, host_rate);
  std::set<float> delays;
  for (std::size_t at = 0; at < audio.size(); at += 64) {
    host["Semitones"] = 12 * std::sin(static_cast<float>(at) / 4000);
    host.run(std::span(audio).subspan(at, 64));
    delays.insert(host["latency"]);
  }
  EXPECT_EQ(delays.size(), 1);
  for (double time = 0.4; time < 2.9; time += 0.02) {
    EXPECT_GT(rms(between(audio, time, time + 0.02, host_rate)), 0.25) << time;
  }
}

TEST(Ladspa, LimitsThePeaksOfShiftedAudioOnly) {
  const Samples loud = tone(440, 1, host_rate, 1.5F);
  Host host("tsm_pitchshift_mono");
  EXPECT_EQ(peak(host.output_for(loud)), peak(loud));
  host["Semitones"] = 2;
  EXPECT_LT(peak(host.output_for(loud)), 1);
  host["Limit peaks"] = 0;
  EXPECT_GT(peak(host.output_for(loud)), 1.4);
}

TEST(Ladspa, DenoisesAsTheLibraryDoesWithEitherMethod) {
  const Samples input = mixed(voice(140, 1, host_rate), noise(1, host_rate, 1, 0.01F));
  for (const DenoiseLatency latency : {DenoiseLatency::normal, DenoiseLatency::low}) {
    Host host(latency == DenoiseLatency::low ? "tsm_denoise_live_mono" : "tsm_denoise_mono");
    for (const DenoiseMethod method : {DenoiseMethod::automatic, DenoiseMethod::speech}) {
      DenoiseSettings settings;
      settings.method = method;
      Denoiser denoiser({host_rate, 1}, settings, latency);
      Samples expected(input.size());
      FixedDelay({host_rate, 1}, denoiser).process(input, expected);
      host["Speech only"] = method == DenoiseMethod::speech ? 1 : 0;
      EXPECT_TRUE(host.output_for(input) == expected);
    }
  }
}

TEST(Ladspa, RestoresClippedPeaksWithinFullScale) {
  for (const float ceiling : {0.5F, 1.0F}) {
    Samples clipped = chord({110, 171, 263}, 2, host_rate, ceiling / 2);
    for (float& sample : clipped) sample = std::clamp(sample, -ceiling, ceiling);
    Host host("tsm_declick_mono");
    host["Declip"] = 1;
    const double highest = peak(host.output_for(clipped));
    EXPECT_GT(highest, 0.65);
    EXPECT_LE(highest, 1);
  }
}

TEST(Ladspa, FillsADropoutUnlessToldNotTo) {
  Samples broken = tone(440, 1, host_rate);
  std::fill_n(&broken[8000], 160, 0.0F);
  Host host("tsm_declick_mono");
  for (const bool fills : {true, false}) {
    host["Fill dropouts"] = fills ? 1 : 0;
    const Samples output = host.output_for(broken);
    EXPECT_NEAR(rms(Signal(output).subspan(8050 + static_cast<int>(host["latency"]), 72)), fills ? 0.35 : 0,
                0.05);
  }
}

}  // namespace
}  // namespace tsm::testing
