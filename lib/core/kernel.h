#pragma once

namespace tsm {

/// A vector loop that is compiled once for each instruction set. It is called like a function, and runs the
/// best version that the processor supports.
template <typename Signature>
using Kernel = Signature* const;

}  // namespace tsm

/// Defines the kernel that a header declares as `extern Kernel<Signature> name`, from the functions of that
/// name in Highway's namespaces. Use it under `#if HWY_ONCE`.
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is the name being declared
#define TSM_DEFINE_KERNEL(name)                                    \
  HWY_EXPORT(name);                                                \
  constinit decltype(name) name = [](auto... arguments) noexcept { \
    return HWY_DYNAMIC_DISPATCH(name)(arguments...);               \
  }
// NOLINTEND(bugprone-macro-parentheses)
