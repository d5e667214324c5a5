#include "subtitles/dvd_subtitles.h"

#include <array>
#include <set>

#include "common/failure.h"
#include "common/libav.h"
#include "common/text.h"
#include "input/part_reader.h"
#include "subtitles/stamp.h"
#include "subtitles/text_editor.h"

namespace tsm::conform {
namespace {

constexpr AVRational mpeg_tick{1, 90000};
constexpr AVRational delay_unit{1024, 90000};

/// Where each block of commands lies. It begins with its delay and the place of the next.
std::vector<std::size_t> command_blocks(std::string_view unit) {
  std::vector<std::size_t> blocks;
  for (std::size_t at = big_endian(unit, 2, 2);
       at >= 4 && at + 4 <= unit.size() && (blocks.empty() || at > blocks.back());
       at = big_endian(unit, at + 2, 2)) {
    blocks.push_back(at);
  }
  return blocks;
}

Time delay_at(std::string_view unit, std::size_t block) {
  return to_time(static_cast<std::int64_t>(big_endian(unit, block, 2)), delay_unit);
}

bool hides(std::string_view unit, std::size_t block) {
  constexpr std::uint64_t stop = 2;
  // With their arguments.
  constexpr std::array<std::size_t, 7> command_sizes{1, 1, 1, 3, 3, 7, 5};
  for (std::size_t at = block + 4; at < unit.size() && big_endian(unit, at, 1) < command_sizes.size();
       at += command_sizes.at(big_endian(unit, at, 1))) {
    if (big_endian(unit, at, 1) == stop) return true;
  }
  return false;
}

/// A time of 33 bits in five bytes, with a marker bit after each of its three parts.
void put_packet_time(std::string& packs, std::size_t at, std::uint64_t ticks) {
  const std::uint64_t kept = big_endian(packs, at, 5) & 0xf100010001U;
  put_big_endian(
      packs, at, 5,
      kept | (ticks >> 30U & 7U) << 33U | (ticks >> 15U & 0x7fffU) << 17U | (ticks & 0x7fffU) << 1U);
}

/// The same for the clock in an MPEG-2 pack's header.
void put_pack_time(std::string& packs, std::size_t at, std::uint64_t ticks) {
  const std::uint64_t kept = big_endian(packs, at, 5) & 0xc400040007U;
  put_big_endian(
      packs, at, 5,
      kept | (ticks >> 30U & 7U) << 35U | (ticks >> 15U & 0x7fffU) << 19U | (ticks & 0x7fffU) << 3U);
}

/// A subtitle in a .sub file, which may be spread over packs with other languages between.
struct StoredSubtitle {
  std::string unit;
  /// Where each piece of the unit lies, and its size.
  std::vector<std::pair<std::size_t, std::size_t>> pieces;
  std::vector<std::size_t> pack_times;
  std::vector<std::size_t> packet_times;
};

StoredSubtitle read_stored_subtitle(std::string_view packs, std::size_t at) {
  constexpr std::uint64_t pack_code = 0x1ba;
  constexpr std::uint64_t private_code = 0x1bd;
  /// 32 languages of the longest unit, with room to spare.
  constexpr std::size_t widest_spread = 4U << 20U;
  StoredSubtitle stored;
  std::optional<std::uint64_t> language;
  std::optional<std::size_t> pack_time;
  const std::size_t end = std::min(packs.size(), at + widest_spread);
  while (at + 6 < end && stored.unit.size() < std::max<std::size_t>(big_endian(stored.unit, 0, 2), 2)) {
    const std::uint64_t code = big_endian(packs, at, 4);
    if (code == pack_code) {
      const bool mpeg2 = big_endian(packs, at + 4, 1) >> 6U == 1;
      pack_time = mpeg2 ? std::optional(at + 4) : std::nullopt;
      at += mpeg2 ? 14 + (big_endian(packs, at + 13, 1) & 7U) : 12;
    } else if (code < pack_code || code >> 8U != 1) {
      ++at;
    } else {
      const std::size_t next = std::min<std::size_t>(at + 6 + big_endian(packs, at + 4, 2), packs.size());
      const std::size_t data = at + 10 + big_endian(packs, at + 8, 1);
      if (code == private_code && data <= next &&
          language.value_or(big_endian(packs, data - 1, 1)) == big_endian(packs, data - 1, 1)) {
        language = big_endian(packs, data - 1, 1);
        stored.unit += packs.substr(data, next - data);
        stored.pieces.emplace_back(data, next - data);
        if (pack_time) stored.pack_times.push_back(*pack_time);
        if (big_endian(packs, at + 7, 1) >> 7U == 1 && data >= at + 15) stored.packet_times.push_back(at + 9);
      }
      at = next;
    }
  }
  return stored;
}

class VobSubRetimer {
 public:
  VobSubRetimer(std::string_view index, std::string& packs, const Timeline& timeline)
      : editor_(index), packs_(packs), timeline_(timeline) {}

