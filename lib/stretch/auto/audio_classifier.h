#pragma once

#include "analysis/steady_noise_detector.h"
#include "analysis/voice/accompaniment_detector.h"
#include "analysis/voice/voice_detector.h"
#include "stretch/auto/grain_workspace.h"
#include "stretch/auto/window_chooser.h"

namespace tsm {

/// Tells what one group of channels holds: speech, music under it, steady noise, and held notes in each band.
class AudioClassifier {
 public:
  AudioClassifier(Format format, GrainWorkspace& workspace);

  void start(std::int64_t position) noexcept;
  /// Goes on for its own channels and those of `other`.
  void absorb(const AudioClassifier& other) noexcept;

  /// Takes in the input up to the horizon. This needs no FFT.
  void advance(const Source& source, ChannelSet channels) noexcept;
  [[nodiscard]] const VoiceDetector& voice() const noexcept { return voice_; }
  [[nodiscard]] bool speaking() const noexcept { return voice_.speaking(); }
  [[nodiscard]] bool voice_alone() const noexcept { return voice_alone_; }

  /// Analyses a grain of the long window, `hop` frames of output after the last.
  void analyse(const SampleQueue& input, ChannelSet channels, std::int64_t centre, int hop) noexcept;
  /// Forgets the spectra, when grains go by that are not analysed.
  void skip() noexcept;
  [[nodiscard]] const GrainAnalyser& analysis() const noexcept { return analysis_; }
  [[nodiscard]] const VoiceMask& mask() const noexcept { return mask_; }
  /// From 0 to 1: how far there seems to be a voice, even where the detector has not found speech.
  [[nodiscard]] float masking_by_voice() const noexcept;
  [[nodiscard]] LongShares long_shares() const noexcept;

  /// Whether the analysed grain is steady noise, with no event in it up to the horizon. It must have been
  /// asked for every grain of the last third of a second to say yes.
  bool finds_steady_noise(const Source& source, std::int64_t centre) noexcept;
  void forget_noise() noexcept { noise_.reset(); }

 private:
  float sample_rate_;
  VoiceDetector voice_;
  AccompanimentDetector accompaniment_;
  bool voice_alone_ = false;
  GrainAnalyser analysis_;
  VoiceMask mask_;
  int mask_age_ = 0;  // in frames of input
  float voice_share_ = 0;
  WindowChooser chooser_;
  SteadyNoiseDetector noise_;
  NoiseEventFinder events_;
  std::int64_t scan_events_until_ = 0;
  std::int64_t eventful_until_ = 0;
};

}  // namespace tsm
