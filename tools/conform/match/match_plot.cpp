#include "match/match_plot.h"

#include <glib.h>

#include "common/text.h"
#include "match/match_report.h"

namespace tsm::conform {
namespace {

// In pixels.
constexpr double plot_left = 80;
constexpr double plot_width = 890;
constexpr double dub_bar_top = 62;
constexpr double film_bar_top = 132;
constexpr double bar_height = 16;
constexpr double graph_top = 205;
constexpr double graph_height = 220;
constexpr double graph_bottom = graph_top + graph_height;
constexpr std::size_t most_dots = 1500;

constexpr const char* plot_head =
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
    "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"1000\" height=\"490\" viewBox=\"0 0 1000 490\" "
    "font-family=\"sans-serif\" font-size=\"13\">\n"
    "<style>.piece{fill:#0072b2}.link{fill:#0072b2;opacity:.2}.cut{fill:#d55e00}.filled{fill:#009e73}"
    ".doubt{fill:#f0c000;opacity:.45}.audio{fill:#222}.video{fill:#cc79a7}.grid{stroke:#ddd}"
    ".alignment{fill:none;stroke:#56b4e9;stroke-width:5}</style>\n"
    "<rect width=\"1000\" height=\"490\" fill=\"white\"/>\n";

/// A round number of seconds that divides a range into at most `most` steps.
double tick_step(double range, int most) {
  for (const double step :
       {0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1800.0}) {
    if (range <= step * most) return step;
  }
  return 3600 * std::ceil(range / most / 3600);
}

class Plot {
 public:
  explicit Plot(const Finding& finding)
      : finding_(finding),
        match_(finding.found.match),
        seconds_(std::max(dub_seconds(finding.dub_length), to_seconds(finding.film_length))) {
    for (const Match::Piece& piece : match_.pieces) {
      for (const double offset :
           {offset_of(piece.dub.begin, piece.film.begin), offset_of(piece.dub.end, piece.film.end)}) {
        least_offset_ = std::min(least_offset_, offset - to_seconds(piece.drift));
        most_offset_ = std::max(most_offset_, offset + to_seconds(piece.drift));
      }
    }
    const double margin = std::max(0.08 * (most_offset_ - least_offset_), 0.04);
    least_offset_ -= margin;
    most_offset_ += margin;
  }

  std::string draw(const std::string& dub_name, const std::string& film_name) && {
    label(plot_left, 24, "start",
          "Speed " + tempo_text(match_.tempo, match_.exact_tempo) + ", " +
              counted(std::ssize(match_.pieces), "piece"));
    label(plot_left, dub_bar_top - 8, "start", "Dub, at the film's speed: " + dub_name);
    label(plot_left, film_bar_top + bar_height + 16, "start", "Film: " + film_name);
    label(plot_left, graph_top - 8, "start", "How much later each moment of the film comes in the dub");
    draw_timelines();
    draw_axes();
    draw_offsets();
    draw_legend();
    return svg_ + "</svg>\n";
  }

 private:
  [[nodiscard]] double dub_seconds(Time dub) const { return to_seconds(dub) / match_.tempo.value(); }
  [[nodiscard]] double offset_of(Time dub, Time film) const { return dub_seconds(dub) - to_seconds(film); }
  [[nodiscard]] double x_of(double seconds) const { return plot_left + plot_width * seconds / seconds_; }
  [[nodiscard]] double film_x(Time time) const { return x_of(to_seconds(time)); }
  [[nodiscard]] double dub_x(Time time) const { return x_of(dub_seconds(time)); }
  [[nodiscard]] double y_of(double offset) const {
    return graph_bottom - graph_height * (offset - least_offset_) / (most_offset_ - least_offset_);
  }

  void label(double x, double y, const char* anchor, const std::string& text) {
    svg_ += print("<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">%s</text>\n", x, y, anchor,
                  as_markup(text).c_str());
  }
  void box(const char* style, double left, double right, double top, double height) {
    svg_ += print("<rect class=\"%s\" x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\"/>\n", style, left,
                  top, std::max(right - left, 1.0), height);
  }
  void grid_line(double x1, double y1, double x2, double y2) {
    svg_ += print("<path class=\"grid\" d=\"M%.1f %.1fL%.1f %.1f\"/>\n", x1, y1, x2, y2);
  }

