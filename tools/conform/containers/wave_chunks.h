#pragma once

#include <fstream>

#include "common/notes.h"
#include "containers/file_header.h"

/// What a WAV file has beside its audio and its plain tags, which FFmpeg's muxer cannot write: the Broadcast
/// WAV header (EBU Tech 3285), markers, loops, iXML and any other chunk.
namespace tsm::conform {

/// What happens to the audio of a file.
struct WaveChange {
  const Timeline& timeline;
  int old_sample_rate;
  int new_sample_rate;
  int new_bits;
  /// Whether the input's timecode drops frame numbers.
  bool drop_frame = false;
  /// If the input has a timecode track: its start in the output, in samples since midnight.
  std::optional<std::int64_t> video_start{};

  /// Turns a start in samples since midnight into the one that has the same timecode label at the new rates.
  [[nodiscard]] std::uint64_t moved_start(std::uint64_t samples) const;
};

/// Whether the iXML chunk of a WAV file says that its timecode drops frame numbers.
bool has_drop_frame_timecode(const std::string& path);

/// Makes a chunk true of the changed audio. Returns false if it is better left out. Adds to `warnings` what
/// the user should know.
bool correct_wave_chunk(WaveChunk& chunk, const WaveChange& change, std::vector<std::string>& warnings);
/// The chunks of `input`, if it is a WAV file, for an output that is one too.
std::vector<WaveChunk> corrected_wave_chunks(const std::string& input, const WaveChange& change,
                                             Notes& notes);
/// For an output of another kind.
void warn_of_lost_chunks(const std::string& input, const char* container, Notes& notes);

/// Some programs look for the Broadcast WAV header only before the audio. Given this as its coding history,
/// the muxer leaves the right room there. Empty if there is no such header.
std::string coding_history_placeholder(std::span<const WaveChunk> chunks);
/// Puts the chunks into the file at `path`, which the muxer has finished and `out` is open on.
void write_wave_chunks(const std::string& path, std::fstream& out, std::span<const WaveChunk> chunks);

}  // namespace tsm::conform
