#include "stretch/auto/tridiagonal_kernels.h"

#include "core/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stretch/auto/tridiagonal_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/vector_loop.h"

HWY_BEFORE_NAMESPACE();
namespace tsm::kernels::HWY_NAMESPACE {

void remove_odd_nodes(const TridiagonalSolver::Nodes& all, TridiagonalSolver::Nodes& even,
                      TridiagonalSolver::Nodes& odd) {
  const float* const from[] = {all.weight.data(), all.real.data(), all.imag.data()};
  float* const to[] = {even.weight.data(), even.real.data(), even.imag.data()};
  float* const own[] = {nullptr, odd.real.data(), odd.imag.data()};
  const float* links = all.link.data();
  float* even_links = even.link.data();
  float* befores = odd.weight.data();
  float* afters = odd.link.data();
  // What an odd node gives to the even one after it is added in a second pass.
  float* const passed[] = {even.weight.data() + even.count, even.real.data() + even.count,
                           even.imag.data() + even.count};
  for_each_vector(odd.count, [=](auto d, int i) HWY_ATTR {
    auto left = hn::Zero(d);
    auto right = left;
    auto kept = left;
    auto gone = left;
    hn::LoadInterleaved2(d, links + 2 * i, left, right);
    hn::LoadInterleaved2(d, from[0] + 2 * i, kept, gone);
    const auto scale = hn::Div(hn::Set(d, 1.0F), hn::Add(gone, hn::Add(left, right)));
    const auto before = hn::Mul(left, scale);
    const auto after = hn::Mul(right, scale);
    hn::StoreU(before, d, befores + i);
    hn::StoreU(after, d, afters + i);
    hn::StoreU(hn::Mul(left, after), d, even_links + i);
    for (int part = 0; part < 3; ++part) {
      if (part > 0) {
        hn::LoadInterleaved2(d, from[part] + 2 * i, kept, gone);
        hn::StoreU(hn::Mul(gone, scale), d, own[part] + i);
      }
      hn::StoreU(hn::MulAdd(before, gone, kept), d, to[part] + i);
      hn::StoreU(hn::Mul(after, gone), d, passed[part] + i);
    }
  });
  even_links[odd.count] = 0;
  for (int part = 0; part < 3; ++part) {
    to[part][odd.count] = from[part][all.count - 1];
    for_each_vector(odd.count, [sum = to[part] + 1, more = passed[part]](auto d, int i) HWY_ATTR {
      hn::StoreU(hn::Add(hn::LoadU(d, sum + i), hn::LoadU(d, more + i)), d, sum + i);
    });
  }
}

void restore_odd_nodes(const TridiagonalSolver::Nodes& even, const TridiagonalSolver::Nodes& odd,
                       TridiagonalSolver::Nodes& all) {
  const float* befores = odd.weight.data();
  const float* afters = odd.link.data();
  for (const auto part : {&TridiagonalSolver::Nodes::real, &TridiagonalSolver::Nodes::imag}) {
    const float* known = (even.*part).data();
    const float* own = (odd.*part).data();
    float* out = (all.*part).data();
    for_each_vector(odd.count, [=](auto d, int i) HWY_ATTR {
      const auto before = hn::LoadU(d, known + i);
      const auto rest =
          hn::MulAdd(hn::LoadU(d, afters + i), hn::LoadU(d, known + i + 1), hn::LoadU(d, own + i));
      hn::StoreInterleaved2(before, hn::MulAdd(hn::LoadU(d, befores + i), before, rest), d, out + 2 * i);
    });
    out[all.count - 1] = known[odd.count];
  }
}

}  // namespace tsm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tsm::kernels {

TSM_DEFINE_KERNEL(remove_odd_nodes);
TSM_DEFINE_KERNEL(restore_odd_nodes);

}  // namespace tsm::kernels
#endif
