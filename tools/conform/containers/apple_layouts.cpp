#include <algorithm>

#include "common/failure.h"
#include "containers/families.h"

namespace tsm::conform {

/// FFmpeg 5.1 writes 7.1 in WAV's order under the tag of another order.
void amend_apple_layouts(const Container::Finished& file) {
  const std::vector<const TrackHeader*> tracks = file.tracks_with_packets();
  for (const auto& [place, stated] : AppleLayout::all_in(file.path)) {
    if (place >= std::ssize(tracks) || !is_pcm(tracks[place]->codec->codec_id)) continue;
    const AVChannelLayout& layout = tracks[place]->codec->ch_layout;
    if (const std::string& wanted = tracks[place]->apple_layout; !wanted.empty()) {
      if (wanted.size() > stated.bytes.size()) throw Failure("the order of its channels does not fit");
      file.overwrite(stated.position, wanted + std::string(stated.bytes.size() - wanted.size(), '\0'));
    } else if (layout.order == AV_CHANNEL_ORDER_NATIVE && layout.u.mask >> AppleLayout::bitmap_places == 0 &&
               !std::ranges::is_sorted(stated.order(layout.nb_channels))) {
      file.overwrite(stated.position, AppleLayout::for_mask(layout.u.mask));
    }
  }
}

}  // namespace tsm::conform
