// No include guard: Highway compiles a file once for each instruction set, and this with it.

HWY_BEFORE_NAMESPACE();
namespace tsm::kernels::HWY_NAMESPACE {

template <typename D, typename V>
HWY_INLINE void load_complex(D d, const Complex* values, V& real, V& imag) {
  hn::LoadInterleaved2(d, reinterpret_cast<const float*>(values), real, imag);
}

// From -0.5 to 0.5.
template <typename V>
HWY_INLINE V fraction(V cycles) {
  return hn::Sub(cycles, hn::Round(cycles));
}

// The cosine and sine of an angle in cycles, within 2e-5: Taylor series of half the angle, then squared.
template <typename D, typename V>
HWY_INLINE void phasor(D d, V cycles, V& cosine, V& sine) {
  const V half = hn::Mul(fraction(cycles), hn::Set(d, 3.14159265F));
  const V x = hn::Mul(half, half);
  V even = hn::MulAdd(x, hn::Set(d, -1.0F / 3628800), hn::Set(d, 1.0F / 40320));
  V odd = hn::MulAdd(x, hn::Set(d, 1.0F / 362880), hn::Set(d, -1.0F / 5040));
  even = hn::MulAdd(x, hn::MulAdd(x, even, hn::Set(d, -1.0F / 720)), hn::Set(d, 1.0F / 24));
  odd = hn::MulAdd(x, hn::MulAdd(x, odd, hn::Set(d, 1.0F / 120)), hn::Set(d, -1.0F / 6));
  even = hn::MulAdd(x, hn::MulAdd(x, even, hn::Set(d, -0.5F)), hn::Set(d, 1.0F));
  odd = hn::MulAdd(hn::Mul(x, half), odd, half);
  cosine = hn::NegMulAdd(odd, odd, hn::Mul(even, even));
  sine = hn::Mul(hn::Add(odd, odd), even);
}

}  // namespace tsm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
