#pragma once

#include <gtest/gtest.h>

#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "support/signals.h"
#include "tsm/tsm.h"

namespace tsm::testing {

struct CDeleter {
  void operator()(tsm_settings* handle) const { tsm_settings_free(handle); }
  void operator()(tsm_processor* handle) const { tsm_free(handle); }
  void operator()(tsm_time_map* handle) const { tsm_time_map_free(handle); }
  void operator()(tsm_noise_profile* handle) const { tsm_noise_profile_free(handle); }
};
template <typename T>
using Owned = std::unique_ptr<T, CDeleter>;

inline constexpr int c_rate = 8000;
using CValues = std::vector<std::pair<const char*, std::variant<double, std::string>>>;

inline Owned<tsm_settings> c_settings(const char* kind, const CValues& values = {}) {
  tsm_error error{};
  Owned<tsm_settings> settings(tsm_settings_new(kind, &error));
  for (const auto& [name, value] : values) {
    if (const auto* choice = std::get_if<std::string>(&value)) {
      tsm_settings_choose(settings.get(), name, choice->c_str(), &error);
    } else {
      tsm_settings_set(settings.get(), name, std::get<double>(value), &error);
    }
  }
  if (error.code != TSM_OK) throw std::runtime_error(error.message);
  return settings;
}

inline Owned<tsm_processor> c_processor(const Owned<tsm_settings>& settings, int rate = c_rate) {
  tsm_error error{};
  Owned<tsm_processor> processor(tsm_new(settings.get(), rate, 2, &error));
  if (!processor) throw std::runtime_error(error.message);
  return processor;
}

/// The whole output for stereo input.
inline Samples c_output(tsm_processor* processor, const Samples& input) {
  Samples output;
  Samples block(2000);
  for (std::size_t written = 0; written < input.size();) {
    written += 2 * tsm_write(processor, &input[written], (input.size() - written) / 2);
    if (written == input.size()) tsm_finish(processor);
    while (const std::size_t frames = tsm_read(processor, block.data(), 1000)) {
      output.insert(output.end(), block.data(), block.data() + 2 * frames);
    }
  }
  return output;
}

/// Stereo with work for every processor: a voice, noise, a click, a dropout, a pause and peaks over full
/// scale.
inline const Samples& c_input() {
  static const Samples input = [] {
    Samples left =
        mixed(mixed(voice(140, 1, c_rate), noise(1, c_rate, 1, 0.003F)), hits({0.5}, 1, c_rate, 1));
    left[2000] += 1.5F;
    std::fill_n(&left[4300], 40, 0.0F);
    left.resize(c_rate * 3 / 2);
    return interleave({left, scaled(left, 0.5F)});
  }();
  return input;
}

inline ::testing::AssertionResult says(const tsm_error& error, tsm_status code, const std::string& part) {
  if (error.code == code && std::string(error.message).find(part) != std::string::npos) {
    return ::testing::AssertionSuccess();
  }
  return ::testing::AssertionFailure() << error.code << ": " << error.message;
}

}  // namespace tsm::testing
