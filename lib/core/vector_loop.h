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

// out[lag] = dot(pattern, signal + lag, count), for as many lags as fill four vectors at a time. Returns how
// many.
template <typename T>
HWY_INLINE int correlate_in_vectors(const T* pattern, int count, const T* signal, T* out, int lags) {
  const hn::ScalableTag<T> d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  int lag = 0;
  // Lags lie across the lanes, so nothing needs summing across them.
  for (; lag + 4 * lanes <= lags; lag += 4 * lanes) {
    auto sum0 = hn::Zero(d);
    auto sum1 = sum0;
    auto sum2 = sum0;
    auto sum3 = sum0;
    for (int i = 0; i < count; ++i) {
      const auto weight = hn::Set(d, pattern[i]);
      const T* at = signal + lag + i;
      sum0 = hn::MulAdd(weight, hn::LoadU(d, at), sum0);
      sum1 = hn::MulAdd(weight, hn::LoadU(d, at + lanes), sum1);
      sum2 = hn::MulAdd(weight, hn::LoadU(d, at + 2 * lanes), sum2);
      sum3 = hn::MulAdd(weight, hn::LoadU(d, at + 3 * lanes), sum3);
    }
    hn::StoreU(sum0, d, out + lag);
    hn::StoreU(sum1, d, out + lag + lanes);
    hn::StoreU(sum2, d, out + lag + 2 * lanes);
    hn::StoreU(sum3, d, out + lag + 3 * lanes);
  }
  return lag;
}

}  // namespace tsm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
