#include <algorithm>
#include <array>
#include <cmath>

#include "c_handles.h"
#include "support/allocation_counter.h"
#include "support/streaming.h"
#include "tsm/declicker.h"
#include "tsm/denoiser.h"
#include "tsm/limiter.h"
#include "tsm/pitch_shifter.h"
#include "tsm/stretcher.h"
#include "variants.h"

namespace tsm::testing {
namespace {

using namespace std::chrono_literals;

constexpr std::array length_keepers{"pitch-shifter", "denoiser", "declicker", "limiter"};

template <typename Kind, typename... Settings>
void expect_as_in_cpp(const char* kind, const CValues& values, const Settings&... settings) {
  Kind processor({c_rate, 2}, settings...);
  const auto handle = c_processor(c_settings(kind, values));
  EXPECT_EQ(tsm_latency(handle.get()), processor.latency());
  EXPECT_TRUE(c_output(handle.get(), c_input()) == process(processor, 2, c_input()))
      << kind << " " << ::testing::PrintToString(values);
}

TEST(CApi, StretchesAsCppDoesWithEachMethodAndOption) {
  for (const Variant& variant : all_variants()) {
    const std::string method = variant.name.substr(0, variant.name.find('+'));
    const std::string option = variant.name.substr(std::min(method.size() + 1, variant.name.size()));
    CValues values{{"tempo", 0.5}, {"method", method}};
    if (option == "no-reset") {
      values.emplace_back("transient-reset", 0.0);
    } else if (option == "multi") {
      values.emplace_back("multi-resolution", 1.0);
    } else if (!option.empty()) {
      values.emplace_back(method == "sola"      ? "alignment"
                          : method == "subband" ? "bands"
                                                : "phase-lock",
                          option);
    }
    expect_as_in_cpp<Stretcher>("stretcher", values, variant_settings(variant.name, 0.5));
  }
  StretchSettings settings = variant_settings("wsola", 1001.0 / 960);
  settings.stride_seconds = 0.02;
  settings.overlap_fraction = 0.3;
  settings.search_seconds = 0.007;
  expect_as_in_cpp<Stretcher>(
      "stretcher",
      {{"method", "wsola"}, {"tempo", 1001.0 / 960}, {"stride", 0.02}, {"overlap", 0.3}, {"search", 0.007}},
      settings);
  settings = variant_settings("auto", 1.5);
  settings.low_latency = true;
  settings.speech_aware = SpeechAware::similarity;
  settings.pause_tempo = 2;
  expect_as_in_cpp<Stretcher>("stretcher",
                              {{"tempo", 0.5},
                               {"speed", 3.0},
                               {"low-latency", 1.0},
                               {"speech-aware", "similarity"},
                               {"pause-tempo", 2.0}},
                              settings);
}

TEST(CApi, ShiftsPitchAsCppDoes) {
  expect_as_in_cpp<PitchShifter>("pitch-shifter", {}, PitchSettings{});
  expect_as_in_cpp<PitchShifter>(
      "pitch-shifter",
      {{"semitones", 12.0}, {"preserve-formants", 1.0}, {"formants", 1.1}, {"low-latency", 1.0}},
      PitchSettings{.shift = {2, true, 1.1}, .low_latency = true});
  expect_as_in_cpp<PitchShifter>("pitch-shifter", {{"pitch", 0.8}, {"method", "psola"}, {"tempo", 1.25}},
                                 PitchSettings{{.pitch = 0.8, .tempo = Ratio(5, 4)}, PitchMethod::psola});
  expect_as_in_cpp<PitchShifter>(
      "pitch-shifter", {{"formant-semitones", -12.0}, {"method", "spectral"}, {"speed", 2.0}},
      PitchSettings{{.formants = 0.5, .speed = Ratio(2, 1)}, PitchMethod::spectral});
}

TEST(CApi, DenoisesAsCppDoes) {
  using enum DenoiseMethod;
  expect_as_in_cpp<Denoiser>("denoiser", {}, DenoiseSettings{});
  expect_as_in_cpp<Denoiser>("denoiser", {{"low-latency", 1.0}}, DenoiseSettings{}, DenoiseLatency::low);
  for (const auto& [name, method] : {std::pair{"magnitude", magnitude_subtraction},
                                     {"power", power_subtraction},
                                     {"wiener", wiener},
                                     {"maximum-likelihood", maximum_likelihood},
                                     {"switching", switching},
                                     {"speech", speech}}) {
    const DenoiseSettings settings{method, 12, 3, 0.25, 100ms, 200ms, {}, true};
    expect_as_in_cpp<Denoiser>("denoiser",
                               {{"method", name},
                                {"reduction", 12.0},
                                {"oversubtraction", 3.0},
                                {"smoothing", 0.25},
                                {"learn-start", 0.1},
                                {"learn-duration", 0.2},
                                {"output-removed", 1.0}},
                               settings);
  }
}

TEST(CApi, DeclicksAndLimitsAsCppDoes) {
  expect_as_in_cpp<Declicker>("declicker", {}, DeclickSettings{});
  expect_as_in_cpp<Declicker>("declicker",
                              {{"sensitivity", 0.9}, {"max-gap", 0.002}, {"output-removed", 1.0}},
                              DeclickSettings{0.9, 2ms, true});
  expect_as_in_cpp<Limiter>("limiter", {}, LimiterSettings{});
  expect_as_in_cpp<Limiter>("limiter", {{"ceiling", -20.0}, {"low-latency", 1.0}, {"keep-loudness", 1.0}},
                            LimiterSettings{-20, true, true});
}

TEST(CApi, ChangesEachLiveSettingAsIfBuiltWithItAndWithoutAllocating) {
  const std::vector<std::tuple<const char*, CValues, const char*, double>> cases{
      {"stretcher", {{"speed", 2.0}}, "tempo", 0.8},
      {"stretcher", {{"tempo", 2.0}}, "speed", 0.8},
      {"pitch-shifter", {{"formants", 1.2}}, "pitch", 0.8},
      {"pitch-shifter", {}, "semitones", 3},
      {"pitch-shifter", {{"pitch", 1.2}}, "preserve-formants", 1},
      {"pitch-shifter", {}, "formants", 0.8},
      {"pitch-shifter", {}, "formant-semitones", 3},
      {"pitch-shifter", {}, "tempo", 2},
      {"pitch-shifter", {}, "speed", 2},
      {"denoiser", {}, "reduction", 3},
      {"denoiser", {{"method", "wiener"}}, "oversubtraction", 5},
      {"denoiser", {{"method", "wiener"}}, "smoothing", 0.9},
      {"denoiser", {}, "output-removed", 1},
      {"declicker", {}, "output-removed", 1},
      {"limiter", {}, "bypassed", 1}};
  for (auto [kind, values, name, value] : cases) {
    const auto changed = c_processor(c_settings(kind, values));
    const Samples unchanged = c_output(changed.get(), c_input());
    const std::size_t before = allocation_count();
    tsm_reset(changed.get(), 0);
    EXPECT_EQ(tsm_set(changed.get(), name, value, nullptr), TSM_OK);
    EXPECT_EQ(allocation_count(), before);
    values.emplace_back(name, value);
    const Samples expected = c_output(c_processor(c_settings(kind, values)).get(), c_input());
    EXPECT_TRUE(c_output(changed.get(), c_input()) == expected) << name;
    EXPECT_FALSE(unchanged == expected) << name;
  }
}

TEST(CApi, GivesTheSameThroughPlanarBuffers) {
  const auto stretcher = c_processor(c_settings("stretcher", {{"tempo", 1.25}}));
  const Samples expected = c_output(stretcher.get(), c_input());
  tsm_reset(stretcher.get(), 0);
  const std::array input{channel_of(c_input(), 0, 2), channel_of(c_input(), 1, 2)};
  std::vector<Samples> output(2, Samples(expected.size() / 2));
  const std::size_t before = allocation_count();
  for (std::size_t written = 0, made = 0; written < input[0].size();) {
    const std::array from{input[0].data() + written, input[1].data() + written};
    const std::array to{output[0].data() + made, output[1].data() + made};
    written += tsm_write_planar(stretcher.get(), from.data(), input[0].size() - written);
    if (written == input[0].size()) tsm_finish(stretcher.get());
    made += tsm_read_planar(stretcher.get(), to.data(), output[0].size() - made);
  }
  EXPECT_EQ(allocation_count(), before);
  EXPECT_TRUE(interleave(output) == expected);
  EXPECT_DOUBLE_EQ(tsm_input_position(stretcher.get(), 800), 1000);
  EXPECT_DOUBLE_EQ(tsm_output_position(stretcher.get(), 1000), 800);
}

TEST(CApi, SaysHowMuchInputEachKindNeeds) {
  const std::vector<std::pair<const char*, CValues>> cases{{"stretcher", {{"tempo", 1.5}}},
                                                           {"pitch-shifter", {{"pitch", 0.7}}},
                                                           {"denoiser", {}},
                                                           {"declicker", {}},
                                                           {"limiter", {}}};
  Samples silence(2 * 100000);
  for (const int rate : {8000, 44100, 192000}) {
    for (const auto& [kind, values] : cases) {
      const auto processor = c_processor(c_settings(kind, values), rate);
      for (const std::size_t frames : {64, 1, 8192, 777, 2048, 8192, 3, 256}) {
        const std::size_t needed = tsm_input_needed(processor.get(), frames);
        ASSERT_EQ(tsm_write(processor.get(), silence.data(), needed), needed) << kind << rate;
        ASSERT_EQ(tsm_read(processor.get(), silence.data(), frames), frames) << kind << rate;
      }
      const std::size_t most = tsm_input_needed(processor.get(), 30000);
      EXPECT_EQ(tsm_write(processor.get(), silence.data(), most), most) << kind << rate;
      tsm_finish(processor.get());
      EXPECT_EQ(tsm_input_needed(processor.get(), 100000), 0);
    }
  }
}

TEST(CApi, LosesNothingOfWhatItAskedFor) {
  const auto denoiser = c_processor(c_settings("denoiser"));
  const Samples expected = c_output(denoiser.get(), c_input());
  tsm_reset(denoiser.get(), 0);
  const std::size_t length = c_input().size() / 2;
  Samples output(c_input().size());
  const std::size_t before = allocation_count();
  for (std::size_t written = 0, made = 0; made < length;) {
    const std::size_t needed = std::min(tsm_input_needed(denoiser.get(), 8000), length - written);
    written += tsm_write(denoiser.get(), c_input().data() + 2 * written, needed);
    if (written == length) tsm_finish(denoiser.get());
    const std::size_t frames =
        tsm_read(denoiser.get(), &output[2 * made], std::min<std::size_t>(1000, length - made));
    ASSERT_GT(frames, 0);
    made += frames;
  }
  EXPECT_EQ(allocation_count(), before);
  EXPECT_TRUE(output == expected);
}

TEST(CApi, ProcessesWithAFixedDelay) {
  for (const char* kind : length_keepers) {
    CValues values;
    if (kind == length_keepers[0]) values = {{"semitones", -3.0}};
    Samples expected = c_output(c_processor(c_settings(kind, values)).get(), c_input());
    values.emplace_back("fixed-delay", 1.0);
    const auto processor = c_processor(c_settings(kind, values));
    expected.insert(expected.begin(), 2 * tsm_latency(processor.get()), 0);
    expected.resize(c_input().size());

    Samples audio = c_input();
    EXPECT_EQ(tsm_write(processor.get(), audio.data(), 100), 0);
    tsm_finish(processor.get());
    EXPECT_EQ(tsm_process(processor.get(), audio.data(), audio.data(), audio.size() / 2, nullptr), TSM_OK);
    EXPECT_TRUE(audio == expected) << kind;

    tsm_reset(processor.get(), 0);
    std::vector<Samples> planes{channel_of(c_input(), 0, 2), channel_of(c_input(), 1, 2)};
    const std::array pointers{planes[0].data(), planes[1].data()};
    EXPECT_EQ(
        tsm_process_planar(processor.get(), pointers.data(), pointers.data(), planes[0].size(), nullptr),
        TSM_OK);
    EXPECT_TRUE(interleave(planes) == expected) << kind;
  }
}

TEST(CApi, TakesAPitchRange) {
  const auto shifter = c_processor(c_settings("pitch-shifter", {{"fixed-delay", 1.0},
                                                                {"lowest-pitch", 0.9},
                                                                {"highest-pitch", 1.1},
                                                                {"lowest-formants", 1.0},
                                                                {"highest-formants", 1.0},
                                                                {"may-preserve-formants", 0.0}}));
  EXPECT_EQ(tsm_latency(shifter.get()), PitchShifter({c_rate, 2}, {}, {0.9, 1.1, 1, 1, false}).latency());
  EXPECT_EQ(tsm_set(shifter.get(), "pitch", 1.1, nullptr), TSM_OK);
  EXPECT_EQ(tsm_set(shifter.get(), "pitch", 1.2, nullptr), TSM_ERROR_INVALID);
  // The refused value is not kept for the next change.
  EXPECT_EQ(tsm_set(shifter.get(), "formants", 1, nullptr), TSM_OK);
}

TEST(CApi, ReportsEachRepairOnce) {
  const auto declicker = c_processor(c_settings("declicker", {{"fixed-delay", 1.0}}));
  EXPECT_EQ(tsm_set(declicker.get(), "sensitivity", 0.6, nullptr), TSM_OK);
  std::vector<std::string> kinds;
  const auto note = [](void* user, const char* kind, int channel, std::int64_t start, int frames) {
    const auto covers = [=](int frame) { return start <= frame && frame < start + frames; };
    if (channel == 1 && (covers(2000) || covers(4320)))
      static_cast<std::vector<std::string>*>(user)->emplace_back(kind);
  };
  ASSERT_EQ(tsm_on_repair(declicker.get(), note, &kinds, nullptr), TSM_OK);
  Samples audio = c_input();
  tsm_process(declicker.get(), audio.data(), audio.data(), audio.size() / 2, nullptr);
  EXPECT_EQ(kinds, (std::vector<std::string>{"click", "dropout"}));
}

TEST(CApi, DeclipsFromTheStartOrWhenTold) {
  Samples clipped = chord({110, 171, 263}, 1, c_rate, 0.25F);
  for (float& sample : clipped) sample = std::clamp(sample, -0.5F, 0.5F);
  const Samples input = interleave({clipped, clipped});
  const Samples expected = c_output(c_processor(c_settings("declicker", {{"declip", 1.0}})).get(), input);
  EXPECT_GT(std::ranges::max(expected), 0.65);

  const auto declicker = c_processor(c_settings("declicker"));
  int runs = 0;
  const auto count = [](void* user, const char* kind, int, std::int64_t, int) {
    if (std::string(kind) == "clipping") ++*static_cast<int*>(user);
  };
  tsm_on_repair(declicker.get(), count, &runs, nullptr);
  EXPECT_EQ(tsm_set(declicker.get(), "declip", 1, nullptr), TSM_OK);
  EXPECT_TRUE(c_output(declicker.get(), input) == expected);
  EXPECT_GT(runs, 10);
}

TEST(CApi, GivesWhatALimiterMeasured) {
  Limiter limiter({c_rate, 2});
  process(limiter, 2, c_input());
  const auto handle = c_processor(c_settings("limiter"));
  c_output(handle.get(), c_input());
  const LimiterReport report = limiter.report();
  for (const auto& [name, expected] : {std::pair{"highest-peak", report.highest_peak_db},
                                       {"deepest-reduction", report.deepest_reduction_db},
                                       {"frames-changed", static_cast<double>(report.frames_changed)}}) {
    double value = 0;
    EXPECT_EQ(tsm_measured(handle.get(), name, &value, nullptr), TSM_OK);
    EXPECT_GT(value, 0);
    EXPECT_EQ(value, expected);
  }
}

TEST(CApi, NamesTheCauseOfEachRefusedSetting) {
  tsm_error error{};
  EXPECT_EQ(tsm_settings_new("flanger", &error), nullptr);
  EXPECT_TRUE(says(error, TSM_ERROR_UNSUPPORTED, "denoiser, declicker, limiter; not \"flanger\""));
  const auto settings = c_settings("stretcher");
  EXPECT_EQ(tsm_settings_set(settings.get(), "fixed-delay", 1, &error), TSM_ERROR_UNSUPPORTED);
  EXPECT_TRUE(says(error, TSM_ERROR_UNSUPPORTED, "a stretcher has no setting \"fixed-delay\""));
  tsm_settings_set(settings.get(), "tempo", std::nan(""), &error);
  EXPECT_TRUE(says(error, TSM_ERROR_INVALID, "must be finite"));
  tsm_settings_set(settings.get(), "low-latency", 2, &error);
  EXPECT_TRUE(says(error, TSM_ERROR_INVALID, "0 or 1"));
  tsm_settings_set(settings.get(), "method", 3, &error);
  EXPECT_TRUE(says(error, TSM_ERROR_INVALID, "tsm_settings_choose"));
  tsm_settings_choose(settings.get(), "tempo", "fast", &error);
  EXPECT_TRUE(says(error, TSM_ERROR_INVALID, "tsm_settings_set"));
  tsm_settings_choose(settings.get(), "bands", "brass", &error);
  EXPECT_TRUE(says(error, TSM_ERROR_UNSUPPORTED, "bark, sasola, vsola; not \"brass\""));
  EXPECT_EQ(tsm_new(settings.get(), 48000, -1, &error), nullptr);
  EXPECT_TRUE(says(error, TSM_ERROR_INVALID, "channels must be 1 to 64"));
  for (const char* name : {"tempo", "speed"}) {
    EXPECT_EQ(tsm_new(c_settings("stretcher", {{name, 1e300}}).get(), 48000, 2, &error), nullptr);
    EXPECT_TRUE(says(error, TSM_ERROR_INVALID, "1/128 to 128"));
  }
  EXPECT_EQ(tsm_new(c_settings("declicker", {{"max-gap", 1e300}}).get(), 48000, 2, &error), nullptr);
  EXPECT_TRUE(says(error, TSM_ERROR_INVALID, "longest gap"));
}

TEST(CApi, RefusesInACallbackWithoutAllocating) {
  const auto stretcher = c_processor(c_settings("stretcher"));
  std::array<tsm_error, 6> errors{};
  std::array<float, 2> frame{};
  double value = 0;
  const std::size_t before = allocation_count();
  tsm_set(stretcher.get(), "tempo", 0, &errors[0]);
  tsm_set(stretcher.get(), "low-latency", 1, &errors[1]);
  tsm_set(stretcher.get(), "pitch", 1, &errors[2]);
  tsm_process(stretcher.get(), frame.data(), frame.data(), 1, &errors[3]);
  tsm_measured(stretcher.get(), "learned", &value, &errors[4]);
  tsm_on_repair(stretcher.get(), nullptr, nullptr, &errors[5]);
  EXPECT_EQ(allocation_count(), before);
  EXPECT_TRUE(says(errors[0], TSM_ERROR_INVALID, "\"tempo\" must be"));
  EXPECT_TRUE(says(errors[1], TSM_ERROR_UNSUPPORTED, "cannot change"));
  EXPECT_TRUE(says(errors[2], TSM_ERROR_UNSUPPORTED, "no setting"));
  EXPECT_TRUE(says(errors[3], TSM_ERROR_UNSUPPORTED, "fixed-delay"));
  EXPECT_TRUE(says(errors[4], TSM_ERROR_UNSUPPORTED, "does not measure"));
  EXPECT_TRUE(says(errors[5], TSM_ERROR_UNSUPPORTED, "declicker"));
}

TEST(CApi, RefusesNullPointers) {
  tsm_error error{};
  EXPECT_EQ(tsm_new(nullptr, 48000, 2, &error), nullptr);
  EXPECT_TRUE(says(error, TSM_ERROR_INVALID, "null"));
  EXPECT_EQ(tsm_settings_new(nullptr, nullptr), nullptr);
  EXPECT_EQ(tsm_time_map_load(nullptr, nullptr), nullptr);
  EXPECT_EQ(tsm_time_map_new(nullptr, 1, nullptr), nullptr);
  EXPECT_EQ(tsm_noise_profile_of(nullptr, nullptr), nullptr);
  for (const tsm_status status :
       {tsm_settings_set(nullptr, "tempo", 1, nullptr),
        tsm_settings_choose(nullptr, "method", "auto", nullptr),
        tsm_settings_set_time_map(nullptr, nullptr, nullptr), tsm_set(nullptr, "tempo", 1, nullptr),
        tsm_process(nullptr, nullptr, nullptr, 0, nullptr), tsm_noise_profile_save(nullptr, "", nullptr)}) {
    EXPECT_EQ(status, TSM_ERROR_INVALID);
  }
}

}  // namespace
}  // namespace tsm::testing
