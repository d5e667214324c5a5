#pragma once

#include <gst/audio/audio.h>

#include "elements/conformbin/muxer.h"

namespace tsm::gst::conformbin {

/// What the choice of an encoder needs to know of a track.
struct AudioSource {
  /// For messages.
  std::string name;
  /// As in the input file.
  Owned<GstCaps> coded;
  /// The format of the decoder's samples.
  const GstAudioFormatInfo* decoded = nullptr;
};

struct AudioEncoding {
  /// Null for PCM.
  Owned<GstElement> encoder;
  /// The raw caps to feed it.
  Owned<GstCaps> raw;
  /// By how many frames its priming would delay the audio.
  int priming = 0;
  bool is_lossy = false;
  /// The output is in floats, and so holds peaks above full scale.
  bool holds_overs = false;
};

/// The user's encoder, or else the container's first default that takes the channels of `audio` as they are.
AudioEncoding choose_audio_encoding(const Context& context, const Muxer& muxer, const AudioSource& source,
                                    const GstAudioInfo& audio);

/// By rank, unless that decoder is known to lose something. Null if none is installed.
Owned<GstElement> make_audio_decoder(const GstCaps* caps);

/// Gives the channels of raw caps the positions that encoders know: the usual ones where there are none, and
/// the rear for a lone pair of surrounds. audioconvert would mix them to get there.
void use_common_positions(GstCaps* caps);

}  // namespace tsm::gst::conformbin
