#include "engine_run.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "support/streaming.h"
#include "tsm/stretcher.h"

namespace tsm::testing {

Samples stretched(const Samples& input, int rate, const StretchSettings& settings) {
  Stretcher stretcher({rate, 1}, settings);
  return process(stretcher, 1, input);
}

FrameMap steady_map(double tempo) {
  FrameMap map;
  map.reset(Ratio(tempo));
  return map;
}

Samples run_engine(Engine& engine, const Samples& input, const FrameMap& map,
                   const std::function<void(int)>& after_render, std::optional<float> out_of_reach) {
  const Reach reach = engine.reach();
  const std::int64_t frames = std::ssize(input);
  const std::int64_t length = map.output_length(frames);
  const auto input_at = [&](std::int64_t output) { return map.input_at(static_cast<double>(output)); };
  const auto horizon_at = [&](std::int64_t output) {
    return static_cast<std::int64_t>(std::ceil(input_at(output + reach.output_ahead))) + reach.input_ahead +
           1;
  };
  // With room for a wrong read to land in.
  const std::int64_t margin = reach.input_behind + reach.input_ahead;
  std::int64_t oldest = -reach.input_behind - margin;
  SampleQueue queue(1, static_cast<int>(horizon_at(length) + margin - oldest));
  queue.reset(oldest);
  queue.append_silence(queue.room());
  std::fill_n(queue.at(0, oldest), queue.size(), out_of_reach.value_or(0));

  Samples output;
  Rows<float> block(1, reach.output_ahead);
  for (std::int64_t position = 0, newest = oldest; position < length; position = std::ssize(output)) {
    const std::int64_t horizon = horizon_at(position);
    for (; newest < horizon; ++newest)
      *queue.at(0, newest) = newest >= 0 && newest < frames ? input[newest] : 0;
    const auto first = static_cast<std::int64_t>(std::floor(input_at(position))) - reach.input_behind;
    for (; out_of_reach && oldest < first; ++oldest) *queue.at(0, oldest) = *out_of_reach;
    queue.discard_before(first);

    const Source source{queue, map, horizon, horizon > frames ? std::optional(frames) : std::nullopt};
    if (position == 0) engine.start(source, 0);
    const int made = engine.render(source, position, block);
    if (made < 1 || made > reach.output_ahead)
      throw std::logic_error("the engine made too few or too many frames");
    output.insert(output.end(), block[0].begin(), block[0].begin() + made);
    if (after_render) after_render(made);
  }
  output.resize(length);
  return output;
}

}  // namespace tsm::testing
