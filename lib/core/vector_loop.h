// No include guard: Highway compiles a file once for each instruction set, and this with it.

HWY_BEFORE_NAMESPACE();
namespace tsm::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::ScalableTag<float>;

// Calls step(tag, index) with whole vectors, then with single lanes for the rest.
template <typename Step>
HWY_INLINE void for_each_vector(int count, Step step) {
  const int lanes = static_cast<int>(hn::Lanes(Floats()));
  int i = 0;
  for (; i + lanes <= count; i += lanes) step(Floats(), i);
  for (; i < count; ++i) step(hn::CappedTag<float, 1>(), i);
}

}  // namespace tsm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
