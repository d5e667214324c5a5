// The library without GStreamer: changes the speed of raw 32-bit float samples in a pipe.
//
//   sox in.flac -t f32 -r 48000 -c 2 - | stretch-raw 1.25 48000 2 | sox -t f32 -r 48000 -c 2 - out.flac
#include <tsm/stretcher.h>

#include <cstdio>
#include <cstdlib>
#include <exception>
#include <span>
#include <stdexcept>
#include <vector>

namespace {

constexpr std::size_t block_frames = 4096;

void stretch(double tempo, tsm::Format format) {
  tsm::StretchSettings settings;
  settings.tempo = tsm::Ratio(tempo);
  tsm::Stretcher stretcher(format, settings);

  const std::size_t channels = format.channels;
  std::vector<float> input(block_frames * channels);
  std::vector<float> output(block_frames * channels);
  const auto write_what_is_ready = [&] {
    while (const std::size_t frames = stretcher.read(output)) {
      if (std::fwrite(output.data(), sizeof(float) * channels, frames, stdout) != frames) {
        throw std::runtime_error("cannot write the output");
      }
    }
  };

  while (const std::size_t frames = std::fread(input.data(), sizeof(float) * channels, block_frames, stdin)) {
    // write() takes what fits, and reading makes room for the rest.
    for (auto rest = std::span(input).first(frames * channels); !rest.empty();) {
      rest = rest.subspan(stretcher.write(rest) * channels);
      write_what_is_ready();
    }
  }
  stretcher.finish();
  write_what_is_ready();
  if (std::ferror(stdin) != 0) throw std::runtime_error("cannot read the input");
  if (std::fflush(stdout) != 0) throw std::runtime_error("cannot write the output");
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 4) {
    std::fputs("usage: stretch-raw TEMPO SAMPLE_RATE CHANNELS < input.f32 > output.f32\n", stderr);
    return 2;
  }
  try {
    stretch(std::atof(argv[1]), {std::atoi(argv[2]), std::atoi(argv[3])});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "stretch-raw: %s\n", error.what());
    return 1;
  }
}
