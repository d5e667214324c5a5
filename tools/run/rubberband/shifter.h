#pragma once

#include <initializer_list>
#include <memory>
#include <span>
#include <utility>

#include "request.h"
#include "tsm/tsm.h"

namespace tsm::run {

/// The settings of the library's pitch shifter that may change while it runs.
struct Shift {
  double tempo = 1;
  double pitch = 1;
  double formants = 1;

  friend bool operator==(const Shift&, const Shift&) = default;
};

/// The request as it stands, in or out of range.
Shift shift_of(const Request& request);
/// The nearest shift that the library takes. What is not a positive, finite number counts as 1.
Shift within_range(Shift shift);
/// The nearest sample rate that the library takes. Since all lengths are counted in frames, another rate
/// than the true one only changes how long the analysis windows last.
int working_rate(const Request& request);

/// Owns a pitch shifter of the C API.
class Shifter {
 public:
  using Settings = std::initializer_list<std::pair<const char*, double>>;

  /// `shift` is within range. Throws std::invalid_argument with the library's reason.
  Shifter(const Request& request, Shift shift, Settings settings,
          std::span<const tsm_key_point> time_map = {});

  [[nodiscard]] tsm_processor* get() const { return processor_.get(); }
  /// Does not allocate. `shift` is within range.
  void set(Shift shift);

 private:
  bool change(const char* name, double Shift::*field, double value);

  std::unique_ptr<tsm_processor, void (*)(tsm_processor*)> processor_{nullptr, tsm_free};
  Shift shift_;
};

}  // namespace tsm::run
