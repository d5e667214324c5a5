#pragma once

#include "common/report.h"
#include "output/output.h"

namespace tsm::conform {

/// What happens to the audio of a WAV file.
struct WaveChange {
  const Timeline& timeline;
  int old_sample_rate;
  int new_sample_rate;
  int new_bits;
};

struct WaveChunk {
  std::string id;
  std::string bytes;
};

/// Makes a chunk true of the changed audio. Returns false if it is better left out. Adds to `notes` what the
/// user should know.
bool correct_wave_chunk(WaveChunk& chunk, const WaveChange& change, std::vector<std::string>& notes);

/// Carries over what a WAV file has beside its audio and its plain tags, which FFmpeg's writer cannot:
/// the Broadcast WAV header (EBU Tech 3285), markers, loops, iXML and any other chunk.
class WaveChunks {
 public:
  /// Takes the chunks of `input`, if it is a WAV file, and warns of those that `output` will not have.
  WaveChunks(const std::string& input, const WaveChange& change, Output& output, Report& report);

  /// After the muxer has finished.
  void add_to(const StagedFile& file) const;

 private:
  std::optional<WaveChunk> broadcast_header_;
  std::vector<WaveChunk> others_;
};

}  // namespace tsm::conform
