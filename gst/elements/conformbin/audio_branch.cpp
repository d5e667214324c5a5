// decoder ! DecodedAudio ! convert ! AudioAligner ! [filter ! convert] ! EncoderChooser ! volume ! tsmstretch
//   ! volume ! convert ! AudioAligner ! encoder ! [parser] ! Output
#include <cmath>

#include "elements/conformbin/audio_aligner.h"
#include "elements/conformbin/audio_codecs.h"
#include "elements/conformbin/branches.h"

namespace tsm::gst::conformbin {
namespace {

constexpr const char* working_caps =
    "audio/x-raw, format=" GST_AUDIO_NE(F32) ", layout=interleaved, rate=[8000, 192000], channels=[1, 64]";
/// A lossy codec moves peaks. This takes the limiter's ceiling from -0.2 dB to -2 dB.
constexpr double lossy_headroom_db = 1.8;

GstPad* append_conversion(Context& context, GstPad* end) {
  auto convert = context.make("audioconvert");
  // Dither would turn digital silence into noise, and change samples that nothing else has changed.
  gst_util_set_object_arg(G_OBJECT(convert.get()), "dithering", "none");
  auto resample = context.make("audioresample");
  gst_util_set_object_arg(G_OBJECT(resample.get()), "quality", "8");
  end = context.append(end, std::move(convert));
  return context.append(end, std::move(resample));
}

/// A stage that only edits the caps of raw audio, and passes gaps.
class CapsEditor : public Stage {
 public:
  using Stage::Stage;

 protected:
  virtual void edit(GstCaps* caps, const GstAudioInfo& audio) = 0;

  bool event(Owned<GstEvent> event) override {
    if (GST_EVENT_TYPE(event.get()) != GST_EVENT_CAPS) return Stage::event(std::move(event));
    const auto caps = caps_of_event(event.get());
    use_common_positions(caps.get());
    GstAudioInfo audio;
    if (gst_audio_info_from_caps(&audio, caps.get()) == FALSE) return false;
    edit(caps.get(), audio);
    gst_audio_info_from_caps(&edited_, caps.get());
    return Stage::event(own(gst_event_new_caps(caps.get())));
  }

 private:
  GstFlowReturn chain(Owned<GstBuffer> buffer) override {
    // Planar audio repeats its format on each buffer.
    if (GstAudioMeta* meta = gst_buffer_get_audio_meta(buffer.get())) meta->info = edited_;
    return push(std::move(buffer));
  }

  GstAudioInfo edited_{};
};

/// Notes what the decoder gives.
class DecodedAudio final : public CapsEditor {
 public:
  DecodedAudio(Context& context, const Input& input)
      : CapsEditor(context), source_{input.name(), own(gst_caps_copy(input.caps()))} {}

  /// Complete once caps have passed.
  [[nodiscard]] const AudioSource& source() const { return source_; }

 private:
  void edit(GstCaps* /*caps*/, const GstAudioInfo& audio) override {
    if (source_.decoded == nullptr) {
      source_.decoded = audio.finfo;
      channels_ = audio.channels;
    } else if (audio.channels > channels_ && !std::exchange(warned_, true)) {
      context().warn(print("Mixing %d channels of %s down to the %d that it begins with", audio.channels,
                           source_.name.c_str(), channels_));
    }
  }

  AudioSource source_;
  int channels_ = 0;
  bool warned_ = false;
};

/// The elements that stretch a track. tsmstretch has no property for its limiter's ceiling, so gains before
/// and after it lower that.
struct Stretching {
  GstElement* gain_before;
  GstElement* stretcher;
  GstElement* gain_after;
};

/// Builds the rest of the branch when the format is known. Headers do not give it reliably (HE-AAC states
/// half its rate), and the user's filter may change it.
class EncoderChooser final : public CapsEditor {
 public:
  EncoderChooser(Context& context, const Muxer& muxer, const AudioSource& source)
      : CapsEditor(context), muxer_(muxer), source_(source) {}

  /// `end` is linked to `output` until an encoder goes between them, so that an empty stream can end.
  void set_rest(Stretching stretching, GstPad* end, GstPad* output) {
    stretching_ = stretching;
    end_ = end;
    output_ = output;
  }

 private:
  [[nodiscard]] Owned<GstCaps> sink_caps() const override { return own(gst_caps_from_string(working_caps)); }

  void edit(GstCaps* caps, const GstAudioInfo& audio) override {
    if (!std::exchange(has_chosen_, true)) context().build([&] { build(audio); });
    if (drops_positions_) gst_caps_set_simple(caps, "channel-mask", GST_TYPE_BITMASK, guint64{0}, nullptr);
  }

  void build(const GstAudioInfo& audio) {
    AudioEncoding encoding = choose_audio_encoding(context(), muxer_, source_, audio);
    drops_positions_ = !encoding.encoder && audio.channels > 2;
    gst_util_set_object_arg(G_OBJECT(stretching_.stretcher), "limiter", encoding.holds_overs ? "off" : "on");
    if (encoding.is_lossy) {
      const double gain = std::pow(10, lossy_headroom_db / 20);
      g_object_set(stretching_.gain_before, "volume", gain, nullptr);
      g_object_set(stretching_.gain_after, "volume", 1 / gain, nullptr);
    }

    gst_pad_unlink(end_, output_);
    GstPad* end = append_conversion(context(), end_);
    end = Stage::append<AudioAligner>(end, context(), source_.name, std::move(encoding.raw), encoding.priming)
              .src_pad();
    if (encoding.encoder) {
      const auto encoded = caps_of_pad(encoding.encoder.get(), "src");
      end = context().append(end, std::move(encoding.encoder));
      // Only mpegtsmux asks for caps that say that the stream is parsed.
      if (muxer_.container().family == Family::mpeg_ts) end = append_parser(context(), end, encoded.get());
    }
    Context::link(end, output_);
  }

  const Muxer& muxer_;
  const AudioSource& source_;
  Stretching stretching_{};
  GstPad* end_ = nullptr;
  GstPad* output_ = nullptr;
  bool has_chosen_ = false;
  bool drops_positions_ = false;
};

}  // namespace

GstElement* build_audio_branch(Context& context, Input& input, Muxer& muxer) {
  const Settings& settings = context.settings;
  GstPad* end = append_decoder(context, input);
  if (end == nullptr) return nullptr;
  const auto& decoded = Stage::append<DecodedAudio>(end, context, input);
  end = append_conversion(context, decoded.src_pad());
  end = Stage::append<AudioAligner>(end, context, input.name(), own(gst_caps_from_string(working_caps)))
            .src_pad();
  if (!settings.audio_filter.empty()) {
    end =
        context.append(append_conversion(context, end), context.parse("audio-filter", settings.audio_filter));
    end = append_conversion(context, end);
  }
  auto& chooser = Stage::append<EncoderChooser>(end, context, muxer, decoded.source());

  auto gain_before = context.make("volume");
  auto stretcher = context.make("tsmstretch");
  auto gain_after = context.make("volume");
  settings.set_up_stretcher(stretcher.get());
  const Stretching stretching{gain_before.get(), stretcher.get(), gain_after.get()};
  end = context.append(chooser.src_pad(), std::move(gain_before));
  end = context.append(end, std::move(stretcher));
  end = context.append(end, std::move(gain_after));
  chooser.set_rest(stretching, end, muxer.add(end, track_of(context, input, muxer)).sink_pad());
  return stretching.stretcher;
}

}  // namespace tsm::gst::conformbin
