#include "time_map/tempo_schedule.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "core/start_frame.h"

namespace tsm {

// Sections end on the first whole frame from each key point on, at the output time that the time map gives
// it.
TempoSchedule::TempoSchedule(const TimeMap& time_map, int sample_rate, Ratio tempo) : tempo_(tempo) {
  const auto frames = [sample_rate](TimeMap::Time time) {
    return static_cast<long double>(time.count()) * sample_rate / std::nano::den;
  };
  const auto points = time_map.key_points();
  long double last_input = 0;
  long double last_output = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const long double input = std::ceil(frames(points[i].input));
    const bool final = i + 1 == points.size();
    if (input == last_input || (!final && frames(points[i + 1].input) <= input)) continue;
    const long double slope = final ? tempo.inverse().value()
                                    : frames(points[i + 1].output - points[i].output) /
                                          frames(points[i + 1].input - points[i].input);
    const long double output = frames(points[i].output) + (input - frames(points[i].input)) * slope;
    const auto section_tempo = static_cast<double>((input - last_input) / (output - last_output));
    if (sections_.empty()) sections_.push_back({0, tempo});
    sections_.push_back({static_cast<std::int64_t>(input), Ratio(section_tempo)});
    last_input = input;
    last_output = output;
  }
  if (!sections_.empty()) {
    const auto mapped = std::span(sections_).subspan(1);
    const auto [slowest, fastest] =
        std::ranges::minmax(mapped, {}, [](Section s) { return s.tempo.value(); });
    const Section least_even = std::ranges::max(
        mapped, {}, [](Section s) { return std::min(s.tempo.numerator(), s.tempo.denominator()); });
    samples_ = {slowest.tempo, fastest.tempo, least_even.tempo};
  }
  reset_at(0);
}

double TempoSchedule::slowest() const noexcept {
  return std::min(samples_.empty() ? tempo_.value() : samples_.front().value(), tempo_.value()) *
         speed_.value();
}

Ratio TempoSchedule::current() const noexcept {
  return (section_ > 0 && section_ < sections_.size() ? sections_[section_].tempo : tempo_) * speed_;
}

void TempoSchedule::reset_at(std::int64_t start_frame) noexcept {
  start_frame_ = clamped_start_frame(start_frame);
  reached_ = 0;
  finished_ = false;
  section_ = std::ranges::upper_bound(sections_, start_frame_, {}, &Section::end) - sections_.begin();
  map_.reset(current());
}

void TempoSchedule::advance_to(std::int64_t frames) noexcept {
  while (section_ < sections_.size() && sections_[section_].end - start_frame_ <= frames) {
    const std::int64_t end = sections_[section_++].end - start_frame_;
    map_.change_tempo(static_cast<double>(end), current());
  }
  reached_ = frames;
}

void TempoSchedule::set(Ratio tempo, Ratio speed) noexcept {
  tempo_ = tempo;
  speed_ = speed;
  if (!finished_) map_.change_tempo(static_cast<double>(reached_), current());
}

}  // namespace tsm
