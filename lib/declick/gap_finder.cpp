#include "declick/gap_finder.h"

namespace tsm::declick {

std::optional<Extent> find_gap(const Sizes& sizes, Track heard, Extent range) noexcept {
  const float* samples = heard[{range.begin - 1, range.end + sizes.longest_gap + 1}].data() + 1;
  for (int start = 0; start < range.size(); ++start) {
    if (samples[start] != 0 || samples[start - 1] == 0) continue;
    int length = 1;
    while (length <= sizes.longest_gap && samples[start + length] == 0) ++length;
    if (length < 3 || length > sizes.longest_gap) continue;
    double before = 0;
    double after = 0;
    for (int i = 0; i < sizes.millisecond; ++i) {
      before = std::max<double>(before, std::abs(samples[start - 1 - i]));
      after = std::max<double>(after, std::abs(samples[start + length + i]));
    }
    if (std::min(before, after) > 3e-4) return Extent{range.begin + start, range.begin + start + length};
  }
  return std::nullopt;
}

}  // namespace tsm::declick
