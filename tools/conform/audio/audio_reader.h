#pragma once

#include <deque>

#include "audio/audio_decoder.h"
#include "common/notes.h"
#include "encoding/sample_converter.h"

namespace tsm::conform {

/// Gives a track as one unbroken run of samples that stays on its timestamps: gaps become silence, overlaps
/// are cut, and jitter is ignored.
class AudioReader {
 public:
  /// `format` is what read() gives.
  AudioReader(AudioDecoder& decoder, const AudioFormat& format);

  /// When the first sample sounds. Whatever lies before time 0 is left out.
  [[nodiscard]] Time start() const { return start_; }
  /// Nothing at the end.
  std::optional<Samples> read();
  void report_repairs(Notes& notes) const;

 private:
  struct Block {
    Samples samples;
    /// How much later its timestamp says it is than the samples before it do, in seconds.
    double lateness;
    /// Its timestamp.
    Time time;
  };

  void look_ahead();
  void add(const AVFrame& frame);
  void drain_converter();
  void trim_padding();
  [[nodiscard]] double tolerance() const;
  [[nodiscard]] double lasting_lateness() const;

  AudioDecoder& decoder_;
  AudioFormat format_;
  std::optional<SampleConverter> converter_;
  std::deque<Block> ahead_;
  std::size_t samples_ahead_ = 0;
  bool decoded_all_ = false;

  Time start_{};
  /// In seconds: the audio decoded so far, and how much the repairs have added to it.
  double decoded_ = 0;
  double repaired_ = 0;
  double lateness_ = 0;
  double jitter_ = 0;
  /// Frames of silence still to give or, if negative, of audio still to cut.
  std::int64_t repair_frames_ = 0;

  int gaps_ = 0;
  int overlaps_ = 0;
  bool widened_ = false;
  bool mixed_down_ = false;
};

}  // namespace tsm::conform
