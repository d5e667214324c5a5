#include "tsm/declicker.h"

#include <stdexcept>

#include "core/start_frame.h"
#include "declick/repair_stream.h"

namespace tsm {
namespace {

bool is_sensitivity(double value) { return value >= 0 && value <= 1; }

declick::Sizes checked_sizes(Format format, const DeclickSettings& settings) {
  if (!is_sensitivity(settings.sensitivity)) throw std::invalid_argument("the sensitivity must be 0 to 1");
  if (settings.max_gap.count() < 0 || settings.max_gap > DeclickSettings::longest_max_gap) {
    throw std::invalid_argument("the longest gap must be 0 to " +
                                std::to_string(DeclickSettings::longest_max_gap.count()) + " ms");
  }
  return {checked(format), std::chrono::duration<double>(settings.max_gap).count()};
}

}  // namespace

class TSM_HIDDEN Declicker::Stream final : public declick::RepairStream {
 public:
  using RepairStream::RepairStream;
};

Declicker::Declicker(Format format, const DeclickSettings& settings)
    : stream_(std::make_unique<Stream>(checked_sizes(format, settings))) {
  set_sensitivity(settings.sensitivity);
  set_output_removed(settings.output_removed);
}
Declicker::~Declicker() = default;

std::size_t Declicker::write(std::span<const float> samples) noexcept { return stream_->write(samples); }

std::size_t Declicker::read(std::span<float> samples) noexcept {
  stream_->scratch().repairs.clear();
  return stream_->read(samples);
}

void Declicker::finish() noexcept { stream_->finish(); }
void Declicker::reset_at(std::int64_t start_frame) noexcept {
  stream_->reset_at(clamped_start_frame(start_frame));
}
std::size_t Declicker::latency() const noexcept { return stream_->scratch().sizes.latency; }
std::span<const Repair> Declicker::repairs() const noexcept { return stream_->scratch().repairs; }
void Declicker::set_output_removed(bool removed) noexcept { stream_->set_output_removed(removed); }

void Declicker::set_declipping(bool declipping) noexcept { stream_->scratch().declipping = declipping; }

bool Declicker::set_sensitivity(double sensitivity) noexcept {
  if (!is_sensitivity(sensitivity)) return false;
  stream_->scratch().sensitivity = sensitivity;
  return true;
}

}  // namespace tsm
