#pragma once

#include "elements/conformbin/containers.h"
#include "elements/conformbin/context.h"

// Tags and chapters. Each function warns of what the output cannot hold.
namespace tsm::gst::conformbin {

/// The tags of a track that are still true after the conversion.
Owned<GstTagList> track_tags(const Context& context, const GstTagList* tags, const std::string& track,
                             const Container& output);
/// The same for the tags of the whole film.
Owned<GstTagList> film_tags(const Context& context, const GstTagList* tags, const Container& output);

/// A copy in which the timestamp `origin` has become time 0, ready to be retimed. Null if there are none, or
/// if they cannot come along.
Owned<GstToc> film_chapters(const Context& context, const GstToc* chapters, GstClockTime origin,
                            const Container& output);

}  // namespace tsm::gst::conformbin
