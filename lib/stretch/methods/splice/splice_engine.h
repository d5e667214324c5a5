#pragma once

#include "stretch/methods/splice/splicer.h"

namespace tsm {

/// A tape and the splicer that works on it.
class SplicedTrack {
 public:
  SplicedTrack(int channels, std::unique_ptr<Splicer> splicer);

  [[nodiscard]] const Splicer& splicer() const noexcept { return *splicer_; }
  [[nodiscard]] const Tape& tape() const noexcept { return tape_; }

  void start(const Readable& input, std::int64_t position) noexcept;
  /// Splices if it is time to, and returns how many frames are ready to play.
  int prepare(const Readable& input, Goal goal) noexcept;
  /// Adds them to the start of `output`.
  void play(Rows<float>& output, int frames) noexcept;

 private:
  std::unique_ptr<Splicer> splicer_;
  Tape tape_;
  int wait_ = 0;
};

/// The engine of every method that splices the whole band.
class SpliceEngine final : public Engine {
 public:
  SpliceEngine(Format format, std::unique_ptr<Splicer> splicer)
      : track_(format.channels, std::move(splicer)) {}

  [[nodiscard]] const SplicedTrack& track() const noexcept { return track_; }
  [[nodiscard]] Reach reach() const noexcept override { return track_.splicer().extent().reach(); }
  void start(const Source& source, std::int64_t position) noexcept override {
    track_.start({source.input, position, source.horizon}, position);
  }
  int render(const Source& source, std::int64_t position, Rows<float>& output) noexcept override;

 private:
  SplicedTrack track_;
};

void clear_start(Rows<float>& rows, int frames) noexcept;

}  // namespace tsm
