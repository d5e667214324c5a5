#include "containers/wave_chunks.h"

#include <algorithm>
#include <map>

#include "common/failure.h"
#include "common/text.h"
#include "common/timecode.h"
#include "input/part_reader.h"

namespace tsm::conform {
namespace {

/// The scene description of an Atmos master, the largest kind, reaches a few hundred.
constexpr std::size_t most_chunk_megabytes = 512;

namespace bext {
constexpr std::size_t time_reference = 338;
constexpr std::size_t version = 346;
constexpr std::size_t true_peak = 416;
constexpr std::size_t coding_history = 602;
constexpr std::uint64_t not_stated = 0x7fff;
}  // namespace bext

/// The frame that one of the input becomes.
std::uint64_t moved(std::uint64_t frame, const WaveChange& change) {
  const auto most = static_cast<std::uint64_t>(to_ticks(longest_time, {1, change.old_sample_rate}));
  const Time time = to_time(static_cast<std::int64_t>(std::min(frame, most)), {1, change.old_sample_rate});
  return to_ticks(change.timeline(time), {1, change.new_sample_rate});
}

void move_frame(std::string& bytes, std::size_t at, const WaveChange& change) {
  const std::uint64_t frame = little_endian(bytes, at, 4);
  if (frame != UINT32_MAX)
    put_little_endian(bytes, at, 4, std::min<std::uint64_t>(moved(frame, change), UINT32_MAX));
}

/// Calls `edit` with the place of each of `count` records, from `first` on.
template <class Edit>
void for_records(const std::string& bytes, std::size_t first, std::size_t count, std::size_t size,
                 Edit edit) {
  for (std::size_t at = first; count-- > 0 && at + size <= bytes.size(); at += size) edit(at);
}

void move_markers(std::string& bytes, const WaveChange& change) {
  for_records(bytes, 4, little_endian(bytes, 0, 4), 24, [&](std::size_t at) {
    // A marker has its time twice, and many programs leave the first at 0.
    if (little_endian(bytes, at + 4, 4) != 0 || little_endian(bytes, at + 20, 4) == 0)
      move_frame(bytes, at + 4, change);
    move_frame(bytes, at + 20, change);
  });
}

/// A radio station's cart has eight timers, and those in use have a name.
void move_cart_timers(std::string& bytes, const WaveChange& change) {
  for_records(bytes, 684, 8, 8, [&](std::size_t at) {
    if (little_endian(bytes, at, 4) != 0) move_frame(bytes, at + 4, change);
  });
}

void move_loops(std::string& bytes, const WaveChange& change) {
  put_little_endian(bytes, 8, 4, std::lround(1e9 / change.new_sample_rate));
  for_records(bytes, 36, little_endian(bytes, 28, 4), 24, [&](std::size_t at) {
    move_frame(bytes, at + 8, change);
    move_frame(bytes, at + 12, change);
  });
}

void correct_broadcast_header(std::string& bytes, const WaveChange& change,
                              std::vector<std::string>& warnings) {
  bytes.resize(std::max(bytes.size(), bext::coding_history));
  put_little_endian(bytes, bext::time_reference, 8,
                    change.moved_start(little_endian(bytes, bext::time_reference, 8)));
  const std::uint64_t peak = little_endian(bytes, bext::true_peak, 2);
  if (little_endian(bytes, bext::version, 2) >= 2 && peak != bext::not_stated &&
      little_endian(bytes, bext::true_peak - 4, 8) != 0) {
    put_little_endian(bytes, bext::true_peak, 2, bext::not_stated);
    warnings.emplace_back(
        "the true peak in the bext chunk is cleared, and its loudness values are those of the old audio");
  }
  // Each step in a recording's life adds a line.
  bytes.resize(std::min(bytes.find('\0', bext::coding_history), bytes.size()));
  if (bytes.size() > bext::coding_history && !bytes.ends_with('\n')) bytes += "\r\n";
  bytes += print("A=PCM,F=%d,W=%d,T=tsm-conform\r\n", change.new_sample_rate, change.new_bits);
  bytes.resize((bytes.size() + 2) / 2 * 2);
}

/// Gives each element of this name the text that `edit` makes of its old one.
template <class Edit>
void edit_elements(std::string& xml, const std::string& name, Edit edit) {
  const std::string opening = '<' + name + '>';
  std::string result;
  std::size_t copied = 0;
  for (auto at = xml.find(opening); at != std::string::npos; at = xml.find(opening, copied)) {
    at += opening.size();
    const std::size_t end = std::min(xml.find('<', at), xml.size());
    result.append(xml, copied, at - copied).append(edit(xml.substr(at, end - at)));
    copied = end;
  }
  xml = result.append(xml, copied);
}

std::uint64_t whole_number(const std::string& text) {
  return static_cast<std::uint64_t>(
      std::clamp(parse_number(text).value_or(0), 0.0, static_cast<double>(UINT32_MAX)));
}

void correct_ixml(std::string& xml, const WaveChange& change, std::vector<std::string>& warnings) {
  const auto set = [&](const std::string& name, const std::string& text) {
    edit_elements(xml, name, [&](const std::string&) { return text; });
  };
  const auto value_of = [&](const std::string& name) {
    std::uint64_t value = 0;
    edit_elements(xml, name, [&](const std::string& text) { return value = whole_number(text), text; });
    return value;
  };
  for (const char* name : {"FILE_SAMPLE_RATE", "TIMESTAMP_SAMPLE_RATE"}) {
    if (change.new_sample_rate != change.old_sample_rate) set(name, std::to_string(change.new_sample_rate));
  }
  for (const auto& [low, high] :
       {std::pair{"TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO", "TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI"},
        std::pair{"BWF_TIME_REFERENCE_LOW", "BWF_TIME_REFERENCE_HIGH"}}) {
    const std::uint64_t old_start = value_of(high) << 32U | value_of(low);
    const std::uint64_t start = change.moved_start(old_start);
    if (start == old_start) continue;
    set(low, std::to_string(start & UINT32_MAX));
    set(high, std::to_string(start >> 32U));
  }
  set("AUDIO_BIT_DEPTH", std::to_string(change.new_bits));
  if (change.timeline.keeps_speed()) return;
  if (const auto rate = change.timeline.frame_rate) {
    const AVRational fraction = to_rational(*rate);
    for (const char* name : {"TIMECODE_RATE", "CURRENT_SPEED", "MASTER_SPEED"})
      set(name, print("%d/%d", fraction.num, fraction.den));
    set("TIMECODE_FLAG", "NDF");
  } else if (xml.find("<TIMECODE_RATE>") != std::string::npos) {
    warnings.emplace_back("the iXML chunk keeps its old frame rate");
  }
  if (xml.find("<SYNC_POINT>") != std::string::npos)
    warnings.emplace_back("the iXML chunk keeps the old times of its sync points");
  if (xml.find("<LOUDNESS>") != std::string::npos)
    warnings.emplace_back("the iXML chunk keeps the loudness values of the old audio");
}

/// A region is a marker with a length, which is kept apart from it among the labels.
void move_region_lengths(std::string& labels, std::string_view markers, const WaveChange& change) {
  std::map<std::uint64_t, std::uint64_t> starts;
  for (std::size_t at = 4; at + 24 <= markers.size(); at += 24)
    starts[little_endian(markers, at, 4)] = little_endian(markers, at + 20, 4);
  for (std::uint64_t at = 4; at + 16 <= labels.size();
       at += 8 + (little_endian(labels, at + 4, 4) + 1) / 2 * 2) {
    if (labels.substr(at, 4) != "ltxt") continue;
    const std::uint64_t start = starts[little_endian(labels, at + 8, 4)];
    put_little_endian(labels, at + 12, 4,
                      moved(start + little_endian(labels, at + 12, 4), change) - moved(start, change));
  }
}

std::vector<WaveChunk> chunks_to_carry(const std::string& path, Notes& notes) {
  PartReader file(path);
  std::vector<WaveChunk> chunks;
  if (file.bytes(8, 4) != "WAVE") return chunks;
  std::uint64_t room = std::uint64_t{most_chunk_megabytes} << 20U;
  for (const FilePart& part : file.chunks()) {
    const std::string id = file.bytes(part.begin - 8, 4);
    const bool readable = part.end <= file.whole().end &&
                          std::ranges::all_of(id, [](char letter) { return letter >= ' ' && letter <= '~'; });
    if (!readable) break;
    // The muxer writes these anew, and the rest of them are padding.
    if (listed(lower_case(trimmed(id)), "fmt data fact ds64 junk pad fllr filr") ||
        (id == "LIST" && file.bytes(part.begin, 4) == "INFO"))
      continue;
    if (part.end - part.begin > room) {
      notes.warn(print("the chunk %s is left out: a WAV file's chunks may have %zu MB in all",
                       in_quotes(id).c_str(), most_chunk_megabytes));
      continue;
    }
    room -= part.end - part.begin;
    chunks.push_back({id, file.content(part, SIZE_MAX)});
  }
  return chunks;
}

}  // namespace

bool correct_wave_chunk(WaveChunk& chunk, const WaveChange& change, std::vector<std::string>& warnings) {
  std::string& bytes = chunk.bytes;
  const std::string_view id = trimmed(chunk.id);
  const std::string name = "the chunk " + in_quotes(chunk.id);
  if (listed(id, "levl PEAK MD5 minf elm1 regn ovwf")) {
    warnings.push_back(name + " is left out: it describes the old samples");
    return false;
  }
  if (id == "bext") correct_broadcast_header(bytes, change, warnings);
  if (id == "iXML") correct_ixml(bytes, change, warnings);
  if (id == "cue") move_markers(bytes, change);
  if (id == "cart") move_cart_timers(bytes, change);
  if (id == "smpl") move_loops(bytes, change);
  for (std::size_t at = 0; id == "r64m" && at + 320 <= bytes.size(); at += 320)
    put_little_endian(bytes, at + 4, 8, moved(little_endian(bytes, at + 4, 8), change));
  if (listed(id, "axml bxml sxml _PMX acid plst qlty") && !change.timeline.keeps_speed()) {
    warnings.push_back(name + " is copied, so any times or tempo in it are those of the old audio");
  }
  return true;
}

std::uint64_t WaveChange::moved_start(std::uint64_t samples) const {
  if (samples > static_cast<std::uint64_t>(to_ticks(longest_time, {1, old_sample_rate}))) return samples;
  const auto count = static_cast<std::int64_t>(samples);
  const std::optional<Ratio>& from = timeline.input_frame_rate;
  const std::optional<Ratio>& to = timeline.frame_rate;
  if (!from || !to || *from == *to) return av_rescale(count, new_sample_rate, old_sample_rate);
  return Timecode::from_samples(count, old_sample_rate, *from, drop_frame)
      .relabelled(*from, *to)
      .samples(new_sample_rate, *to);
}

bool has_drop_frame_timecode(const std::string& path) {
  constexpr std::size_t longest_ixml = 1U << 20U;
  PartReader file(path);
  return std::ranges::any_of(with_id(file.chunks(), four_letters("iXML")), [&](const FilePart& chunk) {
    return file.content(chunk, longest_ixml).find("<TIMECODE_FLAG>DF<") != std::string::npos;
  });
}

void warn_of_lost_chunks(const std::string& input, const char* container, Notes& notes) {
  std::vector<std::string> lost;
  for (const WaveChunk& chunk : chunks_to_carry(input, notes)) {
    // These come along as tags and chapters.
    if (!listed(lower_case(trimmed(chunk.id)), "bext cue list id3")) lost.push_back(in_quotes(chunk.id));
  }
  if (lost.empty()) return;
  notes.warn(
      print("%s has no place for the WAV file's %s ", container, lost.size() == 1 ? "chunk" : "chunks") +
      in_words(lost));
}

std::vector<WaveChunk> corrected_wave_chunks(const std::string& input, const WaveChange& change,
                                             Notes& notes) {
  std::vector<WaveChunk> chunks = chunks_to_carry(input, notes);
  const auto markers = std::ranges::find(chunks, "cue ", &WaveChunk::id);
  for (WaveChunk& chunk : chunks) {
    if (chunk.id == "LIST" && chunk.bytes.starts_with("adtl") && markers != chunks.end())
      move_region_lengths(chunk.bytes, markers->bytes, change);
  }
  std::vector<WaveChunk> kept;
  for (WaveChunk& chunk : chunks) {
    if (correct_wave_chunk(chunk, change, notes.warnings)) kept.push_back(std::move(chunk));
  }
  return kept;
}

std::string coding_history_placeholder(std::span<const WaveChunk> chunks) {
  const auto header = std::ranges::find(chunks, "bext", &WaveChunk::id);
  return std::string(header == chunks.end() ? 0 : header->bytes.size() - bext::coding_history - 1, '.');
}

void write_wave_chunks(const std::string& path, std::fstream& out, std::span<const WaveChunk> chunks) {
  if (chunks.empty()) return;
  PartReader written(path);
  const auto put_number = [&](std::uint64_t position, std::size_t size, std::uint64_t number) {
    std::string bytes(size, '\0');
    put_little_endian(bytes, 0, size, number);
    out.seekp(static_cast<std::streamoff>(position)) << bytes;
  };
  const FileParts parts = written.chunks();
  if (const auto header = std::ranges::find(chunks, "bext", &WaveChunk::id); header != chunks.end()) {
    const FileParts room = with_id(parts, four_letters("bext"));
    if (room.empty() || room[0].end - room[0].begin < header->bytes.size())
      throw Failure("its bext chunk does not fit");
    out.seekp(static_cast<std::streamoff>(room[0].begin)) << header->bytes;
  }
  std::uint64_t end = written.whole().end;
  out.seekp(0, std::ios::end) << std::string(end % 2, '\0');
  end += end % 2;
  for (const WaveChunk& chunk : chunks) {
    if (chunk.id == "bext") continue;
    out << chunk.id;
    put_number(end + 4, 4, chunk.bytes.size());
    out << chunk.bytes << std::string(chunk.bytes.size() % 2, '\0');
    end += 8 + (chunk.bytes.size() + 1) / 2 * 2;
  }
  // RF64 has its sizes in a chunk that RIFF keeps as padding.
  constexpr std::uint64_t long_sizes = 20;
  if (written.bytes(0, 4) == "RIFF" && end - 8 >= UINT32_MAX) {
    const FilePart audio = with_id(parts, four_letters("data")).at(0);
    out.seekp(0) << "RF64\xff\xff\xff\xffWAVEds64";
    put_number(long_sizes + 8, 8, audio.end - audio.begin);
    put_number(audio.begin - 4, 4, UINT32_MAX);
  }
  const bool plain = written.bytes(0, 4) == "RIFF" && end - 8 < UINT32_MAX;
  put_number(plain ? 4 : long_sizes, plain ? 4 : 8, end - 8);
}

}  // namespace tsm::conform
