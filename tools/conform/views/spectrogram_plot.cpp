#include "views/spectrogram_plot.h"

#include <glib.h>

#include <algorithm>
#include <array>

#include "common/bytes.h"
#include "common/text.h"

namespace tsm::conform {
namespace {

// In pixels.
constexpr int panel_left = 60;
constexpr int panel_top = 28;
constexpr int panel_pitch = Spectrogram::rows + 58;
constexpr int spectrogram_page_width = panel_left + Spectrogram::columns + 30;
constexpr int rows_between_images = 6;

struct Panel {
  std::string title;
  const Spectrogram* image;
};

/// From black through purple and orange to pale yellow, growing steadily brighter.
std::uint32_t level_colour(int level) {
  constexpr std::array<std::array<double, 3>, 5> stops{
      {{0, 0, 0}, {70, 20, 120}, {185, 55, 110}, {250, 140, 50}, {255, 255, 200}}};
  const double place = level / 256.0 * (stops.size() - 1);
  const auto stop = static_cast<std::size_t>(place);
  std::uint32_t colour = 0xff;
  for (std::size_t part = 0; part < 3; ++part) {
    colour =
        colour << 8U | static_cast<std::uint32_t>(std::lerp(
                           stops.at(stop).at(part), stops.at(stop + 1).at(part), place - std::floor(place)));
  }
  return colour;
}

std::string png_of(ByteView levels) {
  const std::string cannot_draw = "cannot draw the spectrogram";
  const AVCodec* codec = avcodec_find_encoder(AV_CODEC_ID_PNG);
  if (codec == nullptr) fail_for_missing("encoder", "png");
  const CodecContext encoder(allocated(avcodec_alloc_context3(codec)));
  const Frame frame(allocated(av_frame_alloc()));
  encoder->width = frame->width = Spectrogram::columns;
  encoder->height = frame->height = static_cast<int>(levels.size() / Spectrogram::columns);
  frame->format = encoder->pix_fmt = AV_PIX_FMT_PAL8;
  encoder->time_base = {1, 1};
  check(avcodec_open2(encoder.get(), codec, nullptr), cannot_draw);
  check(av_frame_get_buffer(frame.get(), 0), cannot_draw);
  for (int row = 0; row < frame->height; ++row)
    std::ranges::copy(levels.subspan(row * Spectrogram::columns, Spectrogram::columns),
                      frame->data[0] + row * frame->linesize[0]);
  for (int level = 0; level < 256; ++level)
    reinterpret_cast<std::uint32_t*>(frame->data[1])[level] = level_colour(level);
  const Packet packet = new_packet();
  check(avcodec_send_frame(encoder.get(), frame.get()), cannot_draw);
  avcodec_send_frame(encoder.get(), nullptr);
  check(avcodec_receive_packet(encoder.get(), packet.get()), cannot_draw);
  return std::string(as_text(payload(*packet)));
}

std::string axis_label(double x, double y, const char* anchor, const std::string& text) {
  return print("<text x=\"%.0f\" y=\"%.0f\" text-anchor=\"%s\">%s</text>\n", x, y, anchor,
               as_markup(text).c_str());
}

std::string axes_of(const Spectrogram& image) {
  constexpr double most_time_labels = 12;
  constexpr std::array steps{0.01, 0.02, 0.05, 0.1,  0.2,   0.5,   1.0,   2.0,
                             5.0,  10.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1800.0};
  std::string svg;
  for (const double hertz : {50, 100, 200, 500, 1000, 2000, 5000, 10000, 20000, 50000}) {
    const double height = std::log(hertz / Spectrogram::lowest_hertz) /
                          std::log(image.highest_hertz / Spectrogram::lowest_hertz);
    if (height > 1) break;
    svg += axis_label(-6, Spectrogram::rows * (1 - height) + 4, "end",
                      hertz < 1000 ? print("%g Hz", hertz) : print("%g kHz", hertz / 1000));
  }
  const double start = to_seconds(image.span.start);
  const double length = to_seconds(image.span.end) - start;
  const auto fitting = std::ranges::lower_bound(steps, length / most_time_labels);
  const double step = fitting == steps.end() ? 3600 * std::ceil(length / most_time_labels / 3600) : *fitting;
  for (auto tick = static_cast<long>(std::ceil(start / step));
       static_cast<double>(tick) * step < start + length; ++tick) {
    const double time = static_cast<double>(tick) * step;
    const std::string clock = time_text(from_seconds(time));
    svg += axis_label(Spectrogram::columns * (time - start) / length, Spectrogram::rows + 16, "middle",
                      step < 10 ? print("%g s", time) : clock.substr(0, clock.find('.')));
  }
  return svg;
}

std::string svg_of(const std::vector<Panel>& panels) {
  const int height = panel_pitch * static_cast<int>(panels.size()) + panel_top;
  std::string svg = print(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
      "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" width=\"%d\" "
      "height=\"%d\" "
      "font-family=\"sans-serif\" font-size=\"12\">\n<rect width=\"100%%\" height=\"100%%\" "
      "fill=\"white\"/>\n",
      spectrogram_page_width, height);
  for (int top = panel_top; const Panel& panel : panels) {
    const std::string png = png_of(panel.image->levels);
    const g_autofree char* data = g_base64_encode(as_bytes(png).data(), png.size());
    svg += print(
        "<g transform=\"translate(%d %d)\">\n<image width=\"%d\" height=\"%d\" "
        "xlink:href=\"data:image/png;base64,%s\"/>\n",
        panel_left, top, Spectrogram::columns, Spectrogram::rows, data);
    svg += axis_label(0, -8, "start", panel.title) + axes_of(*panel.image) + "</g>\n";
    top += panel_pitch;
  }
  return svg +
         axis_label(panel_left, height - 10, "start",
                    print("Black is %g dBFS or less, and pale yellow %g dBFS or more.",
                          Spectrogram::lowest_db, Spectrogram::highest_db)) +
         "</svg>\n";
}

}  // namespace

std::string spectrogram_plot(const Plan& plan, std::span<const FileOutcome> outcomes,
                             const std::string& name) {
  std::vector<Panel> panels;
  for (std::size_t file = 0; file < outcomes.size(); ++file) {
    for (std::size_t index = 0; index < outcomes[file].tracks.size(); ++index) {
      const AudioOutcome& audio = outcomes[file].tracks[index];
      if (!audio.before.spectrogram || !audio.after.spectrogram) continue;
      const TrackPlan& track = plan[{file, index}];
      panels.push_back(
          {"Before: " + track_name(*track.source) + " of " + in_quotes(track.part->source->input().path()),
           &*audio.before.spectrogram});
      panels.push_back({"After: " + in_quotes(plan.files[file].path), &*audio.after.spectrogram});
    }
  }
  if (extension_of(name) != "png") return svg_of(panels);
  constexpr std::size_t divider = rows_between_images * Spectrogram::columns;
  std::vector<std::uint8_t> levels(divider, 255);
  for (const Panel& panel : panels) {
    levels.insert(levels.end(), panel.image->levels.begin(), panel.image->levels.end());
    levels.insert(levels.end(), divider, 255);
  }
  return png_of(levels);
}

}  // namespace tsm::conform
