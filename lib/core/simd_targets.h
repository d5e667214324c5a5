#pragma once

// Include before Highway. A file with vectors of doubles defines TSM_DOUBLE_VECTORS first.
#if defined(__arm__) && defined(TSM_DOUBLE_VECTORS)
// 32-bit NEON has no doubles.
#define HWY_DISABLED_TARGETS HWY_NEON
#else
// The older x86 targets would add build time and next to no speed over the baseline, and plain SVE runs on
// every processor that its variants do.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_AVX3_DL | HWY_SVE_256 | HWY_SVE2 | HWY_SVE2_128)
#endif
