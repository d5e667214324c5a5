#include "core/format.h"

#include <stdexcept>
#include <string>

namespace tsm {
namespace {

void require_within(const char* what, int value, int least, int most) {
  if (value < least || value > most) {
    throw std::invalid_argument(std::string(what) + " must be " + std::to_string(least) + " to " +
                                std::to_string(most) + ", not " + std::to_string(value));
  }
}

}  // namespace

Processor::~Processor() = default;

Format checked(Format format) {
  require_within("the sample rate", format.sample_rate, min_sample_rate, max_sample_rate);
  require_within("the number of channels", format.channels, 1, max_channels);
  return format;
}

}  // namespace tsm
