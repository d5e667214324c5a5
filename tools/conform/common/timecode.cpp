#include "common/timecode.h"

#include <algorithm>
#include <cmath>

#include "common/text.h"

namespace tsm::conform {
namespace {

std::int64_t frames_per_label_second(Ratio rate) { return std::max(std::llround(rate.value()), 1LL); }

/// How many frame numbers drop frame skips in nine minutes out of ten. It exists only for multiples of 29.97.
std::int64_t skipped_frame_numbers(Ratio rate, bool drop_frame) {
  const std::int64_t nominal = frames_per_label_second(rate);
  return drop_frame && nominal % 30 == 0 && rate.denominator() != 1 ? nominal / 15 : 0;
}

}  // namespace

std::optional<Timecode> Timecode::parse(std::string_view text) {
  constexpr double largest_field = 9999;
  const std::size_t separator = text.find_last_of(":;.");
  if (separator == std::string_view::npos) return std::nullopt;
  std::vector<std::string_view> fields = split(text.substr(0, separator), ':');
  fields.push_back(text.substr(separator + 1));
  if (fields.size() != 4) return std::nullopt;
  Timecode code{.drop_frame = text[separator] != ':'};
  for (const std::string_view field : fields) {
    const double value = parse_number(field).value_or(-1);
    if (value < 0 || value > largest_field) return std::nullopt;
    code.seconds = code.seconds * 60 + code.frame;
    code.frame = static_cast<int>(value);
  }
  return code;
}

Timecode Timecode::from_samples(std::int64_t samples, int sample_rate, Ratio frame_rate, bool drop_frame) {
  const double frames_per_sample = frame_rate.value() / sample_rate;
  const double exact = static_cast<double>(samples) * frames_per_sample;
  // A frame may begin between two samples, and writers round either way.
  auto frames = static_cast<std::int64_t>(exact + 0.99 * frames_per_sample);
  const double rest = exact - static_cast<double>(frames);
  const std::int64_t nominal = frames_per_label_second(frame_rate);
  const std::int64_t skipped = skipped_frame_numbers(frame_rate, drop_frame);
  const std::int64_t per_minute = 60 * nominal - skipped;
  const std::int64_t per_ten_minutes = 10 * per_minute + skipped;
  frames += skipped * (9 * (frames / per_ten_minutes) +
                       std::max<std::int64_t>(frames % per_ten_minutes - skipped, 0) / per_minute);
  return {frames / nominal, static_cast<int>(frames % nominal), skipped > 0,
          rest < 0.99 * frames_per_sample ? 0 : rest};
}

std::string Timecode::text() const {
  const auto whole = static_cast<long long>(seconds);
  return print("%02lld:%02lld:%02lld%c%02d", whole / 3600, whole / 60 % 60, whole % 60,
               drop_frame ? ';' : ':', frame);
}

std::int64_t Timecode::samples(int sample_rate, Ratio frame_rate) const {
  const std::int64_t minutes = seconds / 60;
  const std::int64_t frames = seconds * frames_per_label_second(frame_rate) + frame -
                              skipped_frame_numbers(frame_rate, drop_frame) * (minutes - minutes / 10);
  return std::llround((static_cast<double>(frames) + subframe) * sample_rate / frame_rate.value());
}

Timecode Timecode::relabelled(Ratio old_rate, Ratio new_rate) const {
  if (old_rate == new_rate) return *this;
  const std::int64_t nominal = frames_per_label_second(new_rate);
  const std::int64_t scaled = frame * nominal / frames_per_label_second(old_rate);
  return {seconds, static_cast<int>(std::min(scaled, nominal - 1)), false, subframe};
}

}  // namespace tsm::conform
