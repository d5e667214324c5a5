#include "match/features/fingerprint.h"

#include <algorithm>
#include <cmath>
#include <random>

#include "core/kernels.h"
#include "match/features/hamming_kernels.h"

namespace tsm::match {
namespace {

constexpr std::size_t dither_offsets = 1 << 16;

const std::vector<float>& dither_table() {
  static const std::vector<float> table = [] {
    std::mt19937 random(1);
    std::vector<float> values(dither_offsets + print_bits);
    for (float& value : values) value = static_cast<float>(random() >> 8U) / (1U << 23U) - 1;
    return values;
  }();
  return table;
}

void pack_signs(const Cells& cells, std::uint8_t* bytes) {
  for (int byte = 0; byte < print_bytes; ++byte) bytes[byte] = 0;
  for (int bit = 0; bit < 8; ++bit) {
    for (int byte = 0; byte < print_bytes; ++byte) {
      bytes[byte] = 2 * bytes[byte] + (cells[bit * print_bytes + byte] > 0 ? 1 : 0);
    }
  }
}

int prints_in(double seconds) { return static_cast<int>(seconds / print_seconds); }

}  // namespace

Fingerprints::Fingerprints(const CellSource& source, double start_seconds, double hop_seconds, int count,
                           unsigned seed)
    : bits_(static_cast<std::size_t>(count) * print_bytes), present_(count) {
  std::mt19937 random(seed);
  const int trend = source.trend_prints;
  const int span = 2 * trend + 1;
  std::vector<Cells> rows(span);
  std::vector<bool> present(span);
  Cells sum{};
  int summed = 0;
  const auto slot = [=](int index) { return (index + span) % span; };
  for (int next = -trend; next < count + trend; ++next) {
    Cells& row = rows[slot(next)];
    const auto tally = [&](int sign) {
      if (!present[slot(next)]) return;
      kernels::add_scaled(row.data(), static_cast<float>(sign), sum.data(), print_bits);
      summed += sign;
    };
    tally(-1);
    present[slot(next)] = source.read(start_seconds + next * hop_seconds, row);
    tally(1);
    const int index = next - trend;
    if (index < 0) continue;
    present_[index] = present[slot(index)];
    const float* dither = &dither_table()[random() % dither_offsets];
    Cells change{};
    if (present_[index]) {
      change = rows[slot(index)];
      kernels::add_scaled(sum.data(), -1 / static_cast<float>(summed), change.data(), print_bits);
    }
    for (int k = 0; k < print_bits; ++k) change[k] += source.noise * dither[k];
    pack_signs(change, &bits_[static_cast<std::size_t>(index) * print_bytes]);
  }
}

bool Fingerprints::blank(int first, int count) const noexcept {
  constexpr int least_one_in = 8;
  return least_one_in * std::count(present_.begin() + first, present_.begin() + first + count, true) < count;
}

FilmPrints::FilmPrints(const CellSource& source, double seconds)
    : halves_{Fingerprints(source, 0, print_seconds, prints_in(seconds), 1001),
              Fingerprints(source, lag_seconds, print_seconds, prints_in(seconds), 1002)} {}

std::vector<float> FilmPrints::correlate(const Probe& probe, int first_place, int count) const {
  std::vector<float> correlations(count);
  std::vector<int> distances((count + 1) / 2);
  const float per_bit = 1.0F / static_cast<float>(probe.count * print_bits);
  for (int parity = 0; parity < 2; ++parity) {
    const int half = (first_place + parity) & 1;
    const Fingerprints& film = halves_[half];
    const int start = (first_place + parity - half) / 2;
    const int lags = (count - parity + 1) / 2;
    // At the film's ends, only a part of the probe is compared.
    for (int lag = 0; lag < lags;) {
      const int skipped = std::max(-(start + lag), 0);
      const int overlap = std::min(probe.count, film.count() - (start + lag)) - skipped;
      const int batch =
          overlap < probe.count ? 1 : std::min(lags, film.count() - probe.count - start + 1) - lag;
      if (overlap > 0) {
        kernels::hamming_distances(probe.prints.at(probe.first + skipped), overlap * print_bytes,
                                   film.at(start + lag + skipped), print_bytes, distances.data(), batch);
        for (int i = 0; i < batch; ++i) {
          correlations[2 * (lag + i) + parity] =
              static_cast<float>(overlap * print_bits - 2 * distances[i]) * per_bit;
        }
      }
      lag += batch;
    }
  }
  return correlations;
}

float chance_correlation(int count) noexcept {
  // Windows overlap in time and frequency, so neighbouring bits are not independent.
  constexpr float dependence = 1.2F;
  return dependence / std::sqrt(static_cast<float>(count * print_bits));
}

void standardise(std::span<float> correlations, int count) {
  constexpr int peak_width_lags = 16;
  const auto peak = std::ranges::max_element(correlations) - correlations.begin();
  double sum = 0;
  double squares = 0;
  int used = 0;
  for (std::ptrdiff_t i = 0; i < std::ssize(correlations); ++i) {
    if (std::abs(i - peak) <= peak_width_lags) continue;
    sum += correlations[i];
    squares += correlations[i] * correlations[i];
    ++used;
  }
  const double mean = sum / std::max(used, 1);
  const double spread = std::sqrt(std::max(squares / std::max(used, 1) - mean * mean, 0.0));
  const float scale = 1 / std::max(static_cast<float>(spread), chance_correlation(count));
  for (float& value : correlations) value = (value - static_cast<float>(mean)) * scale;
}

}  // namespace tsm::match
