#include "audio/track_meter.h"

#include <ebur128.h>

extern "C" {
#include <libavutil/tx.h>
}

#include <algorithm>
#include <bit>
#include <complex>
#include <numbers>
#include <numeric>

namespace tsm::conform {
namespace {

/// BS.1770 weights channels by their angle, and leaves out the LFE.
int loudness_position(AVChannel place, std::uint64_t mask) {
  if (place == AV_CHAN_LOW_FREQUENCY || place == AV_CHAN_LOW_FREQUENCY_2) return EBUR128_UNUSED;
  const bool at_side = place == AV_CHAN_SIDE_LEFT || place == AV_CHAN_SIDE_RIGHT;
  // A lone pair of surrounds stands at 110 degrees, whatever it is called.
  const bool lone_back =
      (place == AV_CHAN_BACK_LEFT || place == AV_CHAN_BACK_RIGHT) && (mask & side_pair) == 0;
  return at_side || lone_back ? EBUR128_LEFT_SURROUND : EBUR128_CENTER;
}

}  // namespace

class TrackMeter::LoudnessMeter {
 public:
  explicit LoudnessMeter(const AudioFormat& format)
      : state_(allocated(ebur128_init(format.channels, format.sample_rate,
                                      EBUR128_MODE_I | EBUR128_MODE_LRA | EBUR128_MODE_TRUE_PEAK))) {
    AVChannelLayout layout = format.layout();
    if (format.channel_mask == 0) av_channel_layout_default(&layout, format.channels);
    const std::uint64_t mask = layout.order == AV_CHANNEL_ORDER_NATIVE ? layout.u.mask : 0;
    // A mono track counts in full, even if it is labelled as one speaker of a mix.
    for (int channel = 0; channel < format.channels; ++channel) {
      const AVChannel place = av_channel_layout_channel_from_index(&layout, channel);
      ebur128_set_channel(state_.get(), channel,
                          format.channels == 1 ? EBUR128_CENTER : loudness_position(place, mask));
    }
  }

  void add(std::span<const float> samples) {
    if (ebur128_add_frames_float(state_.get(), samples.data(), samples.size() / state_->channels) !=
        EBUR128_SUCCESS)
      throw std::bad_alloc();
  }

  [[nodiscard]] Loudness finish() const {
    Loudness loudness{};
    ebur128_loudness_global(state_.get(), &loudness.integrated_lufs);
    ebur128_loudness_range(state_.get(), &loudness.range_lu);
    double highest = 0;
    for (unsigned channel = 0; channel < state_->channels; ++channel) {
      double peak = 0;
      ebur128_true_peak(state_.get(), channel, &peak);
      highest = std::max(highest, peak);
    }
    loudness.true_peak_dbtp = 20 * std::log10(highest);
    return loudness;
  }

 private:
  std::unique_ptr<ebur128_state, Release<ebur128_destroy>> state_;
};

/// Averages the power spectra of the channels' mean over the time of each column.
class TrackMeter::SpectrumMeter {
 public:
  SpectrumMeter(const AudioFormat& format, TimeSpan span)
      : format_(format),
        span_(span),
        frames_(std::max<std::int64_t>(to_ticks(span.end - span.start, {1, format.sample_rate}), 1)),
        size_(std::bit_ceil(static_cast<std::size_t>(window_seconds * format.sample_rate))),
        hop_(std::clamp<std::size_t>(frames_ / Spectrogram::columns, 1, size_ / 2)),
        waiting_(size_ / 2),
        window_(size_),
        input_(size_),
        output_(size_),
        power_(Spectrogram::columns * Spectrogram::rows),
        spectra_(Spectrogram::columns) {
    AVTXContext* context = nullptr;
    const float scale = 1;
    check(av_tx_init(&context, &transform_, AV_TX_FLOAT_FFT, 0, static_cast<int>(size_), &scale,
                     AV_TX_UNALIGNED),
          "cannot draw the spectrogram");
    context_.reset(context);
    // A Hann window, scaled so that a sine at full scale gives 0 dB.
    const auto size = static_cast<double>(size_);
    for (std::size_t at = 0; at < size_; ++at)
      window_[at] = static_cast<float>((1 - std::cos(2 * std::numbers::pi * static_cast<double>(at) / size)) *
                                       2 / size);
    const double octaves = std::log2(format.sample_rate / 2.0 / Spectrogram::lowest_hertz);
    for (int edge = 0; edge <= Spectrogram::rows; ++edge) {
      const double hertz = Spectrogram::lowest_hertz * std::exp2(octaves * edge / Spectrogram::rows);
      row_edges_.push_back(std::lround(hertz * size / format.sample_rate));
    }
  }

