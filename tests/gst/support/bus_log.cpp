#include "bus_log.h"

namespace tsm::testing {
namespace {

bool is_one_of(GstMessage* message, int types) {
  return (GST_MESSAGE_TYPE(message) & GST_MESSAGE_EXTENDED) == 0 && (GST_MESSAGE_TYPE(message) & types) != 0;
}

}  // namespace

std::vector<GstMessage*> BusLog::messages(int types) {
  while (GstMessage* message = gst_bus_pop(bus_.get())) log_.emplace_back(message);
  std::vector<GstMessage*> found;
  for (const auto& message : log_) {
    if (is_one_of(message.get(), types)) found.push_back(message.get());
  }
  return found;
}

GstMessage* BusLog::wait_for(int types) {
  while (true) {
    if (waited_through_ == log_.size()) {
      GstMessage* next = gst_bus_timed_pop(bus_.get(), 60 * GST_SECOND);
      if (next == nullptr) return nullptr;
      log_.emplace_back(next);
    }
    GstMessage* message = log_[waited_through_++].get();
    if (is_one_of(message, types | GST_MESSAGE_ERROR)) return message;
  }
}

std::string BusLog::error() {
  const auto errors = messages(GST_MESSAGE_ERROR);
  if (errors.empty()) return "";
  GError* error = nullptr;
  gst_message_parse_error(errors.front(), &error, nullptr);
  return own(error)->message;
}

}  // namespace tsm::testing
