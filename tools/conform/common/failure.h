#pragma once

#include <stdexcept>

#include "common/system.h"

namespace tsm::conform {

/// Ends the run. The message is for the user, and names the cause.
struct Failure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A failure that lies in the command line.
struct UsageError : Failure {
  using Failure::Failure;
};

/// What to tell the user of any exception.
inline std::string message_of(const std::exception& error) {
  if (dynamic_cast<const std::bad_alloc*>(&error) != nullptr) return "out of memory";
  return error.what() +
         std::string(dynamic_cast<const UsageError*>(&error) != nullptr ? " (see --help)" : "");
}

/// Throws a Failure if a signal asked to stop.
inline void stop_if_interrupted() {
  if (caught_signal() != 0) throw Failure("interrupted; nothing was written");
}

}  // namespace tsm::conform
