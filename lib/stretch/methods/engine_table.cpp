#include "stretch/methods/engine_table.h"

#include <array>
#include <stdexcept>

#include "stream/resample_engine.h"
#include "stretch/auto/auto_engine.h"
#include "stretch/methods/spectral/spectral_engines.h"
#include "stretch/methods/splice/jumps.h"
#include "stretch/methods/splice/psola_engine.h"
#include "stretch/methods/splice/sola.h"
#include "stretch/methods/splice/splice_engine.h"
#include "stretch/methods/splice/wsola.h"
#include "stretch/methods/subband/subband_engine.h"

namespace tsm {
namespace {

struct Entry {
  StretchMethod method;
  std::unique_ptr<Engine> (*make)(Format, const StretchSettings&);
};

template <std::unique_ptr<Splicer> (*make_splicer)(const SpliceSizes&)>
std::unique_ptr<Engine> spliced_by(Format format, const StretchSettings& settings) {
  return std::make_unique<SpliceEngine>(format, make_splicer(SpliceSizes(format, settings)));
}

constexpr std::array engines{
    Entry{StretchMethod::automatic, make_auto_engine},
    Entry{StretchMethod::resample, make_resample_engine},
    Entry{StretchMethod::hybrid, make_hybrid_engine},
    Entry{StretchMethod::sola, spliced_by<make_vsola>},
    Entry{StretchMethod::sola_fixed, spliced_by<make_fixed_sola>},
    Entry{StretchMethod::saola, spliced_by<make_saola>},
    Entry{StretchMethod::paola, spliced_by<make_paola>},
    Entry{StretchMethod::ola, spliced_by<make_ola>},
    Entry{StretchMethod::wsola, spliced_by<make_wsola>},
    Entry{StretchMethod::aola, spliced_by<make_aola>},
    Entry{StretchMethod::laroche, spliced_by<make_laroche>},
    Entry{StretchMethod::suzuki, spliced_by<make_suzuki>},
    Entry{StretchMethod::psola, make_psola_engine},
    Entry{StretchMethod::subband, make_subband_engine},
    Entry{StretchMethod::vocoder, make_vocoder_engine},
    Entry{StretchMethod::iterative, make_iterative_engine},
    Entry{StretchMethod::sinusoidal, make_sinusoidal_engine},
    Entry{StretchMethod::expansion, make_expansion_engine},
};

}  // namespace

std::unique_ptr<Engine> make_engine(Format format, const StretchSettings& settings) {
  for (const Entry& entry : engines) {
    if (entry.method == settings.method) return entry.make(format, settings);
  }
  throw std::invalid_argument("there is no such stretching method");
}

}  // namespace tsm
