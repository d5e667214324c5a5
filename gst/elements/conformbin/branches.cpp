#include "elements/conformbin/branches.h"

#include <gst/pbutils/pbutils.h>

#include "elements/conformbin/audio_codecs.h"
#include "elements/conformbin/labels.h"

namespace tsm::gst::conformbin {

GstPad* append_decoder(Context& context, Input& input) {
  GstPad* end = input.src_pad();
  if (media_type(input.caps()).ends_with("/x-raw")) return end;
  auto decoder = input.kind() == Kind::audio ? make_audio_decoder(input.caps()) : make_decoder(input.caps());
  if (!decoder) {
    gst_element_post_message(context.bin(), gst_missing_decoder_message_new(context.bin(), input.caps()));
    input.leave_out("no decoder for it is installed", GST_STREAM_ERROR_CODEC_NOT_FOUND);
    return nullptr;
  }
  if (gst_caps_is_subset(input.caps(), caps_of_pad(decoder.get(), "sink").get()) == FALSE)
    end = append_parser(context, end, input.caps());
  return context.append(end, std::move(decoder));
}

GstPad* append_parser(Context& context, GstPad* end, const GstCaps* caps) {
  auto parser = make_parser(caps);
  return parser ? context.append(end, std::move(parser)) : end;
}

GstPad* append_retime(Context& context, GstPad* end) {
  auto retime = context.make("retime");
  context.settings.set_timeline_of(retime.get());
  return context.append(end, std::move(retime));
}

Owned<GstElement> parse_encoder(const Context& context, Kind kind, const Muxer& muxer) {
  const char* property = kind == Kind::video ? "video-encoder" : "audio-encoder";
  const std::string& description =
      kind == Kind::video ? context.settings.video_encoder : context.settings.audio_encoder;
  auto encoder = context.parse(property, description);
  const auto output = caps_of_pad(encoder.get(), "src");
  if (gst_caps_is_any(output.get()) != FALSE ||
      (kind_of(output.get()) == kind && muxer.takes_codec(output.get())))
    return encoder;
  throw Failure(
      GST_LIBRARY_ERROR_SETTINGS,
      print("%s=\"%s\" gives %s, which the muxer for %s does not take as %s", property, description.c_str(),
            std::string(media_type(output.get())).c_str(), muxer.container().name, name_of(kind)));
}

Track track_of(const Context& context, const Input& input, const Muxer& muxer) {
  return {input.kind(), input.name(), &input.lane(),
          track_tags(context, input.tags(), input.name(), muxer.container())};
}

}  // namespace tsm::gst::conformbin
