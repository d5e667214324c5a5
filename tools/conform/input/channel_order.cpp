#include "input/channel_order.h"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

#include "common/text.h"
#include "input/part_reader.h"

namespace tsm::conform {
namespace {

constexpr std::uint64_t uses_descriptions = 0;
constexpr std::uint64_t uses_bitmap = 1U << 16U;
constexpr int wave_places = 18;

struct AppleLabel {
  std::string_view name;
  std::uint64_t number;
  AVChannel place;
};

/// Labels 1 to 18 are WAV's places in WAV's order.
constexpr std::array<AppleLabel, 31> apple_labels{{
    {"L", 1, AV_CHAN_FRONT_LEFT},
    {"R", 2, AV_CHAN_FRONT_RIGHT},
    {"C", 3, AV_CHAN_FRONT_CENTER},
    {"LFE", 4, AV_CHAN_LOW_FREQUENCY},
    {"Ls", 5, AV_CHAN_BACK_LEFT},
    {"Rs", 6, AV_CHAN_BACK_RIGHT},
    {"Lc", 7, AV_CHAN_FRONT_LEFT_OF_CENTER},
    {"Rc", 8, AV_CHAN_FRONT_RIGHT_OF_CENTER},
    {"Cs", 9, AV_CHAN_BACK_CENTER},
    {"Lsd", 10, AV_CHAN_SIDE_LEFT},
    {"Rsd", 11, AV_CHAN_SIDE_RIGHT},
    {"Ts", 12, AV_CHAN_TOP_CENTER},
    {"Vhl", 13, AV_CHAN_TOP_FRONT_LEFT},
    {"Vhc", 14, AV_CHAN_TOP_FRONT_CENTER},
    {"Vhr", 15, AV_CHAN_TOP_FRONT_RIGHT},
    {"Ltr", 16, AV_CHAN_TOP_BACK_LEFT},
    {"Ctr", 17, AV_CHAN_TOP_BACK_CENTER},
    {"Rtr", 18, AV_CHAN_TOP_BACK_RIGHT},
    {"Rls", 33, AV_CHAN_BACK_LEFT},
    {"Rrs", 34, AV_CHAN_BACK_RIGHT},
    {"Lw", 35, AV_CHAN_WIDE_LEFT},
    {"Rw", 36, AV_CHAN_WIDE_RIGHT},
    {"LFE2", 37, AV_CHAN_LOW_FREQUENCY_2},
    {"Lt", 38, AV_CHAN_STEREO_LEFT},
    {"Rt", 39, AV_CHAN_STEREO_RIGHT},
    {"Ltm", 49, AV_CHAN_TOP_SIDE_LEFT},
    {"Rtm", 51, AV_CHAN_TOP_SIDE_RIGHT},
    {"Ltr", 52, AV_CHAN_TOP_BACK_LEFT},
    {"Rtr", 54, AV_CHAN_TOP_BACK_RIGHT},
    {"Lss", 55, AV_CHAN_SIDE_LEFT},
    {"Rss", 56, AV_CHAN_SIDE_RIGHT},
}};

/// Each layout tag of more than two channels that names speakers: its number, then its channels.
constexpr std::string_view apple_layouts =
    "108 L R Ls Rs,109 L R Ls Rs C,110 L R Ls Rs C Cs,111 L R Ls Rs C Cs Lw Rw,"
    "112 L R Ls Rs Vhl Vhr Ltr Rtr,113 L R C,114 C L R,115 L R C Cs,116 C L R Cs,117 L R C Ls Rs,"
    "118 L R Ls Rs C,119 L C R Ls Rs,120 C L R Ls Rs,121 L R C LFE Ls Rs,122 L R Ls Rs C LFE,"
    "123 L C R Ls Rs LFE,124 C L R Ls Rs LFE,125 L R C LFE Ls Rs Cs,126 L R C LFE Ls Rs Lc Rc,"
    "127 C Lc Rc L R Ls Rs LFE,128 L R C LFE Ls Rs Rls Rrs,129 L R Ls Rs C LFE Lc Rc,"
    "130 L R C LFE Ls Rs Lt Rt,131 L R Cs,132 L R Ls Rs,133 L R LFE,134 L R LFE Cs,135 L R LFE Ls Rs,"
    "136 L R C LFE,137 L R C LFE Cs,138 L R Ls Rs LFE,139 L R Ls Rs C Cs,140 L R Ls Rs C Rls Rrs,"
    "141 C L R Ls Rs Cs,142 C L R Ls Rs Cs LFE,143 C L R Ls Rs Rls Rrs,144 C L R Ls Rs Rls Rrs Cs,"
    "148 L R Ls Rs C Lc Rc,149 C LFE,150 L C R,151 L C R Cs,152 L C R LFE,153 L R Cs LFE,154 L C R Cs LFE,"
    "155 L C R Ls Rs Cs,156 L C R Ls Rs Rls Rrs,157 L C R Ls Rs LFE Cs,158 L C R Ls Rs LFE Ts,"
    "159 L C R Ls Rs LFE Vhc,160 L C R Ls Rs LFE Rls Rrs,161 L C R Ls Rs LFE Lc Rc,"
    "162 L C R Ls Rs LFE Lsd Rsd,163 L C R Ls Rs LFE Lw Rw,164 L C R Ls Rs LFE Vhl Vhr,"
    "165 L C R Ls Rs LFE Cs Ts,166 L C R Ls Rs LFE Cs Vhc,167 L C R Ls Rs LFE Ts Vhc,168 C L R LFE,"
    "169 C L R Cs LFE,170 Lc Rc L R Ls Rs,171 C L R Rls Rrs Ts,172 C Cs L R Rls Rrs,173 Lc Rc L R Ls Rs LFE,"
    "174 C L R Rls Rrs Ts LFE,175 C Cs L R Rls Rrs LFE,176 Lc C Rc L R Ls Rs,177 Lc C Rc L R Ls Rs LFE,"
    "178 Lc Rc L R Ls Rs Rls Rrs,179 Lc C Rc L R Ls Cs Rs,180 Lc Rc L R Ls Rs Rls Rrs LFE,"
    "181 Lc C Rc L R Ls Cs Rs LFE,182 C L R Ls Rs LFE Cs,183 C L R Ls Rs Rls Rrs LFE,"
    "184 C L R Ls Rs LFE Vhl Vhr,185 L R Rls Rrs,186 L R C Rls Rrs,187 L R C LFE Rls Rrs,"
    "188 L R C LFE Cs Ls Rs,189 L R C LFE Rls Rrs Ls Rs,192 L R C LFE Ls Rs Rls Rrs Vhl Vhr Ltr Rtr,"
    "193 L R C LFE Ls Rs Rls Rrs Lw Rw Vhl Vhr Ltm Rtm Ltr Rtr,194 L R C LFE Ls Rs Ltm Rtm,"
    "195 L R C LFE Ls Rs Vhl Vhr Ltr Rtr,196 L R C LFE Ls Rs Rls Rrs Ltm Rtm";

/// With null for a label that is no speaker.
std::vector<const AppleLabel*> labels_in(std::string_view layout) {
  std::vector<const AppleLabel*> labels;
  const auto add = [&](auto value, auto field) {
    const auto* found = std::ranges::find(apple_labels, value, field);
    labels.push_back(found == apple_labels.end() ? nullptr : found);
  };
  const std::uint64_t tag = big_endian(layout, 0, 4);
  if (tag == uses_descriptions) {
    for (std::size_t at = AppleLayout::shortest;
         at + AppleLayout::description_size <= layout.size() && labels.size() < big_endian(layout, 8, 4);
         at += AppleLayout::description_size) {
      add(big_endian(layout, at, 4), &AppleLabel::number);
    }
  } else if (tag == uses_bitmap) {
    for (std::uint64_t bit = 0; bit < wave_places; ++bit) {
      if ((big_endian(layout, 4, 4) >> bit & 1U) != 0) add(bit + 1, &AppleLabel::number);
    }
  } else {
    for (const std::string_view known : split(apple_layouts, ',')) {
      if (known.substr(0, 3) != std::to_string(tag >> 16U)) continue;
      for (const std::string_view name : split(known.substr(4), ' ')) add(name, &AppleLabel::name);
    }
  }
  return labels;
}

ChannelOrder if_all_differ(ChannelOrder order) {
  const bool speakers = std::ranges::all_of(order, [](AVChannel place) { return place >= 0 && place < 63; });
  if (!speakers || std::popcount(mask_of(order)) != std::ssize(order)) order.clear();
  return order;
}

}  // namespace

std::map<int, AppleLayout> AppleLayout::all_in(const std::string& path) {
  constexpr std::size_t longest = size_with_list(64);
  PartReader file(path);
  std::map<int, AppleLayout> layouts;
  const auto take = [&](int track, const FileParts& parts, std::uint64_t version_size) {
    for (const FilePart& part : parts) {
      if (part.id != four_letters("chan") && part.id != four_letters("CHAN")) continue;
      const std::string bytes = file.content({0, part.begin + version_size, part.end}, longest);
      if (bytes.size() >= shortest) layouts[track] = {part.begin + version_size, bytes};
    }
  };
  take(0, file.chunks(), 0);
  for (int track = 0; const FilePart& box : file.boxes_at(file.whole(), {"moov", "trak"})) {
    take(track++, file.description_boxes(box), 4);
  }
  return layouts;
}

std::string AppleLayout::for_mask(std::uint64_t mask) {
  std::string bytes(shortest, '\0');
  put_big_endian(bytes, 0, 4, uses_bitmap);
  put_big_endian(bytes, 4, 4, mask);
  return bytes;
}

ChannelOrder AppleLayout::order(int channels) const {
  const auto labels = labels_in(bytes);
  if (std::ssize(labels) != channels || std::ranges::count(labels, nullptr) > 0) return {};
  const bool has_rears =
      std::ranges::any_of(labels, [](const AppleLabel* label) { return listed(label->name, "Rls Rrs"); });
  ChannelOrder places;
  for (const AppleLabel* label : labels) {
    const bool at_side = has_rears && listed(label->name, "Ls Rs");
    places.push_back(!at_side ? label->place : label->name == "Ls" ? AV_CHAN_SIDE_LEFT : AV_CHAN_SIDE_RIGHT);
  }
  return if_all_differ(places);
}

ChannelOrder custom_order(const AVChannelLayout& layout) {
  ChannelOrder places;
  for (int channel = 0; layout.order == AV_CHANNEL_ORDER_CUSTOM && channel < layout.nb_channels; ++channel) {
    places.push_back(layout.u.map[channel].id);
  }
  return if_all_differ(places);
}

std::uint64_t mask_of(const ChannelOrder& order) {
  std::uint64_t mask = 0;
  for (const AVChannel place : order) mask |= std::uint64_t{1} << place;
  return mask;
}

void sort_channels(AVFrame& frame, ChannelOrder order) {
  if (std::ssize(order) != frame.ch_layout.nb_channels) order = custom_order(frame.ch_layout);
  if (order.empty()) return;
  if (!std::ranges::is_sorted(order)) {
    std::vector<std::size_t> sources(order.size());
    std::iota(sources.begin(), sources.end(), 0);
    std::ranges::sort(sources, {}, [&](std::size_t channel) { return order[channel]; });
    const Frame old(allocated(av_frame_clone(&frame)));
    // The clone shares the samples, so this gives the frame a copy of its own.
    check(av_frame_make_writable(&frame), "cannot sort the channels");
    const auto format = static_cast<AVSampleFormat>(frame.format);
    const bool planar = av_sample_fmt_is_planar(format) != 0;
    const std::size_t width = av_get_bytes_per_sample(format);
    const std::size_t stride = planar ? width : width * order.size();
    const auto samples_of = [&](const AVFrame& owner, std::size_t channel) {
      return planar ? owner.extended_data[channel] : owner.extended_data[0] + channel * width;
    };
    for (std::size_t channel = 0; channel < order.size(); ++channel) {
      const std::uint8_t* from = samples_of(*old, sources[channel]);
      std::uint8_t* to = samples_of(frame, channel);
      for (std::size_t at = 0; at < stride * frame.nb_samples; at += stride)
        std::copy_n(from + at, width, to + at);
    }
  }
  av_channel_layout_uninit(&frame.ch_layout);
  av_channel_layout_from_mask(&frame.ch_layout, mask_of(order));
}

}  // namespace tsm::conform
