#include "stretch/methods/splice/splice_engine.h"

namespace tsm {

SplicedTrack::SplicedTrack(int channels, std::unique_ptr<Splicer> splicer)
    : splicer_(std::move(splicer)), tape_(channels, splicer_->extent().tape_length()) {}

void SplicedTrack::start(const Readable& input, std::int64_t position) noexcept {
  tape_.start(input, position);
  splicer_->reset();
  wait_ = 0;
}

int SplicedTrack::prepare(const Readable& input, Goal goal) noexcept {
  if (wait_ == 0) {
    tape_.fill(input, splicer_->extent().window);
    wait_ = splicer_->step(tape_, input, goal);
  }
  // Copy the input now: at a high tempo it will have left the readable range by the next splice.
  tape_.fill(input, wait_);
  return wait_;
}

void SplicedTrack::play(Rows<float>& output, int frames) noexcept {
  tape_.play(output, frames);
  wait_ -= frames;
}

int SpliceEngine::render(const Source& source, std::int64_t position, Rows<float>& output) noexcept {
  const auto now = static_cast<std::int64_t>(std::ceil(source.map.input_at(static_cast<double>(position))));
  const Goal goal = Goal::on(source.map, position + track_.splicer().extent().lead);
  const int frames = track_.prepare({source.input, now - reach().input_behind, source.horizon}, goal);
  clear_start(output, frames);
  track_.play(output, frames);
  return frames;
}

void clear_start(Rows<float>& rows, int frames) noexcept {
  for (int c = 0; c < rows.count(); ++c) std::fill_n(rows[c].begin(), frames, 0.0F);
}

}  // namespace tsm
