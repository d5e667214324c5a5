#include "common/failure.h"
#include "common/text.h"
#include "verify/track_check.h"

namespace tsm::conform {
namespace {

/// Subtitles are timed in milliseconds.
constexpr Time cue_time_tolerance = std::chrono::milliseconds(2);
constexpr int most_cues_to_decode = 20;

/// Subtitles may lie anywhere in the file, so this asks for none and takes those that are read anyway. Text
/// that was converted must decode. If the whole file is read, the first and the last must be where they were
/// put.
class SubtitleCheck final : public TrackCheck {
 public:
  explicit SubtitleCheck(const CheckSetup& setup)
      : name_(track_name(*setup.track.source)),
        written_(setup.written),
        has_times_(setup.file.container->absolute_times) {
    if (std::get<SubtitlePlan>(setup.track.treatment).converted_to) decoder_ = open_decoder(setup.stream);
  }

  [[nodiscard]] Time first_time() const override { return written_.starts.start; }
  [[nodiscard]] Time next_wanted(Time /*now*/) const override { return Time::max(); }

  void take(const AVPacket& packet, std::optional<Time> time) override {
    const auto is_at = [&](Time wanted) {
      return time && std::chrono::abs(*time - wanted) <= cue_time_tolerance;
    };
    found_first_ = found_first_ || !has_times_ || is_at(written_.starts.start);
    found_last_ = found_last_ || !has_times_ || is_at(written_.starts.end);
    if (!decoder_ || packet.size == 0 || ++decoded_ > most_cues_to_decode) return;
    const Packet copy(allocated(av_packet_clone(&packet)));
    AVSubtitle subtitle{};
    int complete = 0;
    const int status = avcodec_decode_subtitle2(decoder_.get(), &subtitle, &complete, copy.get());
    avsubtitle_free(&subtitle);
    if (status < 0) throw Failure(name_ + " cannot be decoded at " + time_text(time.value_or(Time())));
  }

  void skip() override { found_first_ = found_last_ = true; }

  void finish(Notes& /*notes*/) override {
    if (written_.packets == 0 || (found_first_ && found_last_)) return;
    throw Failure(name_ + " lacks its subtitle at " +
                  time_text(found_first_ ? written_.starts.end : written_.starts.start));
  }

 private:
  std::string name_;
  const WrittenTrack& written_;
  /// Else a demuxer may put its own times on them, as it does on teletext.
  bool has_times_;
  CodecContext decoder_;
  int decoded_ = 0;
  bool found_first_ = false;
  bool found_last_ = false;
};

}  // namespace

std::unique_ptr<TrackCheck> make_subtitle_check(const CheckSetup& setup) {
  return std::make_unique<SubtitleCheck>(setup);
}

}  // namespace tsm::conform
