#pragma once

#include <stdexcept>

namespace tsm::conform {

/// Ends the run. The message is for the user, and names the cause.
struct Failure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A failure that lies in the command line.
struct UsageError : Failure {
  using Failure::Failure;
};

/// Turns Ctrl-C and its kin into a request to stop, so that unfinished files are removed on the way out.
void catch_signals();
/// The signal that asked to stop, or 0.
int caught_signal();
/// Throws a Failure if a signal asked to stop.
void stop_if_interrupted();

}  // namespace tsm::conform
