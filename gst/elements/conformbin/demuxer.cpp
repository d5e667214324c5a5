#include "elements/conformbin/demuxer.h"

#include <algorithm>

namespace tsm::gst::conformbin {
namespace {

constexpr std::size_t megabyte = 1 << 20;
/// Enough to tell 23.976 fps from 24 by times that are rounded to milliseconds.
constexpr GstClockTime survey_duration = 4 * GST_SECOND;
constexpr std::size_t survey_bytes = 64 * megabyte;
constexpr std::size_t most_bytes = 1024 * megabyte;

/// A stream that is this far behind the others either has a gap or is badly interleaved.
constexpr GstClockTime longest_lag = 10 * GST_SECOND;
constexpr GstClockTime skip_step = 2 * GST_SECOND;
/// Only more reading tells which. These are the bytes that the bin holds before it assumes a gap.
constexpr std::size_t patience_for_audio = 64 * megabyte;
constexpr std::size_t patience_for_video = 256 * megabyte;

bool is_continuous(const Input* input) {
  return !input->is_over() && (input->kind() == Kind::video || input->kind() == Kind::audio);
}

}  // namespace

Demuxer::Demuxer(Context& context, GstElement* parsebin, std::function<void()> plan)
    : context_(context), parsebin_(parsebin), plan_(std::move(plan)) {
  const auto on_caps = +[](GstElement* /*parsebin*/, GstPad* /*pad*/, GstCaps* caps,
                           Demuxer* self) -> gboolean { return self->wants_parsing(caps); };
  const auto on_pad = +[](GstElement* /*parsebin*/, GstPad* pad, Demuxer* self) { self->add_stream(pad); };
  const auto on_unknown = +[](GstElement* /*parsebin*/, GstPad* /*pad*/, GstCaps* caps, Demuxer* self) {
    self->context_.warn(print("Leaving out a stream of %s: no installed plugin reads it",
                              std::string(media_type(caps)).c_str()),
                        GST_STREAM_ERROR_CODEC_NOT_FOUND);
  };
  g_signal_connect(parsebin, "autoplug-continue", G_CALLBACK(on_caps), this);
  g_signal_connect(parsebin, "pad-added", G_CALLBACK(on_pad), this);
  g_signal_connect(parsebin, "unknown-type", G_CALLBACK(on_unknown), this);
}

Demuxer::~Demuxer() { g_signal_handlers_disconnect_by_data(parsebin_, this); }

bool Demuxer::wants_parsing(GstCaps* caps) {
  const auto held = lock();
  if (!caps_) {
    caps_ = own(gst_caps_ref(caps));
    container_ = &container_of_input(caps);
    return true;
  }
  // These containers hold whole frames, which a parser could only change. Subtitles are never decoded.
  const bool is_framed = container_->family == Family::matroska || container_->family == Family::mp4;
  return !is_framed && kind_of(caps) != Kind::subtitle;
}

void Demuxer::add_stream(GstPad* pad) {
  auto caps = own(gst_pad_get_current_caps(pad));
  if (!caps) caps = own(gst_pad_query_caps(pad, nullptr));
  const auto held = lock();
  context_.build([&] {
    const Kind kind = kind_of(caps.get());
    const auto earlier = std::ranges::count(inputs_, kind, &Input::kind);
    Input& input = Stage::append<Input>(pad, context_, *this, std::move(caps), static_cast<int>(earlier) + 1);
    inputs_.push_back(&input);
    if (planned_) input.leave_out("it appears only after the output's header is written");
  });
}

void Demuxer::take_tags(const GstTagList* tags) {
  gst_tag_list_insert(tags_.get(), tags, GST_TAG_MERGE_REPLACE);
}

void Demuxer::take_chapters(Owned<GstToc> chapters) {
  if (!planned_) chapters_ = std::move(chapters);
}

void Demuxer::advance() {
  if (!planned_) {
    planned_ = has_seen_enough();
    if (planned_) context_.build(plan_);
  } else {
    skip_silent_streams();
  }
}

// parsebin never says that it has no more pads. It adds all that the container's header names before any of
// them has data, and the survey's seconds catch those of containers without such a header.
bool Demuxer::has_seen_enough() const {
  const auto is_known = [](const Input* input) {
    return !is_continuous(input) ||
           (is_valid(input->earliest()) && input->position() >= input->earliest() + survey_duration);
  };
  return std::ranges::all_of(inputs_, is_known) || context_.backlog.bytes() > survey_bytes;
}

// A muxer writes nothing until it knows what comes next on every pad.
void Demuxer::skip_silent_streams() {
  GstClockTime foremost = 0;
  GstClockTime hindmost = GST_CLOCK_TIME_NONE;
  for (const Input* input : inputs_) {
    if (!is_continuous(input)) continue;
    foremost = std::max(foremost, input->position());
    hindmost = std::min(hindmost, input->position());
  }
  const std::size_t bytes = context_.backlog.bytes();
  if (bytes > most_bytes) {
    throw Failure(
        GST_STREAM_ERROR_FAILED,
        "A gigabyte of the film is waiting for one track, whose filter or encoder puts out nothing");
  }
  if (!is_valid(hindmost)) return;

  for (Input* input : inputs_) {
    const GstClockTime others = input->kind() == Kind::subtitle ? hindmost : foremost;
    if (input->is_over() || input->position() + longest_lag + skip_step > others) continue;
    if (input->kind() == Kind::video) {
      // No muxer takes a gap in video.
      if (bytes > patience_for_video) input->end_early();
    } else if (input->kind() == Kind::subtitle || bytes > patience_for_audio) {
      input->skip_to(others - longest_lag);
    }
  }
}

}  // namespace tsm::gst::conformbin
