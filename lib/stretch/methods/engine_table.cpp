#include <array>
#include <stdexcept>

#include "stretch/auto/auto_engine.h"
#include "stretch/engine.h"
#include "stretch/resample_engine.h"

namespace tsm {
namespace {

struct Entry {
  StretchMethod method;
  std::unique_ptr<Engine> (*make)(Format, const StretchSettings&);
};

constexpr std::array engines{
    Entry{StretchMethod::automatic, make_auto_engine},
    Entry{StretchMethod::resample, make_resample_engine},
};

}  // namespace

std::unique_ptr<Engine> make_engine(Format format, const StretchSettings& settings) {
  for (const Entry& entry : engines) {
    if (entry.method == settings.method) return entry.make(format, settings);
  }
  throw std::invalid_argument("there is no such stretching method");
}

}  // namespace tsm
