#pragma once

#include <cstddef>
#include <functional>

namespace tsm::run {

/// The bits of Rubber Band's options that mean something here.
namespace option {
inline constexpr int real_time = 1 << 0;
/// The stretcher's short window. For the live shifter the same bit asks for the longer one.
inline constexpr int other_window = 1 << 20;
inline constexpr int preserve_formants = 1 << 24;
inline constexpr int finer_engine = 1 << 29;
}  // namespace option

/// What a program has asked for, in Rubber Band's terms. Its setters cannot fail, so the values are
/// unchecked.
struct Request {
  std::size_t sample_rate = 0;
  std::size_t channels = 0;
  int options = 0;
  /// The output's length over the input's.
  double time_ratio = 1;
  double pitch = 1;
  /// Moves the formants from where the pitch takes them. 0 leaves it to the option.
  double formants = 0;

  [[nodiscard]] bool has(int option) const { return (options & option) != 0; }
};

/// Tells the program's user of a request that cannot be met.
using Warn = std::function<void(const char*)>;

}  // namespace tsm::run
