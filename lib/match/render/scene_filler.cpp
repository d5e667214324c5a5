#include <algorithm>
#include <cmath>

#include "core/denormals.h"
#include "core/format.h"
#include "match/render/loudness_log.h"
#include "time_map/time_map_fade.h"
#include "tsm/match.h"

namespace tsm {
namespace {

// A broadcast is compressed, so the two differ more in quiet scenes. This much on each side of a gap is
// compared.
constexpr double compared_seconds = 60;
// 20 dB.
constexpr double widest_fill_gain = 10;

}  // namespace

class SceneFiller::State {
 public:
  State(Format format, TimeMap map, Ratio tempo)
      : dub(format), film(format), format_(format), map_(std::move(map)), tempo_(tempo) {}

  void fill(std::int64_t first_frame, std::span<const float> from, std::span<float> to) {
    if (gaps_.empty()) find_gaps();
    const std::size_t channels = format_.channels;
    const std::int64_t end =
        first_frame + static_cast<std::int64_t>(std::min(from.size(), to.size()) / channels);
    const std::int64_t fade = frames_in(join_fade_seconds, format_);
    // The film's audio fades in and out as the dub's does the opposite, outside the gap.
    for (auto gap = std::ranges::upper_bound(gaps_, first_frame - fade, {}, &Gap::end);
         gap != gaps_.end() && gap->begin - fade < end; ++gap) {
      if (!gap->gain) gap->gain = gain_around(*gap);
      for (std::int64_t frame = std::max(first_frame, gap->begin - fade);
           frame < std::min(end, gap->end + fade); ++frame) {
        const std::int64_t outside = std::max(gap->begin - 1 - frame, frame - gap->end);
        const float gain = *gap->gain * (outside < 0 ? 1 : 1 - join_rise(outside, fade));
        const std::size_t at = (frame - first_frame) * channels;
        for (std::size_t c = at; c < at + channels; ++c) to[c] += gain * from[c];
      }
    }
  }

  match::LoudnessLog dub;
  match::LoudnessLog film;

 private:
  struct Gap {
    std::int64_t begin;
    std::int64_t end;
    std::optional<float> gain = {};
  };

  [[nodiscard]] double seconds_at(std::int64_t frame) const {
    return static_cast<double>(frame) / format_.sample_rate;
  }
  static TimeMap::Time time_at(double seconds) {
    return std::chrono::round<TimeMap::Time>(std::chrono::duration<double>(seconds));
  }

  void find_gaps() {
    const auto add = [&](TimeMap::Time from, TimeMap::Time to) {
      const auto frame = [&](TimeMap::Time time) {
        return std::llround(std::chrono::duration<double>(time).count() * format_.sample_rate);
      };
      if (gaps_.empty() || gaps_.back().end < frame(from)) gaps_.push_back({frame(from), 0});
      gaps_.back().end = frame(to);
    };
    const TimeMap::Time dub_end = time_at(seconds_at(dub.frames()));
    TimeMap::KeyPoint last{};
    for (const TimeMap::KeyPoint point : map_.key_points()) {
      if (point.input > dub_end) break;
      if (point.input == last.input && point.output > last.output) add(last.output, point.output);
      last = point;
    }
    add(map_.output_time(dub_end, tempo_), TimeMap::Time::max());
  }

  [[nodiscard]] float gain_around(const Gap& gap) const {
    const double film_seconds = seconds_at(film.frames());
    for (const double wanted : {compared_seconds, film_seconds}) {
      std::vector<double> own;
      std::vector<double> other;
      for (const double step : {-match::LoudnessLog::block_seconds, match::LoudnessLog::block_seconds}) {
        double time = std::min(seconds_at(step < 0 ? gap.begin : gap.end), film_seconds) + step / 2;
        for (double found = 0; found < wanted && time > 0 && time < film_seconds; time += step) {
          const auto next = std::ranges::upper_bound(gaps_, time, {},
                                                     [&](const Gap& each) { return seconds_at(each.end); });
          if (seconds_at(next->begin) <= time) continue;
          own.push_back(
              dub.power_at(std::chrono::duration<double>(map_.input_time(time_at(time), tempo_)).count()));
          other.push_back(film.power_at(time));
          found += std::abs(step);
        }
      }
      const double dub_power = match::gated_mean(own);
      const double film_power = match::gated_mean(other);
      if (dub_power > 0 && film_power > 0) {
        return static_cast<float>(
            std::clamp(std::sqrt(dub_power / film_power), 1 / widest_fill_gain, widest_fill_gain));
      }
    }
    return 1;
  }

  Format format_;
  TimeMap map_;
  Ratio tempo_;
  std::vector<Gap> gaps_;  // the last has no end
};

SceneFiller::SceneFiller(Format format, const TimeMap& map, Ratio tempo)
    : state_(std::make_unique<State>(checked(format), map, tempo)) {}

SceneFiller::~SceneFiller() = default;

void SceneFiller::measure_dub(std::span<const float> samples) {
  const FlushDenormals flush;
  state_->dub.append(samples);
}

void SceneFiller::measure_film(std::span<const float> samples) {
  const FlushDenormals flush;
  state_->film.append(samples);
}

void SceneFiller::fill(std::int64_t first_frame, std::span<const float> film, std::span<float> fitted) {
  state_->fill(first_frame, film, fitted);
}

}  // namespace tsm
