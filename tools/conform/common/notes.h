#pragma once

#include <string>
#include <vector>

namespace tsm::conform {

/// What a stage has to tell the user. The stage only collects it, and a Report shows it.
struct Notes {
  std::vector<std::string> remarks;
  std::vector<std::string> warnings;

  void say(std::string line) { remarks.push_back(std::move(line)); }
  void warn(std::string line) { warnings.push_back(std::move(line)); }
};

}  // namespace tsm::conform
