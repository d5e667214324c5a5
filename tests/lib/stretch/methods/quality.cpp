#include "quality.h"

#include <array>
#include <cmath>

#include "analysis/pitch/pitch_tracker.h"
#include "core/prediction/predictor.h"
#include "stretch/methods/spectral/hann_stft.h"

namespace tsm::testing {
namespace {

SampleQueue mono_queue(Signal samples) {
  SampleQueue queue(1, static_cast<int>(samples.size()));
  queue.append(samples);
  return queue;
}

// Calls visit(input centre, output centre) for the frames that lie `reach` inside both signals.
template <typename Visit>
void for_each_frame(Signal input, Signal output, double tempo, int reach, int hop, Visit visit) {
  for (std::int64_t centre = reach; centre + reach <= std::ssize(input); centre += hop) {
    const std::int64_t mapped = std::llround(static_cast<double>(centre) / tempo);
    if (mapped >= reach && mapped + reach <= std::ssize(output)) visit(centre, mapped);
  }
}

// Frames 26 dB below the average are pauses, whatever hum they hold.
bool is_loud(Signal input, double level, std::int64_t centre, int reach) {
  return rms(input.subspan(centre - reach, 2 * reach)) > 0.05 * level;
}

}  // namespace

double spectrogram_error_db(Signal input, Signal output, double tempo, int window_frames) {
  const SampleQueue before = mono_queue(input);
  const SampleQueue after = mono_queue(output);
  HannStft stft(1, window_frames / 4, 4);
  Rows<Complex> wanted = stft.make_spectra();
  Rows<Complex> made = stft.make_spectra();
  double error = 0;
  double total = 0;
  for_each_frame(input, output, tempo, window_frames / 2, window_frames / 4, [&](auto centre, auto mapped) {
    stft.analyse(before, centre, wanted);
    stft.analyse(after, mapped, made);
    for (int bin = 0; bin < stft.bins(); ++bin) {
      const double difference = std::sqrt(std::norm(wanted[0][bin])) - std::sqrt(std::norm(made[0][bin]));
      error += difference * difference;
      total += std::norm(wanted[0][bin]);
    }
  });
  return 10 * std::log10(error / total);
}

double pulse_loss_db(Signal input, Signal output, double tempo) {
  constexpr int length = 320;
  constexpr int order = 10;
  Predictor predictor(order, length);
  const auto sharpness = [&](Signal signal, std::int64_t centre) {
    const std::vector<double> frame(&signal[centre - length / 2], &signal[centre - length / 2] + length);
    std::array<double, length - order> errors{};
    predictor.fit(frame, order, 1e-6);
    predictor.errors(&frame[order], errors);
    double second = 1e-30;
    double fourth = 1e-60;
    for (const double error : errors) {
      second += error * error;
      fourth += error * error * error * error;
    }
    return 10 * std::log10(fourth / (second * second));
  };
  const SampleQueue queue = mono_queue(input);
  const double level = rms(input);
  PitchTracker tracker({8000, 1});
  double loss = 0;
  int frames = 0;
  for_each_frame(input, output, tempo, std::max(length, tracker.reach()), length / 2,
                 [&](auto centre, auto mapped) {
                   if (!tracker.at(queue, centre).voiced() || !is_loud(input, level, centre, length / 2))
                     return;
                   loss += sharpness(input, centre) - sharpness(output, mapped);
                   ++frames;
                 });
  return loss / std::max(frames, 1);
}

double pitch_kept(Signal input, Signal output, int rate) {
  const SampleQueue before = mono_queue(input);
  const SampleQueue after = mono_queue(output);
  const double level = rms(input);
  PitchTracker input_tracker({rate, 1});
  PitchTracker output_tracker({rate, 1});
  int voiced = 0;
  int kept = 0;
  for_each_frame(input, output, 1, input_tracker.reach(), rate / 50, [&](auto centre, auto mapped) {
    const Pitch wanted = input_tracker.at(before, centre);
    const Pitch made = output_tracker.at(after, mapped);
    if (!wanted.voiced() || !is_loud(input, level, centre, input_tracker.reach())) return;
    ++voiced;
    if (made.voiced() && std::abs(std::log2(made.period / wanted.period)) < 1.0 / 12) ++kept;
  });
  return static_cast<double>(kept) / std::max(voiced, 1);
}

}  // namespace tsm::testing
