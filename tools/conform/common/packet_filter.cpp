#include "common/packet_filter.h"

extern "C" {
#include <libavcodec/bsf.h>
}

namespace tsm::conform {

void PacketFilter::Free::operator()(AVBSFContext* filter) const { av_bsf_free(&filter); }

PacketFilter::PacketFilter(const std::string& description, const AVCodecParameters& track) {
  const std::string what =
      "FFmpeg's filter " + description.substr(0, description.find('=')) + " does not start";
  AVBSFContext* filter = nullptr;
  check(av_bsf_list_parse_str(description.c_str(), &filter), what);
  filter_.reset(filter);
  check(avcodec_parameters_copy(filter->par_in, &track), what);
  check(av_bsf_init(filter), what);
}

const AVCodecParameters& PacketFilter::track() const { return *filter_->par_out; }

bool PacketFilter::apply(AVPacket& packet) {
  // An empty packet would end the stream.
  if (packet.size == 0) return true;
  if (av_bsf_send_packet(filter_.get(), &packet) >= 0)
    return av_bsf_receive_packet(filter_.get(), &packet) >= 0;
  av_packet_unref(&packet);
  return false;
}

}  // namespace tsm::conform
