#pragma once

#include <gst/gst.h>

#include <vector>

namespace tsm::run {

/// An element with the name and the properties of a stock one, in which one of ours does the work.
struct StandIn {
  const char* name;
  /// The plugin that has the stock element.
  const char* stock_plugin;
  const char* type_name;
  const char* long_name;
  /// The factory of our element.
  const char* worker;
  /// Each is passed on to the worker's property of the same name. One that the worker lacks has no effect.
  std::vector<GParamSpec*> (*properties)(GObjectClass* worker_class);
};

/// Takes the name over from the stock element. Returns false, and leaves that in place, if the worker cannot
/// be loaded. `stand_in` must last as long as the process.
bool register_stand_in(GstPlugin* plugin, const StandIn& stand_in);

}  // namespace tsm::run
