#include "stretch/auto/grain_kernels.h"

#include <numbers>

#include "core/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stretch/auto/grain_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/vector_loop.h"
// This needs vector_loop.h.
#include "analysis/vector_phase.h"

HWY_BEFORE_NAMESPACE();
namespace tsm::kernels::HWY_NAMESPACE {

constexpr float full_cycle = 2 * std::numbers::pi_v<float>;
// Keeps silence from dividing by zero, and its square is still a normal number.
constexpr float tiny = 1e-18F;

// The argument of a complex number, in cycles.
template <typename D, typename V>
HWY_INLINE V cycles_of(D d, V real, V imag) {
  const V across = hn::Abs(real);
  const V up = hn::Abs(imag);
  const V slope = hn::Div(hn::Min(across, up), hn::Add(hn::Max(across, up), hn::Set(d, tiny)));
  // The arc tangent within 1e-5 (Hastings, 1955).
  const V squared = hn::Mul(slope, slope);
  V series = hn::MulAdd(squared, hn::Set(d, 0.0208351F), hn::Set(d, -0.085133F));
  for (const float term : {0.180141F, -0.3302995F, 0.999866F})
    series = hn::MulAdd(squared, series, hn::Set(d, term));
  V cycles = hn::Mul(hn::Mul(slope, series), hn::Set(d, 1 / full_cycle));
  cycles = hn::IfThenElse(hn::Gt(up, across), hn::Sub(hn::Set(d, 0.25F), cycles), cycles);
  cycles = hn::IfThenElse(hn::Lt(real, hn::Zero(d)), hn::Sub(hn::Set(d, 0.5F), cycles), cycles);
  return hn::CopySign(cycles, imag);
}

// |real + i imag| within 4 %, also for values whose squares may not fit a float.
template <typename D, typename V>
HWY_INLINE V rough_length(D d, V real, V imag) {
  const V most = hn::Max(hn::Abs(real), hn::Abs(imag));
  const V least = hn::Min(hn::Abs(real), hn::Abs(imag));
  return hn::MulAdd(most, hn::Set(d, 0.96F), hn::Mul(least, hn::Set(d, 0.4F)));
}

// Where sample i of `count` lies in a fade, from 0 to 1.
template <typename D>
HWY_INLINE auto progress(D d, int i, int count) {
  return hn::Mul(hn::Iota(d, static_cast<float>(i) + 0.5F), hn::Set(d, 1 / static_cast<float>(count)));
}

void add_channel(const Complex* now, const Complex* before, float* power, Split advance, int bins) {
  for_each_vector(bins, [=](auto d, int k) HWY_ATTR {
    auto a = hn::Zero(d);
    auto b = a;
    auto x = a;
    auto y = a;
    load_complex(d, now + k, a, b);
    load_complex(d, before + k, x, y);
    hn::StoreU(hn::MulAdd(a, a, hn::MulAdd(b, b, hn::LoadU(d, power + k))), d, power + k);
    hn::StoreU(hn::MulAdd(a, x, hn::MulAdd(b, y, hn::LoadU(d, advance.real + k))), d, advance.real + k);
    hn::StoreU(hn::MulAdd(b, x, hn::NegMulAdd(a, y, hn::LoadU(d, advance.imag + k))), d, advance.imag + k);
  });
}

void add_power(const Complex* spectrum, float* power, int bins) {
  for_each_vector(bins, [=](auto d, int k) HWY_ATTR {
    auto a = hn::Zero(d);
    auto b = a;
    load_complex(d, spectrum + k, a, b);
    hn::StoreU(hn::MulAdd(a, a, hn::MulAdd(b, b, hn::LoadU(d, power + k))), d, power + k);
  });
}

void take_roots(float* values, int count) {
  for_each_vector(
      count, [=](auto d, int i) HWY_ATTR { hn::StoreU(hn::Sqrt(hn::LoadU(d, values + i)), d, values + i); });
}

void measure_deviations(const float* magnitude, Split advance, float step, float* deviation,
                        float* continuing, int bins) {
  for_each_vector(bins, [=](auto d, int k) HWY_ATTR {
    // Exact for one partial under a Hann window.
    const auto below = hn::LoadU(d, magnitude + k - 1);
    const auto above = hn::LoadU(d, magnitude + k + 1);
    const auto mean = hn::MulAdd(hn::Add(below, above), hn::Set(d, 0.5F), hn::LoadU(d, magnitude + k));
    const auto rough = hn::Div(hn::Sub(above, below), hn::Add(mean, hn::Set(d, tiny)));
    const auto bin = hn::Add(hn::Iota(d, static_cast<float>(k)), rough);

    const auto real = hn::LoadU(d, advance.real + k);
    const auto imag = hn::LoadU(d, advance.imag + k);
    hn::StoreU(rough_length(d, real, imag), d, continuing + k);
    const auto seen = cycles_of(d, real, imag);
    const auto surplus = fraction(hn::NegMulAdd(bin, hn::Set(d, step), seen));
    hn::StoreU(hn::MulAdd(surplus, hn::Set(d, 1 / step), rough), d, deviation + k);
  });
}

void advance_rotations(const float* deviation, float shift, Split rotation, int bins) {
  for_each_vector(bins, [=](auto d, int k) HWY_ATTR {
    const auto whole = fraction(hn::Mul(hn::Iota(d, static_cast<float>(k)), hn::Set(d, shift)));
    auto cosine = hn::Zero(d);
    auto sine = cosine;
    phasor(d, hn::MulAdd(hn::LoadU(d, deviation + k), hn::Set(d, shift), whole), cosine, sine);
    const auto real = hn::LoadU(d, rotation.real + k);
    const auto imag = hn::LoadU(d, rotation.imag + k);
    hn::StoreU(hn::NegMulAdd(imag, sine, hn::Mul(real, cosine)), d, rotation.real + k);
    hn::StoreU(hn::MulAdd(real, sine, hn::Mul(imag, cosine)), d, rotation.imag + k);
  });
}

void weigh_continuity(const float* magnitude, const float* continuing, Split rotation, Stiffness stiffness,
                      float decay, Equations equations, int bins) {
  for_each_vector(bins, [=](auto d, int k) HWY_ATTR {
    const auto now = hn::LoadU(d, magnitude + k);
    const auto onward = hn::LoadU(d, continuing + k);
    const auto firm = hn::MulAdd(hn::Iota(d, static_cast<float>(k)), hn::Set(d, stiffness.per_bin),
                                 hn::Set(d, stiffness.lowest));
    const auto unrotated = hn::MulAdd(hn::Mul(now, hn::Set(d, decay)), now, hn::Set(d, tiny));
    hn::StoreU(hn::Add(onward, unrotated), d, equations.weight + k);
    hn::StoreU(hn::MulAdd(onward, hn::LoadU(d, rotation.real + k), unrotated), d, equations.target.real + k);
    hn::StoreU(hn::Mul(onward, hn::LoadU(d, rotation.imag + k)), d, equations.target.imag + k);
    hn::StoreU(hn::Mul(hn::Mul(now, firm), hn::LoadU(d, magnitude + k + 1)), d, equations.link + k);
  });
  equations.link[bins - 1] = 0;
}

template <typename D, typename V>
HWY_INLINE void add_target(D d, V weight, V real, V imag, Equations equations, int k) {
  const Split target = equations.target;
  hn::StoreU(hn::Add(hn::LoadU(d, equations.weight + k), weight), d, equations.weight + k);
  hn::StoreU(hn::MulAdd(weight, real, hn::LoadU(d, target.real + k)), d, target.real + k);
  hn::StoreU(hn::MulAdd(weight, imag, hn::LoadU(d, target.imag + k)), d, target.imag + k);
}

void weigh_guide(const float* magnitude, const float* weight, Split guide, Equations equations, int bins) {
  for_each_vector(bins, [=](auto d, int k) HWY_ATTR {
    const auto now = hn::LoadU(d, magnitude + k);
    add_target(d, hn::Mul(hn::Mul(now, now), hn::LoadU(d, weight + k)), hn::LoadU(d, guide.real + k),
               hn::LoadU(d, guide.imag + k), equations, k);
  });
}

void add_slopes(const Complex* spectrum, Split sums, int count) {
  for_each_vector(count, [=](auto d, int k) HWY_ATTR {
    auto a = hn::Zero(d);
    auto b = a;
    auto x = a;
    auto y = a;
    load_complex(d, spectrum + k + 1, a, b);
    load_complex(d, spectrum + k, x, y);
    hn::StoreU(hn::NegMulAdd(a, x, hn::NegMulAdd(b, y, hn::LoadU(d, sums.real + k))), d, sums.real + k);
    hn::StoreU(hn::NegMulAdd(b, x, hn::MulAdd(a, y, hn::LoadU(d, sums.imag + k))), d, sums.imag + k);
  });
}

void measure_events(Split slopes, const float* power, float spread, float* steps, int count) {
  for_each_vector(count, [=](auto d, int k) HWY_ATTR {
    const auto scale = hn::Div(hn::Set(d, 1.0F), hn::Add(hn::LoadU(d, power + k), hn::Set(d, tiny)));
    const auto real = hn::Mul(hn::LoadU(d, slopes.real + k), scale);
    const auto imag = hn::Mul(hn::LoadU(d, slopes.imag + k), scale);
    const auto coherence = hn::Sqrt(hn::MulAdd(real, real, hn::Mul(imag, imag)));
    const auto event = hn::Mul(hn::Sub(coherence, hn::Set(d, least_event_coherence)),
                               hn::Set(d, 1 / (sure_event_coherence - least_event_coherence)));
    const auto share = hn::Mul(hn::Clamp(event, hn::Zero(d), hn::Set(d, 1.0F)), hn::Set(d, spread));
    const auto slope =
        hn::Clamp(cycles_of(d, real, imag), hn::Set(d, -farthest_event), hn::Set(d, farthest_event));
    hn::StoreU(hn::Mul(slope, share), d, steps + k);
  });
}

// Adds, with this weight, the target of a plain shift in time.
template <typename D, typename V>
HWY_INLINE void add_shift(D d, V weight, float shift, Equations equations, int k) {
  auto cosine = hn::Zero(d);
  auto sine = cosine;
  phasor(d, hn::Mul(hn::Iota(d, static_cast<float>(k)), hn::Set(d, shift)), cosine, sine);
  add_target(d, weight, cosine, sine, equations, k);
}

void weigh_attack(const float* magnitude, float* before, const float* voice_share, AttackWeights attack,
                  Equations equations, int bins) {
  for_each_vector(bins, [=](auto d, int k) HWY_ATTR {
    const auto now = hn::LoadU(d, magnitude + k);
    const auto bin = hn::Iota(d, static_cast<float>(k));
    const auto part = hn::LoadU(d, voice_share + k);
    const auto left =
        hn::ZeroIfNegative(hn::NegMulAdd(bin, hn::Set(d, 1 / attack.voice_limit), hn::Set(d, 1.0F)));
    const auto old = hn::MulAdd(hn::Mul(part, part), hn::Mul(left, now), hn::LoadU(d, before + k));
    const auto squared = hn::MulAdd(bin, bin, hn::Set(d, tiny));
    const auto treble = hn::Div(hn::Mul(squared, hn::Set(d, attack.fresh)),
                                hn::Add(squared, hn::Set(d, attack.knee * attack.knee)));
    const auto wide = hn::Min(
        now, hn::Min(hn::LoadU(d, magnitude + k - burst_width), hn::LoadU(d, magnitude + k + burst_width)));
    const auto fresh = hn::ZeroIfNegative(hn::NegMulAdd(old, hn::Set(d, fresh_ratio), now));
    const auto burst = hn::ZeroIfNegative(hn::NegMulAdd(old, hn::Set(d, burst_ratio), wide));
    const auto weight =
        hn::MulAdd(hn::Mul(burst, wide), hn::Set(d, attack.burst), hn::Mul(hn::Mul(fresh, treble), now));
    add_shift(d, weight, attack.shift, equations, k);
    hn::StoreU(hn::Min(hn::LoadU(d, before + k), now), d, before + k);
  });
}

void weigh_voice(const float* magnitude, const float* share, VoiceWeights voice, Equations equations,
                 int bins) {
  for_each_vector(bins, [=](auto d, int k) HWY_ATTR {
    const auto part = hn::LoadU(d, share + k);
    const auto own = hn::Mul(hn::LoadU(d, magnitude + k), hn::Mul(part, part));
    const auto bin = hn::Iota(d, static_cast<float>(k));
    const auto weight =
        hn::Min(hn::MulAdd(hn::Mul(bin, bin), hn::Set(d, voice.growth), hn::Set(d, voice.bass)),
                hn::Set(d, voice.most));
    add_shift(d, hn::Mul(hn::Mul(own, own), weight), voice.shift, equations, k);
  });
}

void normalise(Split values, Split unit, int count) {
  for_each_vector(count, [=](auto d, int i) HWY_ATTR {
    const auto real = hn::LoadU(d, values.real + i);
    const auto imag = hn::LoadU(d, values.imag + i);
    const auto squared = hn::MulAdd(real, real, hn::Mul(imag, imag));
    const auto clear = hn::Gt(squared, hn::Set(d, tiny));
    const auto one = hn::Set(d, 1.0F);
    const auto scale = hn::Div(one, hn::Sqrt(hn::Max(squared, hn::Set(d, tiny))));
    hn::StoreU(hn::IfThenElse(clear, hn::Mul(real, scale), one), d, unit.real + i);
    hn::StoreU(hn::IfThenElseZero(clear, hn::Mul(imag, scale)), d, unit.imag + i);
  });
}

void rotate(const Complex* spectrum, Split rotation, const float* gain, Complex* out, int bins) {
  for_each_vector(bins, [=](auto d, int k) HWY_ATTR {
    auto real = hn::Zero(d);
    auto imag = real;
    load_complex(d, spectrum + k, real, imag);
    const auto cosine = hn::Mul(hn::LoadU(d, rotation.real + k), hn::LoadU(d, gain + k));
    const auto sine = hn::Mul(hn::LoadU(d, rotation.imag + k), hn::LoadU(d, gain + k));
    hn::StoreInterleaved2(hn::NegMulAdd(imag, sine, hn::Mul(real, cosine)),
                          hn::MulAdd(real, sine, hn::Mul(imag, cosine)), d,
                          reinterpret_cast<float*>(out + k));
  });
}

void add_overlap(const float* from, const float* to, int count, Overlap& sums) {
  const Floats d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  auto from_power = hn::Zero(d);
  auto to_power = from_power;
  auto shared = from_power;
  // The last few samples have next to no weight.
  for (int i = 0; i + lanes <= count; i += lanes) {
    const auto part = progress(d, i, count);
    const auto both = hn::NegMulAdd(part, part, part);
    const auto a = hn::Mul(both, hn::LoadU(d, from + i));
    const auto b = hn::Mul(both, hn::LoadU(d, to + i));
    from_power = hn::MulAdd(a, a, from_power);
    to_power = hn::MulAdd(b, b, to_power);
    shared = hn::MulAdd(a, b, shared);
  }
  sums.from_power += hn::GetLane(hn::SumOfLanes(d, from_power));
  sums.to_power += hn::GetLane(hn::SumOfLanes(d, to_power));
  sums.shared += hn::GetLane(hn::SumOfLanes(d, shared));
}

void join(const float* from, const float* to, float correlation, float* out, int count) {
  for_each_vector(count, [=](auto d, int i) HWY_ATTR {
    const auto part = progress(d, i, count);
    const auto rise = hn::Mul(hn::Mul(part, part), hn::NegMulAdd(part, hn::Set(d, 2.0F), hn::Set(d, 3.0F)));
    const auto both = hn::NegMulAdd(rise, rise, rise);
    const auto power = hn::NegMulAdd(both, hn::Set(d, 2 - 2 * correlation), hn::Set(d, 1.0F));
    const auto start = hn::LoadU(d, from + i);
    const auto faded = hn::MulAdd(hn::Sub(hn::LoadU(d, to + i), start), rise, start);
    hn::StoreU(hn::Div(faded, hn::Sqrt(power)), d, out + i);
  });
}

}  // namespace tsm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tsm::kernels {

TSM_DEFINE_KERNEL(add_channel);
TSM_DEFINE_KERNEL(add_power);
TSM_DEFINE_KERNEL(take_roots);
TSM_DEFINE_KERNEL(measure_deviations);
TSM_DEFINE_KERNEL(advance_rotations);
TSM_DEFINE_KERNEL(weigh_continuity);
TSM_DEFINE_KERNEL(weigh_guide);
TSM_DEFINE_KERNEL(add_slopes);
TSM_DEFINE_KERNEL(measure_events);
TSM_DEFINE_KERNEL(weigh_attack);
TSM_DEFINE_KERNEL(weigh_voice);
TSM_DEFINE_KERNEL(normalise);
TSM_DEFINE_KERNEL(rotate);
TSM_DEFINE_KERNEL(add_overlap);
TSM_DEFINE_KERNEL(join);

}  // namespace tsm::kernels
#endif
