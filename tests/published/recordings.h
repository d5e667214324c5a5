#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "support/signals.h"

namespace tsm::testing {

using Clips = std::vector<Samples>;

/// Mono speech and music: the first seconds of each recording in a folder, or generated audio.
class Recordings {
 public:
  /// Speech comes from the folder `speech` and music from `music` or `mix`, within `folder`. Where there is
  /// no such folder, the files in `folder` itself serve.
  explicit Recordings(std::optional<std::filesystem::path> folder);

  // Both throw std::runtime_error if no file can be decoded.
  [[nodiscard]] Clips speech(int rate) const;
  [[nodiscard]] Clips music(int rate) const;

 private:
  std::optional<std::filesystem::path> folder_;
};

}  // namespace tsm::testing
