#include "match/join/edge.h"

#include <algorithm>
#include <cmath>

namespace tsm::match {
namespace {

// Each frame that shows nothing is a slight reason to keep the dub.
constexpr double benefit_of_doubt = 0.04;
// A further cut is unlikely anywhere, so this much evidence after a place rules one out there.
constexpr double ruled_out = 2.5;
// A cut is made where this much proof of foreign audio has come, which is more than a held vowel gives.
constexpr double cutting_proof = 5;
// A cut of a few frames hardly shows in dialogue. Where the lines fit this much better at that distance, it
// is too little to move them, but enough for a doubt.
constexpr double rival_shift_seconds = 0.11;
constexpr double rival_lead = 3.5;
constexpr double following_dialogue_score = 8;
// A partial shows as missing only once it has been held a while, so foreign audio may begin this many frames
// before its proof.
constexpr int proof_delay_frames = 12;

int highest_until(std::span<const double> sums, int limit) {
  return static_cast<int>(std::ranges::max_element(sums.first(limit + 1)) - sums.begin());
}

int first_near_highest(std::span<const double> sums, int limit) {
  const double least = sums[highest_until(sums, limit)] - ruled_out;
  return static_cast<int>(std::ranges::find_if(sums, [=](double sum) { return sum >= least; }) -
                          sums.begin());
}

}  // namespace

Edge::Edge(EvidenceMeter& meter, const Alignment& alignment, double inner, double outer, int direction)
    : inner_(inner), direction_(direction) {
  const int count = std::max(static_cast<int>(direction * (outer - inner) / print_seconds), 0);
  std::vector<Evidence> frames = meter.along(alignment, std::min(inner, time_at(count)), count);
  if (direction < 0) std::ranges::reverse(frames);
  for (const Evidence& frame : frames) {
    total_.push_back(total_.back() + frame.shared + frame.dialogue);
    presumed_.push_back(presumed_.back() + frame.presumed + std::min(frame.proof, 0.0F));
    hints_.push_back(hints_.back() + frame.hint);
    keep_.push_back(keep_.back() + frame.proof + benefit_of_doubt);
    dialogue_.push_back(dialogue_.back() + frame.dialogue);
  }
  for (const double shift : {-rival_shift_seconds, rival_shift_seconds}) {
    Alignment rival{alignment.tempo, alignment.knots, {}};
    for (Point& knot : rival.knots) knot.film += shift;
    std::vector<float> scores =
        meter.tracks().dialogue.scores_along(rival, std::min(inner, time_at(count)) + shift, count);
    if (direction < 0) std::ranges::reverse(scores);
    std::vector<double>& sums = rivals_.emplace_back(1);
    for (const float score : scores) sums.push_back(sums.back() + score);
  }
}

double Edge::time_at(int step) const noexcept { return inner_ + direction_ * step * print_seconds; }

int Edge::step_at(double time) const noexcept {
  return static_cast<int>(
      std::lround(std::clamp<double>(direction_ * (time - inner_) / print_seconds, 0, steps())));
}

bool Edge::dialogue_follows(int from, int to) const noexcept {
  return dialogue_[to] - dialogue_[from] > following_dialogue_score;
}

int Edge::confirmed_until(int limit) const {
  int confirmed = first_near_highest(total_, limit);
  for (const std::vector<double>& rival : rivals_) {
    std::vector<double> lead(limit + 1);
    std::ranges::transform(std::span(total_).first(lead.size()), rival, lead.begin(), std::minus());
    const int last = highest_until(total_, limit);
    if (lead[highest_until(lead, last)] - lead[last] > rival_lead)
      confirmed = std::min(confirmed, first_near_highest(lead, last));
  }
  return confirmed;
}

int Edge::cut_near(int likeliest) const {
  int last = likeliest;
  while (last < steps() && keep_[last + 1] > keep_[likeliest] - cutting_proof) ++last;
  return std::max(highest_until(total_, last), last - proof_delay_frames);
}

}  // namespace tsm::match
