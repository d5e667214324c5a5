#include "tsm/declicker.h"

#include <algorithm>
#include <limits>
#include <stdexcept>
#include <vector>

#include "core/denormals.h"
#include "declick/channel_mender.h"

namespace tsm {
namespace {

// What one write() can take beyond the frames that a block needs.
constexpr int intake_frames = 4096;

constexpr std::int64_t open_end = std::numeric_limits<std::int64_t>::max();

bool is_sensitivity(double value) { return value >= 0 && value <= 1; }

declick::Sizes checked_sizes(Format format, const DeclickSettings& settings) {
  if (!is_sensitivity(settings.sensitivity)) throw std::invalid_argument("the sensitivity must be 0 to 1");
  if (settings.max_gap.count() < 0 || settings.max_gap > DeclickSettings::longest_max_gap) {
    throw std::invalid_argument("the longest gap must be 0 to " +
                                std::to_string(DeclickSettings::longest_max_gap.count()) + " ms");
  }
  return {checked(format), std::chrono::duration<double>(settings.max_gap).count()};
}

}  // namespace

// Keeps three copies of the stream in step: as heard, as drafted for the analysis, and as mended.
class Declicker::Stream {
 public:
  Stream(const declick::Sizes& sizes, const DeclickSettings& settings)
      : sensitivity(settings.sensitivity),
        output_removed(settings.output_removed),
        sizes_(sizes),
        channels_(sizes.format.channels),
        heard_(channels_, sizes.history + sizes.block + sizes.lookahead + intake_frames),
        draft_(heard_),
        mended_(heard_),
        stages_(sizes) {
    for (int c = 0; c < channels_; ++c) {
      menders_.emplace_back(stages_, c, declick::Track(heard_, c), declick::Track(draft_, c),
                            declick::Track(mended_, c));
    }
    const int blocks_per_read = (sizes.lookahead + intake_frames) / sizes.block + 3;
    repairs_.reserve(blocks_per_read * channels_ * declick::ChannelMender::most_repairs_per_block);
    reset_at(0);
  }

  void reset_at(std::int64_t start) noexcept {
    // The search runs ahead, so the blocks that begin it lie before the stream.
    next_block_ = start - sizes_.search_lead;
    for (SampleQueue* queue : {&heard_, &draft_, &mended_}) {
      queue->reset(next_block_ - sizes_.history);
      queue->append_silence(static_cast<int>(start - queue->begin()));
    }
    for (auto& mender : menders_) mender.reset(start);
    repairs_.clear();
    stream_ = {start, open_end};
    next_read_ = start;
  }

  std::size_t write(std::span<const float> samples) noexcept {
    if (stream_.end != open_end) return 0;
    const int frames = static_cast<int>(std::min<std::size_t>(samples.size() / channels_, heard_.room()));
    heard_.append(samples.first(frames * channels_), any_finite_sample);
    copy_newest(frames);
    return frames;
  }

  std::size_t read(std::span<float> samples) noexcept {
    repairs_.clear();
    const std::size_t wanted = samples.size() / channels_;
    std::size_t given = 0;
    while (given < wanted && next_read_ < stream_.end) {
      if (next_read_ >= next_block_) {
        if (!mend_block()) break;
        continue;
      }
      const auto frames =
          std::min<std::size_t>(wanted - given, std::min(next_block_, stream_.end) - next_read_);
      give(samples.subspan(given * channels_, frames * channels_));
      given += frames;
    }
    return given;
  }

  void finish() noexcept { stream_.end = std::min(stream_.end, heard_.end()); }
  [[nodiscard]] std::size_t latency() const noexcept { return sizes_.block + sizes_.lookahead; }
  [[nodiscard]] std::span<const Repair> repairs() const noexcept { return repairs_; }

  double sensitivity;
  bool output_removed;

 private:
  void copy_newest(int frames) noexcept {
    const std::int64_t from = heard_.end() - frames;
    for (SampleQueue* copy : {&draft_, &mended_}) {
      copy->extend(frames);
      for (int c = 0; c < channels_; ++c) std::copy_n(heard_.at(c, from), frames, copy->at(c, from));
    }
  }

  bool mend_block() noexcept {
    const declick::Extent block{next_block_, next_block_ + sizes_.block};
    for (SampleQueue* queue : {&heard_, &draft_, &mended_})
      queue->discard_before(block.begin - sizes_.history);
    if (const int missing = static_cast<int>(block.end + sizes_.lookahead - heard_.end()); missing > 0) {
      if (stream_.end == open_end) return false;
      heard_.append_silence(missing);
      copy_newest(missing);
    }
    const FlushDenormals flush;
    for (auto& mender : menders_) mender.mend(block, stream_, sensitivity, repairs_);
    next_block_ = block.end;
    return true;
  }

  void give(std::span<float> samples) noexcept {
    const int frames = static_cast<int>(samples.size() / channels_);
    mended_.copy_to(samples, next_read_);
    for (int c = 0; output_removed && c < channels_; ++c) {
      const float* heard = heard_.at(c, next_read_);
      for (int i = 0; i < frames; ++i) {
        float& sample = samples[i * channels_ + c];
        sample = declick::to_sample(static_cast<double>(heard[i]) - sample);
      }
    }
    next_read_ += frames;
  }

  declick::Sizes sizes_;
  int channels_;
  SampleQueue heard_;
  SampleQueue draft_;
  SampleQueue mended_;
  declick::Stages stages_;
  std::vector<declick::ChannelMender> menders_;
  std::vector<Repair> repairs_;
  declick::Extent stream_;
  std::int64_t next_block_ = 0;
  std::int64_t next_read_ = 0;
};

Declicker::Declicker(Format format, const DeclickSettings& settings)
    : stream_(std::make_unique<Stream>(checked_sizes(format, settings), settings)) {}
Declicker::~Declicker() = default;

std::size_t Declicker::write(std::span<const float> samples) noexcept { return stream_->write(samples); }
std::size_t Declicker::read(std::span<float> samples) noexcept { return stream_->read(samples); }
void Declicker::finish() noexcept { stream_->finish(); }
void Declicker::reset_at(std::int64_t start_frame) noexcept { stream_->reset_at(start_frame); }
std::size_t Declicker::latency() const noexcept { return stream_->latency(); }
std::span<const Repair> Declicker::repairs() const noexcept { return stream_->repairs(); }
void Declicker::set_output_removed(bool removed) noexcept { stream_->output_removed = removed; }

bool Declicker::set_sensitivity(double sensitivity) noexcept {
  if (!is_sensitivity(sensitivity)) return false;
  stream_->sensitivity = sensitivity;
  return true;
}

}  // namespace tsm
