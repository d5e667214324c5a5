#include "core/prediction/precise_kernels.h"

#include <algorithm>
#include <cmath>

#define TSM_DOUBLE_VECTORS
#include "core/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/prediction/precise_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/vector_loop.h"

HWY_BEFORE_NAMESPACE();
namespace tsm::precise::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Doubles = hn::ScalableTag<double>;

double dot(const double* a, const double* b, int count) {
  const Doubles d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  auto even = hn::Zero(d);
  auto odd = even;
  int i = 0;
  for (; i + 2 * lanes <= count; i += 2 * lanes) {
    even = hn::MulAdd(hn::LoadU(d, a + i), hn::LoadU(d, b + i), even);
    odd = hn::MulAdd(hn::LoadU(d, a + i + lanes), hn::LoadU(d, b + i + lanes), odd);
  }
  double sum = i > 0 ? hn::GetLane(hn::SumOfLanes(d, hn::Add(even, odd))) : 0;
  for (; i < count; ++i) sum += a[i] * b[i];
  return sum;
}

double magnitude_sum(const double* values, int count) {
  const Doubles d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  auto sums = hn::Zero(d);
  int i = 0;
  for (; i + lanes <= count; i += lanes) sums = hn::Add(sums, hn::Abs(hn::LoadU(d, values + i)));
  double sum = hn::GetLane(hn::SumOfLanes(d, sums));
  for (; i < count; ++i) sum += std::abs(values[i]);
  return sum;
}

double largest_magnitude(const double* values, int count) {
  const Doubles d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  auto maxima = hn::Zero(d);
  int i = 0;
  for (; i + lanes <= count; i += lanes) maxima = hn::Max(maxima, hn::Abs(hn::LoadU(d, values + i)));
  double most = hn::GetLane(hn::MaxOfLanes(d, maxima));
  for (; i < count; ++i) most = std::max(most, std::abs(values[i]));
  return most;
}

// The compiler vectorises the plain loops for each target.

void add_scaled(const double* HWY_RESTRICT a, double gain, double* HWY_RESTRICT sum, int count) {
  for (int i = 0; i < count; ++i) sum[i] += a[i] * gain;
}

void cross_add(double* HWY_RESTRICT a, double* HWY_RESTRICT b, double gain, int count) {
  for (int i = 0; i < count; ++i) {
    const double first = a[i];
    a[i] += b[i] * gain;
    b[i] += first * gain;
  }
}

void eliminate(const double* HWY_RESTRICT rows, int stride, int row_count, double* HWY_RESTRICT out,
               int count) {
  for (; row_count >= 4; row_count -= 4, rows += 4 * stride) {
    const double* a = rows;
    const double* b = a + stride;
    const double* c = b + stride;
    const double* d = c + stride;
    for (int i = 0; i < count; ++i) out[i] -= a[0] * a[i] + b[0] * b[i] + c[0] * c[i] + d[0] * d[i];
  }
  for (; row_count > 0; --row_count, rows += stride) add_scaled(rows, -rows[0], out, count);
}

double taper(const double* HWY_RESTRICT samples, double* HWY_RESTRICT out, int count) {
  const double step = 2.0 / (count + 1);
  for (int i = 0; i < count; ++i) {
    const double place = (i + 1) * step - 1;
    const double arch = 1 - place * place;
    out[i] = samples[i] * arch * arch;
  }
  return (count + 1) * 128.0 / 315;  // the integral of (1 - t^2)^4
}

void correlate(const double* pattern, int count, const double* signal, double* out, int lags) {
  int lag = kernels::HWY_NAMESPACE::correlate_in_vectors(pattern, count, signal, out, lags);
  for (; lag < lags; ++lag) out[lag] = dot(pattern, signal + lag, count);
}

}  // namespace tsm::precise::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tsm::precise {

TSM_DEFINE_KERNEL(dot);
TSM_DEFINE_KERNEL(magnitude_sum);
TSM_DEFINE_KERNEL(largest_magnitude);
TSM_DEFINE_KERNEL(add_scaled);
TSM_DEFINE_KERNEL(cross_add);
TSM_DEFINE_KERNEL(eliminate);
TSM_DEFINE_KERNEL(taper);
TSM_DEFINE_KERNEL(correlate);

}  // namespace tsm::precise
#endif
