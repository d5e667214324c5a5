#pragma once

#include "elements/conformbin/input.h"
#include "elements/conformbin/muxer.h"

// The elements between a stream's input and the muxer. Each function builds one branch, or leaves the stream
// out.
namespace tsm::gst::conformbin {

void build_video_branch(Context& context, Input& input, Muxer& muxer);
/// Returns its tsmstretch, or null.
GstElement* build_audio_branch(Context& context, Input& input, Muxer& muxer);
void build_subtitle_branch(Context& context, Input& input, Muxer& muxer);

// What they share.

/// The end of a branch that starts with a decoder, unless the stream is raw. Null if no decoder is installed,
/// in which case the stream has been left out.
GstPad* append_decoder(Context& context, Input& input);
/// Appends a parser for the caps, if one is installed.
GstPad* append_parser(Context& context, GstPad* end, const GstCaps* caps);
GstPad* append_retime(Context& context, GstPad* end);
/// The user's encoder for audio or video. Throws if the muxer does not take its output.
Owned<GstElement> parse_encoder(const Context& context, Kind kind, const Muxer& muxer);
Track track_of(const Context& context, const Input& input, const Muxer& muxer);

}  // namespace tsm::gst::conformbin
