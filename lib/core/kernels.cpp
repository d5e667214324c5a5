#include "core/kernels.h"

#include <algorithm>
#include <cmath>

#include "core/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/vector_loop.h"

HWY_BEFORE_NAMESPACE();
namespace tsm::kernels::HWY_NAMESPACE {

float dot(const float* a, const float* b, int count) {
  const Floats d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  // Four sums hide the latency of the multiply-add.
  auto sum0 = hn::Zero(d);
  auto sum1 = sum0;
  auto sum2 = sum0;
  auto sum3 = sum0;
  int i = 0;
  for (; i + 4 * lanes <= count; i += 4 * lanes) {
    sum0 = hn::MulAdd(hn::LoadU(d, a + i), hn::LoadU(d, b + i), sum0);
    sum1 = hn::MulAdd(hn::LoadU(d, a + i + lanes), hn::LoadU(d, b + i + lanes), sum1);
    sum2 = hn::MulAdd(hn::LoadU(d, a + i + 2 * lanes), hn::LoadU(d, b + i + 2 * lanes), sum2);
    sum3 = hn::MulAdd(hn::LoadU(d, a + i + 3 * lanes), hn::LoadU(d, b + i + 3 * lanes), sum3);
  }
  for (; i + lanes <= count; i += lanes) sum0 = hn::MulAdd(hn::LoadU(d, a + i), hn::LoadU(d, b + i), sum0);
  float sum = hn::GetLane(hn::SumOfLanes(d, hn::Add(hn::Add(sum0, sum1), hn::Add(sum2, sum3))));
  for (; i < count; ++i) sum += a[i] * b[i];
  return sum;
}

void multiply(const float* a, const float* b, float* out, int count) {
  for_each_vector(count, [=](auto d, int i) HWY_ATTR {
    hn::StoreU(hn::Mul(hn::LoadU(d, a + i), hn::LoadU(d, b + i)), d, out + i);
  });
}

void multiply_add(const float* a, const float* b, float* sum, int count) {
  for_each_vector(count, [=](auto d, int i) HWY_ATTR {
    hn::StoreU(hn::MulAdd(hn::LoadU(d, a + i), hn::LoadU(d, b + i), hn::LoadU(d, sum + i)), d, sum + i);
  });
}

void add_scaled(const float* a, float gain, float* sum, int count) {
  for_each_vector(count, [=](auto d, int i) HWY_ATTR {
    hn::StoreU(hn::MulAdd(hn::LoadU(d, a + i), hn::Set(d, gain), hn::LoadU(d, sum + i)), d, sum + i);
  });
}

void cross_fade(const float* from, const float* to, const float* rise, float* out, int count) {
  for_each_vector(count, [=](auto d, int i) HWY_ATTR {
    const auto start = hn::LoadU(d, from + i);
    hn::StoreU(hn::MulAdd(hn::Sub(hn::LoadU(d, to + i), start), hn::LoadU(d, rise + i), start), d, out + i);
  });
}

void correlate(const float* pattern, int count, const float* signal, float* out, int lags) {
  int lag = correlate_in_vectors(pattern, count, signal, out, lags);
  for (; lag < lags; ++lag) out[lag] = dot(pattern, signal + lag, count);
}

void halve(const float* samples, float* out, int count) {
  for_each_vector(count, [=](auto d, int i) HWY_ATTR {
    auto first = hn::Zero(d);
    auto middle = first;
    auto last = first;
    auto unused = first;
    hn::LoadInterleaved2(d, samples + 2 * i, first, middle);
    hn::LoadInterleaved2(d, samples + 2 * i + 2, last, unused);
    const auto sum = hn::MulAdd(middle, hn::Set(d, 2.0F), hn::Add(first, last));
    hn::StoreU(hn::Mul(sum, hn::Set(d, 0.25F)), d, out + i);
  });
}

float treble_power(const float* samples, int lag, int count) {
  const auto squared_bend = [=](auto d, int i) HWY_ATTR {
    const auto sides = hn::Add(hn::LoadU(d, samples + i), hn::LoadU(d, samples + i + 2 * lag));
    const auto bend = hn::NegMulAdd(hn::Set(d, 2.0F), hn::LoadU(d, samples + i + lag), sides);
    return hn::Mul(bend, bend);
  };
  const Floats d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  auto sums = hn::Zero(d);
  int i = 0;
  for (; i + lanes <= count; i += lanes) sums = hn::Add(sums, squared_bend(d, i));
  float sum = hn::GetLane(hn::SumOfLanes(d, sums));
  for (; i < count; ++i) sum += hn::GetLane(squared_bend(hn::CappedTag<float, 1>(), i));
  return sum;
}

void sanitise(float* samples, float limit, int count) {
  for_each_vector(count, [=](auto d, int i) HWY_ATTR {
    const auto value = hn::LoadU(d, samples + i);
    const auto bound = hn::Set(d, limit);
    const auto held = hn::IfThenElse(hn::Gt(hn::Abs(value), bound), hn::CopySign(bound, value), value);
    hn::StoreU(hn::IfThenElseZero(hn::IsFinite(value), held), d, samples + i);
  });
}

void split_in_two(const float* frames, float* left, float* right, int count) {
  for_each_vector(count, [=](auto d, int i) HWY_ATTR {
    auto first = hn::Zero(d);
    auto second = first;
    hn::LoadInterleaved2(d, frames + 2 * i, first, second);
    hn::StoreU(first, d, left + i);
    hn::StoreU(second, d, right + i);
  });
}

void merge_two(const float* left, const float* right, float* frames, int count) {
  for_each_vector(count, [=](auto d, int i) HWY_ATTR {
    hn::StoreInterleaved2(hn::LoadU(d, left + i), hn::LoadU(d, right + i), d, frames + 2 * i);
  });
}

// Six channels are first split into the three even and the three odd ones, in blocks that stay in the cache.
constexpr int surround_piece = 128;

void deinterleave(const float* frames, int channels, float* planar, std::size_t stride, int count) {
  if (channels == 2) {
    split_in_two(frames, planar, planar + stride, count);
  } else if (channels == 6) {
    float triples[2][3 * surround_piece];
    for (int done = 0; done < count; done += surround_piece) {
      const int piece = std::min(surround_piece, count - done);
      split_in_two(frames + 6 * done, triples[0], triples[1], 3 * piece);
      for (int odd = 0; odd < 2; ++odd) {
        for_each_vector(
            piece, [stride, in = triples[odd], out = planar + odd * stride + done](auto d, int i) HWY_ATTR {
              auto first = hn::Zero(d);
              auto second = first;
              auto third = first;
              hn::LoadInterleaved3(d, in + 3 * i, first, second, third);
              hn::StoreU(first, d, out + i);
              hn::StoreU(second, d, out + 2 * stride + i);
              hn::StoreU(third, d, out + 4 * stride + i);
            });
      }
    }
  } else {
    for (int c = 0; c < channels; ++c) {
      for (int i = 0; i < count; ++i) planar[c * stride + i] = frames[i * channels + c];
    }
  }
}

void interleave(const float* planar, std::size_t stride, int channels, float* frames, int count) {
  if (channels == 2) {
    merge_two(planar, planar + stride, frames, count);
  } else if (channels == 6) {
    float triples[2][3 * surround_piece];
    for (int done = 0; done < count; done += surround_piece) {
      const int piece = std::min(surround_piece, count - done);
      for (int odd = 0; odd < 2; ++odd) {
        for_each_vector(
            piece, [stride, in = planar + odd * stride + done, out = triples[odd]](auto d, int i) HWY_ATTR {
              hn::StoreInterleaved3(hn::LoadU(d, in + i), hn::LoadU(d, in + 2 * stride + i),
                                    hn::LoadU(d, in + 4 * stride + i), d, out + 3 * i);
            });
      }
      merge_two(triples[0], triples[1], frames + 6 * done, 3 * piece);
    }
  } else {
    for (int c = 0; c < channels; ++c) {
      for (int i = 0; i < count; ++i) frames[i * channels + c] = planar[c * stride + i];
    }
  }
}

}  // namespace tsm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tsm::kernels {

TSM_DEFINE_KERNEL(dot);
TSM_DEFINE_KERNEL(multiply);
TSM_DEFINE_KERNEL(multiply_add);
TSM_DEFINE_KERNEL(add_scaled);
TSM_DEFINE_KERNEL(cross_fade);
TSM_DEFINE_KERNEL(correlate);
TSM_DEFINE_KERNEL(halve);
TSM_DEFINE_KERNEL(treble_power);
TSM_DEFINE_KERNEL(sanitise);
TSM_DEFINE_KERNEL(deinterleave);
TSM_DEFINE_KERNEL(interleave);

}  // namespace tsm::kernels
#endif
