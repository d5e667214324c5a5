#pragma once

// Include before Highway. The older x86 targets would add build time and next to no speed over the baseline.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_AVX3_DL)
