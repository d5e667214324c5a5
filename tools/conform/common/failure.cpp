#include "common/failure.h"

#include <atomic>
#include <csignal>

namespace tsm::conform {
namespace {

std::atomic<int> stop_signal = 0;

}  // namespace

void catch_signals() {
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    const auto before = std::signal(number, [](int caught) { stop_signal = caught; });
    // nohup's choice stands.
    if (number == SIGHUP && before == SIG_IGN) std::signal(number, SIG_IGN);
  }
  // A file size limit then shows as a failed write, and a closed pipe costs only the messages.
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);
}

int caught_signal() { return stop_signal; }

void stop_if_interrupted() {
  if (stop_signal != 0) throw Failure("interrupted; nothing was written");
}

}  // namespace tsm::conform