  std::string run() && {
    std::string_view rest = editor_.text();
    if (lower_case(rest.substr(0, 200)).find("vobsub index file") == std::string::npos)
      throw Failure("it is no index of DVD subtitles");
    while (!rest.empty()) {
      const std::string_view line = take_line(rest);
      ++line_number_;
      const std::size_t colon = std::min(line.find(':'), line.size());
      const std::string key = lower_case(trimmed(line.substr(0, colon)));
      const std::string_view value = trimmed(line.substr(std::min(colon + 1, line.size())));
      if (key == "id") delay_ = new_delay_ = Time();
      if (key == "delay") retime_delay(value);
      if (key == "time offset") retime_offset(value);
      if (key == "timestamp" && !retime_subtitle(value)) editor_.replace(line, "");
    }
    return std::move(editor_).result();
  }

 private:
  [[nodiscard]] Stamp stamp_in(std::string_view value) const {
    const auto stamp = Stamp::read(value.substr(value.starts_with('+') ? 1 : 0));
    if (!stamp) throw Failure(print("line %d has a time that cannot be read", line_number_));
    return *stamp;
  }

  [[nodiscard]] Time scaled(Time length) const {
    return std::chrono::round<std::chrono::milliseconds>(
        Time(timeline_.tempo.inverse().times(length.count())));
  }

  /// It moves the rest of its language's subtitles.
  void retime_delay(std::string_view value) {
    const Stamp stamp = stamp_in(value);
    editor_.replace(stamp.text, stamp.spell(scaled(stamp.time), 3, ':'));
    delay_ = std::clamp(delay_ + stamp.time, -longest_time, longest_time);
    new_delay_ = std::clamp(new_delay_ + scaled(stamp.time), -longest_time, longest_time);
  }

  /// It moves all subtitles, and is a time or a number of milliseconds.
  void retime_offset(std::string_view value) {
    const auto milliseconds = parse_number(value);
    if (milliseconds && std::abs(*milliseconds) < 1000 * to_seconds(longest_time)) {
      offset_ = from_seconds(*milliseconds / 1000);
      if (scaled(offset_) != offset_)
        editor_.replace(value, std::to_string(scaled(offset_) / std::chrono::milliseconds(1)));
    } else if (const auto stamp = Stamp::read(value)) {
      offset_ = stamp->time;
      editor_.replace(stamp->text, stamp->spell(scaled(offset_), 3, ':'));
    }
  }

