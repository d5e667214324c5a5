#include "input/video_probe.h"

#include "common/failure.h"
#include "common/packet_filter.h"

namespace tsm::conform {

bool learn_video_format(const AVPacket& packet, const AVStream& stream) {
  if ((packet.flags & AV_PKT_FLAG_KEY) == 0) return false;
  AVCodecParameters& video = *stream.codecpar;
  try {
    const CodecContext decoder = open_decoder(stream);
    const Frame frame(allocated(av_frame_alloc()));
    avcodec_send_packet(decoder.get(), &packet);
    avcodec_send_packet(decoder.get(), nullptr);
    avcodec_receive_frame(decoder.get(), frame.get());
    if (decoder->width <= 0) return false;
    check(avcodec_parameters_from_context(&video, decoder.get()), "");
    if (video.extradata_size > 0) return true;
    Packet copy(allocated(av_packet_clone(&packet)));
    if (PacketFilter("extract_extradata", video).apply(*copy))
      set_extradata(video, side_data(*copy, AV_PKT_DATA_NEW_EXTRADATA));
  } catch (const Failure&) {
    // A codec with no decoder or no headers to extract: the muxer says whether it can do without.
    stop_if_interrupted();
  }
  return true;
}

}  // namespace tsm::conform
