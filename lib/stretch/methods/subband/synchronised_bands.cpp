#include <cmath>
#include <utility>

#include "core/kernels.h"
#include "stretch/methods/align/correlation.h"
#include "stretch/methods/attack_path.h"
#include "stretch/methods/splice/sola.h"
#include "stretch/methods/splice/splice_engine.h"
#include "stretch/methods/subband/subband_engine.h"

namespace tsm {
namespace {

// One search for all bands, so that they splice at the same times.
constexpr VsolaSizes synchronised_sizes{0.02, 1.5};
// A correlation peak within 10 % of the highest gives as good a splice.
constexpr float good_enough = 0.9F;
// A band whose best correlation is below this is noise, which can be spliced anywhere.
constexpr float noise_like = 0.5F;

// A band masks what is 15 dB below it, and that falls by 20 dB for each band upward and 50 dB downward.
constexpr float masking_depth = 0.03F;
constexpr float masking_upward = 0.01F;
constexpr float masking_downward = 1e-5F;
// Mean power of -90 dBFS, about the threshold of hearing.
constexpr float inaudible_power = 1e-9F;
// A transient dominates a band if it multiplies the band's energy by this.
constexpr float attack_takes_over = 2;

// The A curve of IEC 61672, as a ratio of powers.
float a_weight(double hertz) {
  const double f2 = hertz * hertz;
  const double gain =
      12194.0 * 12194 * f2 * f2 /
      ((f2 + 20.6 * 20.6) * std::sqrt((f2 + 107.7 * 107.7) * (f2 + 737.9 * 737.9)) * (f2 + 12194.0 * 12194));
  return static_cast<float>(gain * gain);
}

int good_lag_nearest(std::span<const float> scores, int target) {
  int nearest = highest_score(scores);
  if (scores[nearest] < noise_like) return target;
  const float least = good_enough * scores[nearest];
  for (int lag = 1; lag + 1 < static_cast<int>(scores.size()); ++lag) {
    const bool good = scores[lag] >= least && scores[lag] > scores[lag - 1] && scores[lag] >= scores[lag + 1];
    if (good && std::abs(lag - target) < std::abs(nearest - target)) nearest = lag;
  }
  return nearest;
}

Extent synchronised_extent(const SolaFrame& frame, const DriftClock& clock) {
  return {frame.overlap, frame.middle() + clock.shortest_hop() / 2, frame.search / 2 + clock.stray(),
          clock.shortest_hop()};
}

class SynchronisedBands final : public SubbandEngine {
 public:
  SynchronisedBands(const SpliceSizes& sizes, SolaFrame frame, DriftClock clock)
      : SubbandEngine(sizes, bark_borders_hertz, synchronised_extent(frame, clock)),
        frame_(frame),
        clock_(clock),
        path_(sizes.format(), extent().lead),
        aligner_(Alignment::normalised, frame.overlap + frame.search + 1),
        scores_(bands(), frame.search + 1),
        common_scores_(frame.search + 1) {
    for (int band = 0; band < bands(); ++band) {
      const double low = band == 0 ? 0 : bark_borders_hertz[band - 1];
      const double high = band + 1 < bands() ? bark_borders_hertz[band] : sizes.format().sample_rate / 2.0;
      bands_.push_back({Tape(sizes.format().channels, extent().tape_length()), a_weight((low + high) / 2)});
    }
  }

  [[nodiscard]] Reach reach() const noexcept override { return path_.widen(splitter_reach()); }
  [[nodiscard]] std::int64_t shift_of(int band) const noexcept override { return bands_[band].tape.shift(); }

  void start(const Source& source, std::int64_t position) noexcept override {
    split_start(source, position);
    for (int band = 0; band < bands(); ++band) bands_[band].tape.start(splitter()[band], position);
    path_.start(position);
    clock_.reset();
    common_shift_ = 0;
    held_ = false;
  }

  int render(const Source& source, std::int64_t position, Rows<float>& output) noexcept override {
    const std::int64_t ahead = position + extent().lead;
    const AttackPath::Place place = path_.at(source, ahead);
    const Goal goal{place.input - static_cast<double>(ahead),
                    source.map.tempo_at(static_cast<double>(ahead))};
    split_around(source, position, goal);
    fill(extent().window);

    const bool was_held = std::exchange(held_, place.since_attack.has_value());
    int frames = clock_.shortest_hop();
    if (place.since_attack) {
      if (!was_held || std::llround(goal.shift) != common_shift_)
        meet_attack(goal, extent().lead - *place.since_attack);
    } else if (clock_.due(goal)) {
      splice(clock_.tick(goal));
    } else {
      gather_masked_bands();
      frames = clock_.wait(goal);
    }

    fill(frames);
    clear_start(output, frames);
    for (Band& band : bands_) band.tape.play(output, frames);
    return frames;
  }

