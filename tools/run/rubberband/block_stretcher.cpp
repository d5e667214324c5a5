#include "block_stretcher.h"

#include <climits>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace tsm::run {
namespace {

// FFmpeg keeps the first answer of frames_required() as its block size, and small blocks are slow.
constexpr std::size_t smallest_block = 1021;
// How far the tempo may be from the one asked for while it catches up with a change.
constexpr double widest_catch_up = 1.25;

}  // namespace

BlockStretcher::BlockStretcher(const Request& request, Warn warn)
    : request_(request),
      warn_(std::move(warn)),
      shifter_(make_shifter({})),
      output_(request.channels),
      rest_of_input_(request.channels) {
  change(request);
  expect_blocks_of(smallest_block);
}

Shifter BlockStretcher::make_shifter(std::span<const tsm_key_point> time_map) const {
  return {request_, shift_, {{"low-latency", request_.has(option::other_window)}}, time_map};
}

void BlockStretcher::change(const Request& request) {
  const bool is_fixed = !request_.has(option::real_time) && state_ != State::fresh;
  if (is_fixed && (request.time_ratio != request_.time_ratio || request.pitch != request_.pitch)) {
    warn_("offline, the time ratio and the pitch cannot change once processing has begun");
    return;
  }
  request_ = request;
  shift_ = within_range(shift_of(request));
  if (shift_ != shift_of(request) && !std::exchange(has_warned_of_range_, true)) {
    warn_("the tempo and the pitch must be within a factor of 128 of 1 and of each other; using the nearest");
  }
  shifter_.set(shift_);
}

void BlockStretcher::set_key_frames(const KeyFrames& key_frames) {
  if (request_.has(option::real_time) || state_ != State::fresh) {
    warn_("key frames are ignored: they apply only offline, and must be set before processing begins");
    return;
  }
  key_frames_ = key_frames;
}

// Room for the block and the tail at a quarter of the speed, so that real-time use does not allocate.
void BlockStretcher::expect_blocks_of(std::size_t frames) {
  const auto tail = static_cast<std::size_t>(working_rate(request_) / 4);
  output_.reserve(4 * (std::min(frames, largest_block) + tail));
}

void BlockStretcher::follow_key_frames() {
  const auto time_map =
      time_map_of(key_frames_, studied_frames_ > 0 ? studied_frames_ : expected_frames_, request_, warn_);
  try {
    shifter_ = make_shifter(time_map);
    has_time_map_ = true;
  } catch (const std::invalid_argument& error) {
    warn_(error.what());
  }
}

void BlockStretcher::restart() {
  shifter_.set(shift_);
  tsm_reset(shifter_.get(), 0);
  written_ = produced_ = accounted_input_ = 0;
}

void BlockStretcher::reset() {
  if (std::exchange(has_time_map_, false)) shifter_ = make_shifter({});
  restart();
  output_.clear();
  state_ = State::fresh;
  key_frames_.clear();
  expected_frames_ = studied_frames_ = 0;
}

// In Rubber Band a new ratio applies to the next output, and mpv keeps its clock by that. In the library it
// applies to the next input, so what is buffered still plays at the old one. This tempo for the next `frames`
// of input makes up the difference, which would otherwise stay as an offset between audio and video.
double BlockStretcher::catch_up_tempo(std::size_t frames) const {
  const double expected_output = produced_ + (written_ - accounted_input_) / shift_.tempo;
  const double surplus = tsm_output_position(shifter_.get(), written_) - expected_output;
  if (!request_.has(option::real_time) || std::abs(surplus) < 0.25) return shift_.tempo;
  const double length = static_cast<double>(frames) / shift_.tempo;
  return static_cast<double>(frames) /
         std::clamp(length - surplus, length / widest_catch_up, length * widest_catch_up);
}

void BlockStretcher::collect_output() {
  const auto frames = static_cast<double>(output_.fill_from(shifter_.get()));
  produced_ += frames;
  accounted_input_ += frames * shift_.tempo;
}

void BlockStretcher::finish() {
  tsm_finish(shifter_.get());
  collect_output();
  state_ = State::ended;
}

void BlockStretcher::process(const float* const* input, std::size_t frames, bool is_last) {
  if (state_ == State::ended && frames == 0) return;
  if (state_ == State::fresh && !key_frames_.empty()) follow_key_frames();
  if (state_ == State::fresh || state_ == State::ended) restart();
  state_ = State::running;
  for (std::size_t done = 0; done < frames;) {
    for (std::size_t c = 0; c < rest_of_input_.size(); ++c) rest_of_input_[c] = input[c] + done;
    shifter_.set(within_range({catch_up_tempo(frames - done), shift_.pitch, shift_.formants}));
    const std::size_t taken = tsm_write_planar(shifter_.get(), rest_of_input_.data(), frames - done);
    done += taken;
    written_ += static_cast<double>(taken);
    collect_output();
  }
  if (!is_last) return;
  // FFmpeg 5.1 marks every block as the last once its source has ended, and retrieves once for each. Only the
  // true last one is short. So after a full block, the stream ends when the program asks for more output.
  if (request_.has(option::real_time) && frames > 0 && frames == last_required_) {
    state_ = State::ending;
  } else {
    finish();
  }
}

int BlockStretcher::available() {
  if (state_ == State::ending && output_.size() == 0) finish();
  if (state_ == State::ended && output_.size() == 0) return -1;
  return static_cast<int>(std::min<std::size_t>(output_.size(), INT_MAX));
}

std::size_t BlockStretcher::retrieve(float* const* output, std::size_t frames) {
  if (state_ == State::ending && frames > output_.size()) finish();
  return output_.take(output, frames);
}

std::size_t BlockStretcher::frames_required() {
  if (output_.size() > 0) return 0;
  last_required_ = std::max(tsm_input_needed(shifter_.get(), 1), smallest_block);
  // FFmpeg misses the end of a stream that is a whole number of blocks long, and loses the tail. The factors
  // of the usual sample rates and packet sizes are 2, 3, 5 and 7, so a size with none of them makes that
  // rare.
  while (std::gcd(last_required_, std::size_t{2} * 3 * 5 * 7) != 1) ++last_required_;
  return last_required_;
}

}  // namespace tsm::run
