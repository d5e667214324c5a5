#pragma once

#include <optional>

#include "common/timeline.h"

namespace tsm::conform {

/// Has the packets of some tracks ready in the order of time, so that several feeds can be interleaved.
class Feed {
 public:
  Feed() = default;
  Feed(const Feed&) = delete;
  Feed& operator=(const Feed&) = delete;
  virtual ~Feed() = default;

  /// Waits for the next packet and gives its output time, or nothing at the end.
  virtual std::optional<Time> next_time() = 0;
  virtual void write_next() = 0;
};

}  // namespace tsm::conform