 private:
  struct Band {
    Tape tape;
    float loudness_weight;
    float energy = 0;
    /// Free to splice anywhere, since the splice will not be heard.
    bool masked = false;
  };

  void fill(int needed) noexcept {
    for (int band = 0; band < bands(); ++band) bands_[band].tape.fill(splitter()[band], needed);
  }

  // Classifies the bands by the next `length` frames, both as they are and as they would be at `shift`.
  void find_masked_bands(std::int64_t shift, int length) noexcept {
    for (int b = 0; b < bands(); ++b) {
      Band& band = bands_[b];
      band.energy = std::max(energy_of(band.tape.excerpt(0, length)),
                             energy_of(splitter()[b].excerpt(band.tape.position() + shift, length)));
      band.masked = band.energy < inaudible_power * static_cast<float>(length);
    }
    const auto spread = [](auto begin, auto end, float fall) {
      float masker = 0;
      for (auto band = begin; band != end; ++band) {
        band->masked = band->masked || band->energy < masking_depth * masker;
        masker = (masker + band->energy) * fall;
      }
    };
    spread(bands_.begin(), bands_.end(), masking_upward);
    spread(bands_.rbegin(), bands_.rend(), masking_downward);
  }

  // Returns the lag that suits the loudest bands best.
  int score_bands(std::int64_t shift) noexcept {
    std::ranges::fill(common_scores_, 0.0F);
    for (int b = 0; b < bands(); ++b) {
      const Band& band = bands_[b];
      if (band.masked) continue;
      std::ranges::copy(aligner_.scores(frame_.search_for(band.tape, splitter()[b], shift)),
                        scores_[b].begin());
      kernels::add_scaled(scores_[b].data(), band.energy * band.loudness_weight, common_scores_.data(),
                          scores_.length());
    }
    return highest_score(common_scores_);
  }

  void join_near(std::int64_t shift, int target) noexcept {
    common_shift_ = shift + frame_.search / 2 - target;
    for (int b = 0; b < bands(); ++b) {
      Band& band = bands_[b];
      frame_.join(band.tape, splitter()[b], shift,
                  band.masked ? target : good_lag_nearest(scores_[b], target));
    }
  }

  void splice(std::int64_t shift) noexcept {
    find_masked_bands(shift, frame_.overlap);
    join_near(shift, score_bands(shift));
  }

  // The bands that the transient dominates play it at exactly the same time; the others come as near as they
  // can.
  void meet_attack(Goal goal, int offset) noexcept {
    const std::int64_t shift = std::llround(goal.shift);
    const int length = frame_.search / 2 + 1;
    find_masked_bands(shift, frame_.overlap);
    for (int b = 0; b < bands(); ++b) {
      const std::int64_t attack = bands_[b].tape.position() + offset + shift;
      const float before = energy_of(splitter()[b].excerpt(attack - 2 * length, length));
      if (energy_of(splitter()[b].excerpt(attack, length)) > attack_takes_over * before)
        bands_[b].masked = true;
    }
    score_bands(shift);
    join_near(shift, frame_.search / 2);
    clock_.reset(goal.shift);
  }

  void gather_masked_bands() noexcept {
    if (std::ranges::all_of(bands_, [&](const Band& band) { return band.tape.shift() == common_shift_; }))
      return;
    find_masked_bands(common_shift_, frame_.overlap);
    for (int b = 0; b < bands(); ++b) {
      if (bands_[b].masked) bands_[b].tape.join(splitter()[b], common_shift_, 0, frame_.overlap);
    }
  }

  SolaFrame frame_;
  DriftClock clock_;
  AttackPath path_;
  CorrelationAligner aligner_;
  std::vector<Band> bands_;
  Rows<float> scores_;
  AlignedVector<float> common_scores_;
  std::int64_t common_shift_ = 0;
  bool held_ = false;
};

}  // namespace

std::unique_ptr<SubbandEngine> make_synchronised_bands(const SpliceSizes& sizes) {
  return std::make_unique<SynchronisedBands>(sizes, vsola_frame(sizes, synchronised_sizes),
                                             vsola_clock(sizes, synchronised_sizes));
}

}  // namespace tsm