  void add(std::span<const float> samples) {
    for (; !samples.empty(); samples = samples.subspan(format_.channels)) {
      const auto frame = samples.first(format_.channels);
      waiting_.push_back(std::accumulate(frame.begin(), frame.end(), 0.0F) /
                         static_cast<float>(frame.size()));
    }
    std::size_t start = 0;
    for (; start + size_ <= waiting_.size(); start += hop_)
      add_spectrum(std::span(waiting_).subspan(start, size_));
    waiting_.erase(waiting_.begin(), waiting_.begin() + static_cast<std::ptrdiff_t>(start));
  }

  [[nodiscard]] Spectrogram finish() const {
    Spectrogram image{span_, format_.sample_rate / 2.0, std::vector<std::uint8_t>(power_.size())};
    for (int column = 0; column < Spectrogram::columns; ++column) {
      for (int row = 0; row < Spectrogram::rows && spectra_[column] > 0; ++row) {
        const double level = 10 * std::log10(power_[column * Spectrogram::rows + row] / spectra_[column]);
        const double share =
            (level - Spectrogram::lowest_db) / (Spectrogram::highest_db - Spectrogram::lowest_db);
        image.levels[(Spectrogram::rows - 1 - row) * Spectrogram::columns + column] =
            static_cast<std::uint8_t>(share > 0 ? 255 * std::min(share, 1.0) : 0);
      }
    }
    return image;
  }

 private:
  static constexpr double window_seconds = 0.04;

  void add_spectrum(std::span<const float> samples) {
    const std::int64_t column = position_ * Spectrogram::columns / frames_;
    position_ += static_cast<std::int64_t>(hop_);
    if (column >= Spectrogram::columns) return;
    for (std::size_t at = 0; at < size_; ++at) input_[at] = samples[at] * window_[at];
    transform_(context_.get(), output_.data(), input_.data(), sizeof(input_[0]));
    ++spectra_[column];
    for (int row = 0; row < Spectrogram::rows; ++row) {
      const long end = std::max(row_edges_[row + 1], row_edges_[row] + 1);
      double sum = 0;
      for (long bin = row_edges_[row]; bin < end; ++bin) sum += std::norm(output_[bin]);
      power_[column * Spectrogram::rows + row] += sum / static_cast<double>(end - row_edges_[row]);
    }
  }

  AudioFormat format_;
  TimeSpan span_;
  std::int64_t frames_;
  std::size_t size_;
  std::size_t hop_;
  /// Of the centre of the next window.
  std::int64_t position_ = 0;
  std::vector<float> waiting_;
  std::vector<float> window_;
  std::vector<std::complex<float>> input_;
  std::vector<std::complex<float>> output_;
  std::unique_ptr<AVTXContext, Release<av_tx_uninit>> context_;
  av_tx_fn transform_ = nullptr;
  std::vector<long> row_edges_;
  /// Column by column: the sum of the spectra, and their number.
  std::vector<double> power_;
  std::vector<int> spectra_;
};

TrackMeter::TrackMeter(const AudioFormat& format, TimeSpan span, const AudioSettings& settings) {
  if (settings.measure_loudness) loudness_ = std::make_unique<LoudnessMeter>(format);
  if (settings.draw_spectrograms) spectrogram_ = std::make_unique<SpectrumMeter>(format, span);
}

TrackMeter::~TrackMeter() = default;

void TrackMeter::add(std::span<const float> samples) {
  if (loudness_) loudness_->add(samples);
  if (spectrogram_) spectrogram_->add(samples);
}

Measures TrackMeter::finish() const {
  Measures measures;
  if (loudness_) measures.loudness = loudness_->finish();
  if (spectrogram_) measures.spectrogram = spectrogram_->finish();
  return measures;
}

}  // namespace tsm::conform