  void draw_timelines() {
    box("cut", plot_left, dub_x(finding_.dub_length), dub_bar_top, bar_height);
    box("filled", plot_left, film_x(finding_.film_length), film_bar_top, bar_height);
    for (const Match::Piece& piece : match_.pieces) {
      box("piece", dub_x(piece.dub.begin), dub_x(piece.dub.end), dub_bar_top, bar_height);
      box("piece", film_x(piece.film.begin), film_x(piece.film.end), film_bar_top, bar_height);
      svg_ += print("<path class=\"link\" d=\"M%.1f %.1fH%.1fL%.1f %.1fH%.1fZ\"/>\n", dub_x(piece.dub.begin),
                    dub_bar_top + bar_height, dub_x(piece.dub.end), film_x(piece.film.end), film_bar_top,
                    film_x(piece.film.begin));
    }
  }

  void draw_axes() {
    const double across = std::max(tick_step(seconds_, 12), 1.0);
    for (int i = 0; i * across <= seconds_; ++i) {
      const std::string time = time_text(from_seconds(i * across));
      grid_line(x_of(i * across), graph_top, x_of(i * across), graph_bottom);
      label(x_of(i * across), graph_bottom + 18, "middle", time.substr(0, time.find('.')));
    }
    const double up = tick_step(most_offset_ - least_offset_, 8);
    for (auto i = static_cast<int>(std::ceil(least_offset_ / up)); i * up <= most_offset_; ++i) {
      grid_line(plot_left, y_of(i * up), plot_left + plot_width, y_of(i * up));
      label(plot_left - 8, y_of(i * up) + 4, "end", print("%g s", i * up));
    }
  }

  void draw_offsets() {
    for (const Match::Doubt& doubt : match_.doubts)
      box("doubt", film_x(doubt.film.begin), film_x(doubt.film.end), graph_top, graph_height);
    svg_ += "<path class=\"alignment\" d=\"";
    TimeMap::KeyPoint last{};
    for (const TimeMap::KeyPoint point : match_.map.key_points()) {
      if (point.input != last.input && point.output != last.output) {
        svg_ += print("M%.1f %.1fL%.1f %.1f", film_x(last.output), y_of(offset_of(last.input, last.output)),
                      film_x(point.output), y_of(offset_of(point.input, point.output)));
      }
      last = point;
    }
    svg_ += "\"/>\n";
    for (std::size_t i = 0; i < match_.landmarks.size(); i += match_.landmarks.size() / most_dots + 1) {
      const Match::Landmark& mark = match_.landmarks[i];
      svg_ +=
          print("<circle class=\"%s\" cx=\"%.1f\" cy=\"%.1f\" r=\"1.5\"/>\n",
                mark.by_picture ? "video" : "audio", film_x(mark.film), y_of(offset_of(mark.dub, mark.film)));
    }
  }

  void draw_legend() {
    constexpr double entry_width = 148;
    constexpr double top = graph_bottom + 38;
    double x = plot_left;
    for (const auto& [style, text] : {std::pair{"piece", "in both"},
                                      {"cut", "cut from the dub"},
                                      {"filled", "the dub lacks it"},
                                      {"doubt", "doubtful"},
                                      {"audio", "found by audio"},
                                      {"video", "found by video"}}) {
      box(style, x, x + 12, top, 12);
      label(x + 18, top + 11, "start", text);
      x += entry_width;
    }
  }

  const Finding& finding_;
  const Match& match_;
  double seconds_;
  double least_offset_ = HUGE_VAL;
  double most_offset_ = -HUGE_VAL;
  std::string svg_ = plot_head;
};

}  // namespace

std::string match_plot(const Finding& finding, const std::string& dub_name, const std::string& film_name) {
  return Plot(finding).draw(dub_name, film_name);
}

}  // namespace tsm::conform
