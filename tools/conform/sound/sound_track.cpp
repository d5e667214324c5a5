#include "sound/sound_track.h"

#include <algorithm>
#include <utility>

#include "common/failure.h"
#include "common/text.h"
#include "output/labels.h"
#include "sound/encoding_choice.h"
#include "tsm/pitch_shifter.h"
#include "tsm/stretcher.h"

namespace tsm::conform {
namespace {

/// Threads hand sound on in blocks of this length, and the stretcher may be this many ahead.
constexpr double block_seconds = 0.5;
constexpr std::size_t blocks_ahead = 4;
/// -50 dB. Anything softer at the very start of a track is the old encoder's priming or silence.
constexpr float audible_level = 0.003F;
/// A shorter loss at the start is within the sync that is promised, and not worth a warning.
constexpr double notable_loss_seconds = 0.003;

Encoding encoding_for(const TrackSetup& setup, const SoundDecoder& decoder, const SoundSettings& settings) {
  const std::optional<SourceSound>& source = decoder.source();
  if (!source) throw Failure(track_name(setup.source) + " cannot be decoded: it is damaged or encrypted");
  return choose_encoding(setup, *source, settings.codec);
}

/// The stretcher, the pitch shifter or, to resample and shift as well, one after the other.
std::vector<std::unique_ptr<Processor>> processors_for(Format format, const Timeline& timeline,
                                                       const SoundSettings& settings) {
  std::vector<std::unique_ptr<Processor>> processors;
  PitchSettings shifting;
  shifting.shift.pitch = std::exp2(settings.semitones / 12);
  if (settings.pitch_follows_speed || settings.semitones == 0) {
    StretchSettings stretching;
    stretching.tempo = timeline.tempo;
    stretching.time_map = timeline.map;
    if (settings.pitch_follows_speed) stretching.method = StretchMethod::resample;
    processors.push_back(std::make_unique<Stretcher>(format, stretching));
  } else {
    shifting.shift.tempo = timeline.tempo;
    shifting.time_map = timeline.map;
  }
  if (settings.semitones != 0) processors.push_back(std::make_unique<PitchShifter>(format, shifting));
  return processors;
}

/// Runs sound through processors, and sends what comes out in blocks.
class ProcessorChain {
 public:
  ProcessorChain(std::span<const std::unique_ptr<Processor>> processors, const SoundFormat& format,
                 Channel<Samples>& to)
      : processors_(processors),
        channels_(format.channels),
        block_size_(static_cast<std::size_t>(block_seconds * format.sample_rate) * channels_),
        scratch_(processors.size(), Samples(block_size_)),
        to_(to) {}

  void write(std::span<const float> samples, std::size_t stage = 0) {
    if (stage == processors_.size()) {
      block_.insert(block_.end(), samples.begin(), samples.end());
      if (block_.size() >= block_size_) to_.send(std::exchange(block_, {}));
      return;
    }
    while (!samples.empty()) {
      samples = samples.subspan(processors_[stage]->write(samples) * channels_);
      pass_on(stage);
    }
  }

  void finish() {
    for (std::size_t stage = 0; stage < processors_.size(); ++stage) {
      processors_[stage]->finish();
      pass_on(stage);
    }
    to_.send(std::move(block_));
  }

 private:
  void pass_on(std::size_t stage) {
    while (const std::size_t frames = processors_[stage]->read(scratch_[stage])) {
      write(std::span(scratch_[stage]).first(frames * channels_), stage + 1);
    }
  }

