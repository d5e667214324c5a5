#pragma once

#include <cstddef>

namespace tsm::testing {

/// How many times this thread has allocated so far, in C++ and in C libraries such as FFTW.
std::size_t allocation_count() noexcept;

}  // namespace tsm::testing