  /// Returns false if it is cut.
  bool retime_subtitle(std::string_view value) {
    const Stamp stamp = stamp_in(value);
    const std::size_t label = lower_case(value).find("filepos:");
    const std::string digits(label == std::string::npos ? "" : value.substr(label + 8));
    const std::uint64_t place = std::strtoull(digits.c_str(), nullptr, 16);
    if (digits.empty() || place >= packs_.size())
      throw Failure(print("line %d names a place that the .sub file does not have", line_number_));
    StoredSubtitle stored = read_stored_subtitle(packs_, place);
    const Time start = stamp.time + delay_ + offset_;
    const std::optional<TimeSpan> shown = dvd_subtitle_span(stored.unit, start, timeline_);
    if (!shown) return false;
    const Time stated = shown->start - new_delay_ - scaled(offset_);
    editor_.replace(stamp.text, stamp.spell(stated, 3, ':'));
    if (timeline_.keeps_speed() || !retimed_.insert(place).second) return true;

    retime_dvd_subtitle(stored.unit, start, *shown, timeline_);
    for (std::size_t done = 0; const auto& [at, size] : stored.pieces) {
      packs_.replace(at, size, stored.unit, done, size);
      done += size;
    }
    const std::int64_t ticks = to_ticks(std::max(stated, Time()), mpeg_tick);
    for (const std::size_t at : stored.packet_times) put_packet_time(packs_, at, ticks);
    for (const std::size_t at : stored.pack_times) put_pack_time(packs_, at, ticks);
    return true;
  }

  TextEditor editor_;
  std::string& packs_;
  const Timeline& timeline_;
  int line_number_ = 0;
  Time offset_{};
  Time delay_{};
  Time new_delay_{};
  /// The places done, as two lines may name one.
  std::set<std::uint64_t> retimed_;
};

/// The sixteen colours of the first programme chain in a title set's IFO file, or nothing.
std::string palette_beside(std::string path) {
  constexpr std::uint64_t sector = 2048;
  constexpr std::size_t ending = std::string_view("1.VOB").size();
  if (path.size() < ending || extension_of(path) != "vob") return "";
  PartReader file(path.replace(path.size() - ending, ending, path.ends_with("VOB") ? "0.IFO" : "0.ifo"));
  if (file.bytes(0, 12) != "DVDVIDEO-VTS") return "";
  const std::uint64_t chains = file.big_endian(0xcc, 4) * sector;
  const std::uint64_t colours = chains + file.big_endian(chains + 12, 4) + 0xa4;
  if (colours + 64 > file.whole().end) return "";
  std::string text;
  for (std::uint64_t at = colours; at < colours + 64; at += 4) {
    // ITU-R BT.601, from studio range.
    const double y = 1.164 * (static_cast<double>(file.big_endian(at + 1, 1)) - 16);
    const double cr = static_cast<double>(file.big_endian(at + 2, 1)) - 128;
    const double cb = static_cast<double>(file.big_endian(at + 3, 1)) - 128;
    text += text.empty() ? "palette: " : ", ";
    for (const double part : {y + 1.596 * cr, y - 0.392 * cb - 0.813 * cr, y + 2.017 * cb})
      text += print("%02lx", std::lround(std::clamp(part, 0.0, 255.0)));
  }
  return text + "\n";
}

}  // namespace

std::optional<Time> dvd_subtitle_length(std::string_view unit) {
  std::optional<Time> length;
  for (const std::size_t block : command_blocks(unit)) {
    if (hides(unit, block)) length = delay_at(unit, block);
  }
  return length;
}

std::optional<TimeSpan> dvd_subtitle_span(std::string_view unit, Time start, const Timeline& timeline) {
  return timeline.shown({start, start + dvd_subtitle_length(unit).value_or(Time())});
}

void retime_dvd_subtitle(std::string& unit, Time start, TimeSpan shown, const Timeline& timeline) {
  for (const std::size_t block : command_blocks(unit)) {
    Time time = std::max(timeline(start + delay_at(unit, block)), shown.start);
    if (shown.end > shown.start) time = std::min(time, shown.end);
    if (delay_at(unit, block) > Time())
      put_big_endian(unit, block, 2,
                     std::min<std::int64_t>(to_ticks(time - shown.start, delay_unit), 0xffff));
  }
}

void retime_vobsub_files(std::string& index, std::string& packs, const Timeline& timeline) {
  index = VobSubRetimer(index, packs, timeline).run();
}

std::string dvd_subtitle_header(const std::string& vob_path, int width, int height) {
  return print("size: %dx%d\n", width, height) + palette_beside(vob_path);
}

}  // namespace tsm::conform
