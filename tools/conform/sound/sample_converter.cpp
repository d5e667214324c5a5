#include "sound/sample_converter.h"

extern "C" {
#include <libavutil/opt.h>
#include <libswresample/swresample.h>
}

namespace tsm::conform {
namespace {

constexpr const char* cannot_convert = "cannot convert the sound's samples";

}  // namespace

void SampleConverter::Free::operator()(SwrContext* context) const { swr_free(&context); }

SampleConverter::SampleConverter(const SoundFormat& from, const SoundFormat& to)
    : from_(from), output_channels_(to.channels) {
  AVChannelLayout from_layout = from.layout();
  AVChannelLayout to_layout = to.layout();
  // As many channels pass one to one, whatever their places are called.
  if (from.channels == to.channels) from_layout = to_layout = SoundFormat{0, to.channels}.layout();
  SwrContext* context = nullptr;
  check(swr_alloc_set_opts2(&context, &to_layout, to.sample_format, to.sample_rate, &from_layout,
                            from.sample_format, from.sample_rate, 0, nullptr),
        cannot_convert);
  context_.reset(context);
  // Four times the default, which dulls the top of the audible band.
  av_opt_set_int(context, "filter_size", 128, 0);
  check(swr_init(context), cannot_convert);
}

int SampleConverter::convert(const std::uint8_t* const* input, int frames, std::uint8_t** output, int room) {
  return check(swr_convert(context_.get(), output, room, const_cast<const std::uint8_t**>(input), frames),
               cannot_convert);
}

Samples SampleConverter::to_samples(const std::uint8_t* const* input, int frames) {
  const int room = check(swr_get_out_samples(context_.get(), frames), cannot_convert);
  Samples samples(static_cast<std::size_t>(room) * output_channels_);
  auto* output = reinterpret_cast<std::uint8_t*>(samples.data());
  if (room > 0)
    samples.resize(static_cast<std::size_t>(convert(input, frames, &output, room)) * output_channels_);
  return samples;
}

}  // namespace tsm::conform
