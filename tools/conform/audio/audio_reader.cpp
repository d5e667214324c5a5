#include "audio/audio_reader.h"

#include <algorithm>

#include "common/failure.h"
#include "common/text.h"

namespace tsm::conform {
namespace {

/// A real gap is at least one lost frame, which lasts from 11 ms in DTS to 32 ms in AC-3. Less is jitter.
constexpr double least_jitter_seconds = 0.010;
constexpr double most_jitter_seconds = 0.040;
/// A gap moves all timestamps after it, and jitter comes back within this time.
constexpr double look_ahead_seconds = 0.5;
/// A part's audio begins within this time of its video, and MPEG's clock is finer than that jitter.
constexpr Time join_surroundings = std::chrono::milliseconds(1500);
constexpr double jitter_at_join_seconds = 0.001;
/// Beyond this a timestamp is taken to be damaged, not to ask for that much silence.
constexpr double longest_gap_seconds = 6 * 3600;
/// Matroska rounds a start, and a codec's delay, to a millisecond each.
constexpr Time start_rounding = std::chrono::milliseconds(1);

}  // namespace

AudioReader::AudioReader(AudioDecoder& decoder, const AudioFormat& format)
    : decoder_(decoder), format_(format.as_float()) {
  look_ahead();
  double start = ahead_.empty() ? 0 : ahead_.front().lateness;
  const double rounding = std::min(to_seconds(start_rounding), av_q2d(decoder.stream().time_base));
  if (std::abs(start) <= rounding * 1.01) start = 0;
  repaired_ = start;
  start_ = from_seconds(std::max(start, 0.0));
  repair_frames_ = std::llround(std::min(start, 0.0) * format_.sample_rate);
}

void AudioReader::look_ahead() {
  const auto wanted = static_cast<std::size_t>(look_ahead_seconds * format_.sample_rate) * format_.channels;
  while (!decoded_all_ && (ahead_.size() < 2 || samples_ahead_ < wanted)) {
    if (const Frame frame = decoder_.next()) {
      add(*frame);
    } else {
      decoded_all_ = true;
      drain_converter();
      trim_padding();
    }
  }
}

void AudioReader::add(const AVFrame& frame) {
  if (const AudioFormat format = AudioFormat::of(frame); !converter_ || converter_->from() != format) {
    drain_converter();
    converter_.emplace(format, format_);
    widened_ = widened_ ||
               format.channels < decodable_audio(decoder_.source(), decoder_.stream().index).format.channels;
    mixed_down_ = mixed_down_ || format.channels > format_.channels;
  }
  if (frame.pts != AV_NOPTS_VALUE)
    lateness_ = to_seconds(to_time(frame.pts, decoder_.stream().time_base)) - decoded_;
  const double seconds = static_cast<double>(frame.nb_samples) / frame.sample_rate;
  const Time time = from_seconds(decoded_ + lateness_);
  decoded_ += seconds;
  // Muxers disagree by 20 ms about when a Vorbis frame begins.
  const bool vorbis = decoder_.stream().codecpar->codec_id == AV_CODEC_ID_VORBIS;
  jitter_ = std::clamp(vorbis ? most_jitter_seconds : std::max(jitter_, 0.9 * seconds), least_jitter_seconds,
                       most_jitter_seconds);
  ahead_.push_back({converter_->to_samples(frame.extended_data, frame.nb_samples), lateness_, time});
  samples_ahead_ += ahead_.back().samples.size();
}

void AudioReader::drain_converter() {
  if (!converter_ || ahead_.empty()) return;
  const Samples rest = converter_->to_samples(nullptr, 0);
  std::ranges::copy(rest, std::back_inserter(ahead_.back().samples));
  samples_ahead_ += rest.size();
}

void AudioReader::trim_padding() {
  const auto end = decoder_.stated_end();
  if (!end || ahead_.empty()) return;
  Samples& last = ahead_.back().samples;
  const auto padding =
      std::llround((decoded_ + lateness_ - to_seconds(*end)) * format_.sample_rate) * format_.channels;
  if (padding <= 0 || padding >= std::ssize(last)) return;
  last.resize(last.size() - padding);
  samples_ahead_ -= padding;
}

/// Where two parts of a recording are joined, any step in the times is real.
double AudioReader::tolerance() const {
  const std::span<const Time> joins = decoder_.source().joins();
  const Time time = ahead_.front().time;
  const auto join = std::ranges::lower_bound(joins, time - join_surroundings);
  return join != joins.end() && *join <= time + join_surroundings ? jitter_at_join_seconds : jitter_;
}

/// What all the blocks ahead agree on: 0 unless all are late, or all are early.
double AudioReader::lasting_lateness() const {
  const double jitter = tolerance();
  if (std::abs(ahead_.front().lateness - repaired_) <= jitter) return 0;
  const auto [least, most] = std::ranges::minmax_element(ahead_, {}, &Block::lateness);
  if (least->lateness - repaired_ <= jitter && most->lateness - repaired_ >= -jitter) return 0;
  return ahead_.front().lateness - repaired_;
}

std::optional<Samples> AudioReader::read() {
  look_ahead();
  if (ahead_.empty()) return std::nullopt;
  if (const double lateness = lasting_lateness(); lateness != 0) {
    if (std::abs(lateness) > longest_gap_seconds) {
      throw Failure(track_name(decoder_.stream()) + " is damaged: its times jump by more than six hours");
    }
    ++(lateness > 0 ? gaps_ : overlaps_);
    const std::int64_t frames = std::llround(lateness * format_.sample_rate);
    repair_frames_ += frames;
    repaired_ += static_cast<double>(frames) / format_.sample_rate;
  }
  if (repair_frames_ > 0) {
    const std::int64_t frames = std::min<std::int64_t>(repair_frames_, format_.sample_rate / 4);
    repair_frames_ -= frames;
    return Samples(frames * format_.channels);
  }
  Samples samples = std::move(ahead_.front().samples);
  ahead_.pop_front();
  samples_ahead_ -= samples.size();
  const std::int64_t cut = std::min<std::int64_t>(-repair_frames_, std::ssize(samples) / format_.channels);
  samples.erase(samples.begin(), samples.begin() + cut * format_.channels);
  repair_frames_ += cut;
  return samples;
}

void AudioReader::report_repairs(Notes& notes) const {
  const std::string name = track_name(decoder_.stream());
  if (const auto count = decoder_.damaged_packets(); count > 0) {
    notes.warn(name + " has " + counted(count, "damaged packet") + ", left out");
  }
  const char* purpose = decoder_.source().survey().unexplained_bytes > 0 ? "" : " to keep sync";
  if (gaps_ > 0) notes.warn(name + " has " + counted(gaps_, "gap") + ", filled with silence" + purpose);
  if (overlaps_ > 0) notes.warn(name + " has " + counted(overlaps_, "overlap") + ", cut to keep sync");
  if (mixed_down_) {
    notes.warn(name + " has a moment with more than its usual " + counted(format_.channels, "channel") +
               ", which is mixed down");
  }
  if (widened_) {
    notes.say(name + ": its parts with fewer than " + counted(format_.channels, "channel") +
              " play from their own speakers");
  }
}

}  // namespace tsm::conform