  std::span<const std::unique_ptr<Processor>> processors_;
  std::size_t channels_;
  std::size_t block_size_;
  std::vector<Samples> scratch_;
  Samples block_;
  Channel<Samples>& to_;
};

}  // namespace

SoundTrack::SoundTrack(const TrackSetup& setup, const SoundSettings& settings, int encoders)
    : setup_(setup),
      settings_(settings),
      decoder_(setup.input.path(), setup.source.index),
      encoding_(encoding_for(setup, decoder_, settings)),
      reader_(decoder_, encoding_.format),
      stretched_(blocks_ahead),
      encoded_(encoders) {
  const SoundFormat& format = encoding_.format;
  try {
    processors_ = processors_for({format.sample_rate, format.channels}, setup.timeline, settings);
  } catch (const std::invalid_argument& error) {
    throw Failure(track_name(setup.source) + " cannot be converted: " + error.what());
  }
  const Container& container = setup.output.container();
  const CodecParameters parameters = Encoder(encoding_).parameters();
  priming_ = parameters->initial_padding;
  // FFmpeg 6 and later would state it in Matroska, where only some players then heed it.
  if (!container.hides_priming(parameters->codec_id)) parameters->initial_padding = 0;
  AVStream& track = setup.output.add_track(*parameters, {1, format.sample_rate});
  copy_labels(setup.source, track, container);
  track_ = &track;
}

SoundTrack::~SoundTrack() {
  stretched_.abandon();
  encoded_.abandon();
}

std::string SoundTrack::description() const {
  std::string action;
  if (!setup_.timeline.keeps_speed()) {
    action = settings_.pitch_follows_speed ? "resample so that the pitch follows, " : "stretch, ";
    if (!settings_.pitch_follows_speed && settings_.semitones == 0) action += "keep the pitch, ";
  }
  if (settings_.semitones != 0) action += print("shift by %+g semitones, ", settings_.semitones);
  return action + "encode as " + describe(encoding_);
}

void SoundTrack::start() {
  stretching_ = std::jthread([this] { stretched_.feed([this] { stretch(); }); });
  encoding_thread_ = std::jthread([this] { encoded_.feed([this] { encode(); }); });
}

void SoundTrack::stretch() {
  processors_.front()->reset_at(to_ticks(reader_.start(), {1, encoding_.format.sample_rate}));
  ProcessorChain chain(processors_, encoding_.format, stretched_);
  while (const auto samples = reader_.read()) chain.write(*samples);
  chain.finish();
}

void SoundTrack::encode() {
  const SoundFormat& format = encoding_.format;
  const std::int64_t start = to_ticks(setup_.timeline(reader_.start()), {1, format.sample_rate});
  Samples head = stretched_.receive().value_or(Samples());
  // A sound file has no start offset, so silence stands in for it.
  std::int64_t silence = setup_.output.container().family == Container::Family::sound_only ? start : 0;
  const std::int64_t head_silence = std::min<std::int64_t>(silence, priming_);
  head.insert(head.begin(), head_silence * format.channels, 0);
  const std::int64_t first_frame = make_room_for_priming(head, start - silence);
  silence -= head_silence;

  TrackEncoder encoder(encoding_, first_frame, encoded_);
  for (; silence > 0; silence -= format.sample_rate) {
    encoder.encode(Samples(std::min<std::int64_t>(silence, format.sample_rate) * format.channels));
  }
  encoder.encode(head);
  while (const auto samples = stretched_.receive()) encoder.encode(*samples);
  encoder.finish();
}

/// An encoder's priming sounds before its first sample. Where the container cannot hide it, it takes the
/// place of the silence that the track begins with, or starts the track early, or as a last resort takes
/// the place of sound. Returns the frame at which what is left of `head` begins.
std::int64_t SoundTrack::make_room_for_priming(Samples& head, std::int64_t start) {
  const Container& container = setup_.output.container();
  const bool hidden = container.hides_priming(encoding_.codec->id) &&
                      (start < priming_ || container.family != Container::Family::mp4);
  if (hidden) return start;
  const int channels = encoding_.format.channels;
  const auto first_audible =
      std::ranges::find_if(head, [](float sample) { return std::abs(sample) > audible_level; });
  const std::int64_t silent = (first_audible - head.begin()) / channels;
  // The old priming may have been skipped in decoding, and left room before the sound.
  const std::int64_t old_start =
      to_ticks(setup_.timeline(std::max(setup_.survey.start, Time())), {1, encoding_.format.sample_rate});
  const std::int64_t cut_to_keep_start =
      std::max<std::int64_t>(priming_ - std::max<std::int64_t>(start - old_start, 0), 0);
  const std::int64_t cut = std::max(std::min(silent, cut_to_keep_start), priming_ - start);
  const std::int64_t erased = std::min<std::int64_t>(cut, std::ssize(head) / channels);
  head.erase(head.begin(), head.begin() + erased * channels);
  frames_lost_to_priming_ = erased - silent;
  return start + cut;
}

std::optional<Time> SoundTrack::next_time() {
  while (written_of_batch_ == batch_.size()) {
    auto next = encoded_.receive();
    if (!next) return std::nullopt;
    batch_ = next->get();
    written_of_batch_ = 0;
  }
  const AVPacket& packet = *batch_[written_of_batch_];
  return to_time(packet.pts, packet.time_base);
}

void SoundTrack::write_next() { setup_.output.write(*track_, std::move(batch_[written_of_batch_++])); }

void SoundTrack::finish() {
  reader_.report_repairs(setup_.report);
  const double lost = static_cast<double>(frames_lost_to_priming_) / encoding_.format.sample_rate;
  if (lost > notable_loss_seconds) {
    setup_.report.warn(
        print("%s loses its first %.0f ms to stay in sync, as %s cannot hide the encoder's priming",
              track_name(setup_.source).c_str(), lost * 1000, setup_.output.container().name));
  }
}

}  // namespace tsm::conform
