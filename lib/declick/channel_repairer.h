#pragma once

#include <functional>
#include <vector>

#include "declick/classifier/classifier.h"
#include "declick/classifier/feature_meter.h"
#include "declick/clicks/click_finder.h"
#include "declick/clicks/click_restorer.h"
#include "declick/clicks/edge_extender.h"
#include "declick/clipping/declipper.h"
#include "declick/digital/unwrapper.h"
#include "declick/digital/zero_filler.h"
#include "declick/gaps/gap_filler.h"
#include "declick/gaps/gap_finder.h"
#include "tsm/declicker.h"

namespace tsm::declick {

/// One channel's copies of the stream. Only the output depends on the sensitivity, so raising that can never
/// lose a repair.
struct Tracks {
  Track received;
  /// With crowded zeros and wrapped peaks repaired, since those would mislead every other stage.
  Track input;
  /// With every candidate taken out, for finding and classifying.
  Track draft;
  /// With the candidates taken out that are more likely faults than not, for repairing.
  Track likely;
  Track output;
};

/// What the channels share. These stages keep no state from one call to the next.
struct Scratch {
  explicit Scratch(const Sizes& sizes)
      : sizes(sizes),
        zero_filler(sizes),
        click_finder(sizes),
        feature_meter(sizes),
        restorer(sizes),
        gap_finder(sizes),
        extender(sizes),
        edge(EdgeExtender::reach(sizes)),
        declip_transform(sizes) {}

  Sizes sizes;
  ZeroFiller zero_filler;
  ClickFinder click_finder;
  FeatureMeter feature_meter;
  ClickRestorer restorer;
  GapFinder gap_finder;
  EdgeExtender extender;
  std::vector<double> edge;
  DeclipTransform declip_transform;

  Extent stream;
  double sensitivity = 0.5;
  bool declipping = false;
  std::vector<Repair> repairs;
  /// For fitting the classifier: is shown each candidate with its features and its draft, and may change its
  /// log odds.
  std::function<void(Extent candidate, const Features& features, std::span<const float> draft,
                     double& log_odds)>
      observer;
};

/// Takes one channel through the stages. The caller keeps to the schedule that RepairStream describes.
class ChannelRepairer {
 public:
  static constexpr int most_waiting_gaps = 12;
  /// A block's candidates come from the searches of at most three.
  static constexpr int most_clicks_per_block = 3 * ClickFinder::most_per_search;

  /// Runs of zeros are at least a frame apart, and so are wrapped peaks, and clipped ones.
  static int most_repairs_per_block(const Sizes& sizes) noexcept {
    return most_clicks_per_block + 2 * sizes.block;
  }

  ChannelRepairer(Scratch& scratch, int channel, const Tracks& tracks);

  void reset() noexcept;
  void extend_start() noexcept;
  void extend_end() noexcept;

  /// Repairs crowded zeros and wrapped peaks in what has arrived, up to a few milliseconds before `horizon`.
  void repair_samples(std::int64_t horizon) noexcept;

  void search(Extent block) noexcept;
  /// For the block before the one last searched.
  void search_again(Extent block) noexcept;
  /// Classifies each candidate that starts before `end`.
  void classify(std::int64_t end) noexcept;
  /// Repairs those whose odds are high enough for the sensitivity.
  void repair() noexcept;

  /// Notes the gaps that start in `range`.
  void find_gaps(Extent range) noexcept;
  /// Does this millisecond's share of the work on them. `now` is the next frame of output.
  void fill_gaps(std::int64_t now) noexcept;

  /// Does one millisecond's share of the work on the clipped peaks of `block`. The last must follow repair().
  void declip(Extent block, int millisecond) noexcept;

 private:
  struct Classified {
    Candidate candidate;
    double log_odds;
  };

  void fill_zeros(Extent range) noexcept;
  void unwrap(Extent range) noexcept;
  void replace_input(std::int64_t frame, double value) noexcept;
  bool find_candidates(Extent block) noexcept;
  void put_filling(Extent gap) noexcept;

  Scratch* scratch_;
  int channel_;
  Tracks tracks_;

  ZeroDetector zeros_;
  Unwrapper unwrapper_;
  std::int64_t scanned_until_ = 0;

  std::vector<Candidate> candidates_;
  std::vector<Classified> classified_;
  /// The starts of the candidates that were classified last.
  std::vector<std::int64_t> past_candidates_;
  bool latest_had_spike_ = false;
  bool previous_had_spike_ = false;
  /// Of the loudest recent block.
  double loud_power_ = 0;
  Classifier classifier_;
  std::int64_t classified_until_ = 0;

  GapFiller filler_;
  std::vector<Gap> gaps_;
  bool is_filling_ = false;
  std::int64_t gaps_end_ = 0;
  Extent last_filled_;

  Declipper declipper_;
};

}  // namespace tsm::declick
