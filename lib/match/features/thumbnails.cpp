#include "match/features/thumbnails.h"

#include <algorithm>
#include <cmath>

namespace tsm::match {
namespace {

constexpr int cell_grid = 16;
static_assert(cell_grid * cell_grid == print_bits);
// Above 31 frames a second, some are skipped.
constexpr double closest_frames_seconds = 0.032;
// Frames this close are blended, which places a change between two prints. One is held for at most this
// long.
constexpr double blended_seconds = 0.13;
constexpr double held_seconds = 2.1;
// Black is 16 in video. A line is lit if a quarter of it is above this, which a broadcaster's logo is not.
constexpr int brightest_black = 26;

// The first and the number of the lines that are lit at least half as often as the most, as shares.
std::pair<double, double> lit_part(std::span<const int> counts) {
  const int most = std::ranges::max(counts);
  std::size_t begin = 0;
  std::size_t end = counts.size();
  while (2 * counts[begin] < most) ++begin;
  while (2 * counts[end - 1] < most) --end;
  // Bars are of equal width, and a dark sky is no bar.
  const double bar =
      static_cast<double>(std::min(begin, counts.size() - end)) / static_cast<double>(counts.size());
  constexpr double widest_bar = 0.3;
  return bar > widest_bar ? std::pair{0.0, 1.0} : std::pair{bar, 1 - 2 * bar};
}

// Averages `count` values `stride` apart into cell_grid values `out_stride` apart.
void shrink_line(const float* line, int count, int stride, double start, double share, float* out,
                 int out_stride) {
  const double width = share * count / cell_grid;
  for (int cell = 0; cell < cell_grid; ++cell) {
    const double from = start * count + cell * width;
    double sum = 0;
    for (int i = static_cast<int>(from); i < count && i < from + width; ++i) {
      sum += line[i * stride] * (std::min(i + 1.0, from + width) - std::max<double>(i, from));
    }
    out[cell * out_stride] = static_cast<float>(sum / width);
  }
}

}  // namespace

void Thumbnails::add(double seconds, const Recording::Picture& picture) {
  if (seconds < 0 || (!times_.empty() && seconds < times_.back() + closest_frames_seconds)) return;
  const std::size_t width = picture.width;
  const std::size_t height = picture.luma.size() / width;
  std::array<int, std::tuple_size_v<Thumbnail>> sums{};
  decltype(lit_columns_) lit_in_column{};
  for (std::size_t y = 0; y < lit_rows_.size(); ++y) {
    const std::uint8_t* line = &picture.luma[(2 * y + 1) * height / (2 * lit_rows_.size()) * width];
    int lit_in_row = 0;
    for (std::size_t x = 0; x < lit_columns_.size(); ++x) {
      const int luma = line[(2 * x + 1) * width / (2 * lit_columns_.size())];
      sums[y / fineness * columns + x / fineness] += luma;
      lit_in_row += luma > brightest_black ? 1 : 0;
      lit_in_column[x] += luma > brightest_black ? 1 : 0;
    }
    lit_rows_[y] += 4 * lit_in_row > std::ssize(lit_columns_) ? 1 : 0;
  }
  for (std::size_t x = 0; x < lit_columns_.size(); ++x) {
    lit_columns_[x] += 4 * lit_in_column[x] > std::ssize(lit_rows_) ? 1 : 0;
  }
  std::ranges::transform(sums, thumbnails_.emplace_back().begin(),
                         [](int sum) { return (sum + fineness * fineness / 2) / (fineness * fineness); });
  times_.push_back(seconds);
  aspect_ += (picture.aspect - aspect_) / static_cast<double>(times_.size());
}

Crop Thumbnails::content() const {
  const auto [left, width] = lit_part(lit_columns_);
  const auto [top, height] = lit_part(lit_rows_);
  return {left, top, width, height};
}

bool Thumbnails::read(double seconds, const Crop& crop, Cells& cells) const {
  const std::size_t next = std::ranges::upper_bound(times_, seconds) - times_.begin();
  if (next == 0) return false;
  const double gap = next == times_.size() ? HUGE_VAL : times_[next] - times_[next - 1];
  const double age = seconds - times_[next - 1];
  if (gap > held_seconds && age > closest_frames_seconds) return false;
  const Thumbnail& before = thumbnails_[next - 1];
  const Thumbnail& after = gap > held_seconds ? before : thumbnails_[next];
  const double blend = std::min(gap, blended_seconds);
  const auto share = static_cast<float>(gap > held_seconds ? 0 : std::max(1 - (gap - age) / blend, 0.0));
  std::array<float, std::tuple_size_v<Thumbnail>> whole{};
  for (std::size_t i = 0; i < whole.size(); ++i) {
    whole[i] = static_cast<float>(before[i]) + share * static_cast<float>(after[i] - before[i]);
  }

  std::array<float, static_cast<std::size_t>(cell_grid) * rows> narrow{};
  Cells grid{};
  for (int y = 0; y < rows; ++y) {
    shrink_line(&whole[y * columns], columns, 1, crop.left, crop.width, &narrow[y * cell_grid], 1);
  }
  for (int x = 0; x < cell_grid; ++x)
    shrink_line(&narrow[x], rows, cell_grid, crop.top, crop.height, &grid[x], cell_grid);

  const auto at = [&](int x, int y) {
    return grid[std::clamp(y, 0, cell_grid - 1) * cell_grid + std::clamp(x, 0, cell_grid - 1)];
  };
  for (int y = 0; y < cell_grid; ++y) {
    for (int x = 0; x < cell_grid; ++x) {
      cells[y * cell_grid + x] = at(x, y) - (at(x - 1, y) + at(x + 1, y) + at(x, y - 1) + at(x, y + 1)) / 4;
    }
  }
  return true;
}

CellSource Thumbnails::cells(const Crop& crop) const {
  // In steps of brightness: what coding changes in a still image.
  constexpr float least_change = 0.4F;
  // Short, because motion is smooth and would blur the peak.
  constexpr int trend_prints = 4;
  return {[this, crop](double seconds, Cells& cells) { return read(seconds, crop, cells); }, least_change,
          trend_prints};
}

}  // namespace tsm::match
