#include "encoding/sample_converter.h"

extern "C" {
#include <libavutil/opt.h>
#include <libswresample/swresample.h>
}

namespace tsm::conform {
namespace {

constexpr const char* cannot_convert = "cannot convert the audio's samples";

/// A matrix that takes each channel to its own speaker, or a lone pair of surrounds to the other pair.
/// Nothing if they stay where they are, or must be mixed.
std::vector<double> routes_between(const AudioFormat& from, const AudioFormat& to) {
  if (from.channel_mask == 0 || from.channel_mask == to.channel_mask) return {};
  const AVChannelLayout from_layout = from.layout();
  const AVChannelLayout to_layout = to.layout();
  const std::uint64_t surrounds = from.channel_mask & (side_pair | back_pair);
  const bool other_pair =
      (surrounds == side_pair || surrounds == back_pair) && (to.channel_mask & surrounds) == 0;
  const int step =
      surrounds == back_pair ? AV_CHAN_SIDE_LEFT - AV_CHAN_BACK_LEFT : AV_CHAN_BACK_LEFT - AV_CHAN_SIDE_LEFT;
  std::vector<double> matrix(static_cast<std::size_t>(from.channels) * to.channels);
  bool moved = from.channels != to.channels;
  for (int channel = 0; channel < from.channels; ++channel) {
    int place = av_channel_layout_channel_from_index(&from_layout, channel);
    if (other_pair && (surrounds >> place & 1U) != 0) place += step;
    const int target = av_channel_layout_index_from_channel(&to_layout, static_cast<AVChannel>(place));
    if (target < 0) return {};
    matrix[target * from.channels + channel] = 1;
    moved = moved || target != channel;
  }
  return moved ? matrix : std::vector<double>();
}

}  // namespace

void SampleConverter::Free::operator()(SwrContext* context) const { swr_free(&context); }

SampleConverter::SampleConverter(const AudioFormat& from, const AudioFormat& to)
    : from_(from), output_channels_(to.channels) {
  AVChannelLayout from_layout = from.layout();
  AVChannelLayout to_layout = to.layout();
  const std::vector<double> routes = routes_between(from, to);
  // Else as many channels pass one to one, whatever their places are called.
  if (from.channels == to.channels && routes.empty())
    from_layout = to_layout = AudioFormat{0, to.channels}.layout();
  SwrContext* context = nullptr;
  check(swr_alloc_set_opts2(&context, &to_layout, to.sample_format, to.sample_rate, &from_layout,
                            from.sample_format, from.sample_rate, 0, nullptr),
        cannot_convert);
  context_.reset(context);
  if (!routes.empty()) check(swr_set_matrix(context, routes.data(), from.channels), cannot_convert);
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
