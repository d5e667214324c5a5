#pragma once

#include "stream/engine.h"
#include "stretch/methods/attack_path.h"

namespace tsm {

/// The framing for a window of about `seconds`: a size for which the FFT is fast, halved for low latency.
int spectral_size(Format format, const StretchSettings& settings, double seconds) noexcept;

/// The base of the spectral methods: overlap-add of frames at a fixed synthesis hop.
class FrameEngine : public Engine {
 public:
  [[nodiscard]] Reach reach() const noexcept final { return reach_; }
  void start(const Source& source, std::int64_t position) noexcept final;
  int render(const Source& source, std::int64_t position, Rows<float>& output) noexcept final;

 protected:
  struct Framing {
    int hop;
    int length;
    /// Whether transients are played at their own speed.
    bool hold_attacks = false;
    /// How far the input is read beyond the frame on the time map, and the map beyond the frame's centre.
    int input_margin = 0;
    int output_margin = 0;
  };

  FrameEngine(Format format, Framing framing);

  [[nodiscard]] int hop() const noexcept { return hop_; }
  [[nodiscard]] int hold() const noexcept { return hold_; }
  /// Where in the input an output frame belongs. Ask in rising order.
  AttackPath::Place place_of(const Source& source, std::int64_t centre) noexcept {
    return path_.at(source, centre);
  }

 private:
  /// Clears all state; the next frame will be centred on `centre`.
  virtual void restart(const Source& source, std::int64_t centre) noexcept = 0;
  /// Adds the frame around an output position to `sum`, whose middle lies there.
  virtual void add_frame(const Source& source, std::int64_t centre, Rows<float>& sum) noexcept = 0;

  void drop_hop() noexcept;

  int hop_;
  int hold_;
  AttackPath path_;
  Reach reach_;
  Rows<float> sum_;
  std::int64_t start_ = 0;
};

}  // namespace tsm
