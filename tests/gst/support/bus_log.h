#pragma once

#include <string>
#include <vector>

#include "gstreamer.h"

namespace tsm::testing {

/// Keeps every message of a bus.
class BusLog {
 public:
  explicit BusLog(Owned<GstBus> bus) : bus_(std::move(bus)) {}
  BusLog(const BusLog&) = delete;
  BusLog& operator=(const BusLog&) = delete;
  ~BusLog() { gst_bus_set_flushing(bus_.get(), TRUE); }

  [[nodiscard]] GstBus* bus() const { return bus_.get(); }
  /// All so far of the types in the mask.
  std::vector<GstMessage*> messages(int types);
  /// Waits for the next one of the types, or an error. Null after a minute without.
  GstMessage* wait_for(int types);
  /// The text of the first error, or nothing.
  std::string error();

 private:
  Owned<GstBus> bus_;
  std::vector<Owned<GstMessage>> log_;
  std::size_t waited_through_ = 0;
};

}  // namespace tsm::testing
