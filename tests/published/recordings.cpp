#include "recordings.h"

#include <gst/gst.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <memory>
#include <set>
#include <stdexcept>
#include <string>

#include "support/measures.h"

namespace tsm::testing {
namespace {

namespace fs = std::filesystem;

// Dorran's excerpts of music are this long.
constexpr int clip_seconds = 10;

using Element = std::unique_ptr<GstElement, decltype(&gst_object_unref)>;

// Empty if the file holds no audio.
Samples decode(const fs::path& file, int rate) {
  gst_init(nullptr, nullptr);
  const std::string description =
      "filesrc name=file ! decodebin ! audioconvert ! audioresample ! audio/x-raw,channels=1,rate=" +
      std::to_string(rate) + (G_BYTE_ORDER == G_LITTLE_ENDIAN ? ",format=F32LE" : ",format=F32BE") +
      " ! appsink name=sink sync=false max-buffers=16";
  const Element pipeline(
      gst_parse_launch_full(description.c_str(), nullptr, GST_PARSE_FLAG_FATAL_ERRORS, nullptr),
      gst_object_unref);
  if (!pipeline) throw std::runtime_error("GStreamer's base plugins are needed to read recordings");
  const Element source(gst_bin_get_by_name(GST_BIN(pipeline.get()), "file"), gst_object_unref);
  const Element sink(gst_bin_get_by_name(GST_BIN(pipeline.get()), "sink"), gst_object_unref);
  g_object_set(source.get(), "location", file.c_str(), nullptr);
  gst_element_set_state(pipeline.get(), GST_STATE_PLAYING);

  Samples samples;
  const bool playing =
      gst_element_get_state(pipeline.get(), nullptr, nullptr, 10 * GST_SECOND) == GST_STATE_CHANGE_SUCCESS;
  while (playing && std::ssize(samples) < clip_seconds * rate) {
    GstSample* sample = nullptr;
    g_signal_emit_by_name(sink.get(), "try-pull-sample", static_cast<GstClockTime>(10 * GST_SECOND), &sample);
    if (sample == nullptr) break;
    GstBuffer* buffer = gst_sample_get_buffer(sample);
    const std::size_t first = samples.size();
    samples.resize(first + gst_buffer_get_size(buffer) / sizeof(float));
    gst_buffer_extract(buffer, 0, samples.data() + first, (samples.size() - first) * sizeof(float));
    gst_sample_unref(sample);
  }
  gst_element_set_state(pipeline.get(), GST_STATE_NULL);
  samples.resize(std::min<std::size_t>(samples.size(), clip_seconds * rate));
  return samples;
}

Clips decode_folder(fs::path folder, std::initializer_list<const char*> subfolders, int rate) {
  const auto* const found =
      std::ranges::find_if(subfolders, [&](const char* name) { return fs::is_directory(folder / name); });
  if (found != subfolders.end()) folder /= *found;
  Clips clips;
  for (const fs::path& file : std::set<fs::path>(fs::directory_iterator(folder), {})) {
    if (!fs::is_regular_file(file)) continue;
    const Samples clip = decode(file, rate);
    if (std::ssize(clip) >= rate && all_finite(clip) && peak(clip) > 0) {
      clips.push_back(scaled(clip, static_cast<float>(0.5 / peak(clip))));
    } else if (static std::set<fs::path> reported; reported.insert(file).second) {
      std::fprintf(stderr, "left out %s: it does not hold a second of audio\n", file.c_str());
    }
  }
  if (clips.empty()) throw std::runtime_error("there are no recordings in " + folder.string());
  return clips;
}

// Phrases on three pitches, with a hiss and a pause after each.
Samples generated_speech(int rate) {
  Samples speech;
  for (const double pitch : {105.0, 190.0, 135.0}) {
    for (const Samples& part :
         {voice(pitch, 2.0 / 3, rate), noise(0.08, rate, static_cast<unsigned>(pitch), 0.01F),
          noise(0.05, rate, 1, 0)}) {
      speech.insert(speech.end(), part.begin(), part.end());
    }
  }
  return mixed(speech, noise(3, rate, 1, 2e-4F));
}

// Triads of tones with harmonics, each begun by a hit.
Samples generated_music(int rate) {
  Samples music;
  for (const int root : {0, 5, -2}) {
    Samples bar = hits({0}, 0.6, rate, 2);
    for (const int step : {0, 16, 19}) {
      for (int harmonic = 1; harmonic <= 8; ++harmonic) {
        bar = mixed(bar, tone(110 * std::exp2((root + step) / 12.0) * harmonic, 0.6, rate,
                              0.08F / static_cast<float>(harmonic)));
      }
    }
    music.insert(music.end(), bar.begin(), bar.end());
  }
  return mixed(music, noise(2, rate, 3, 0.002F));
}

}  // namespace

Recordings::Recordings(std::optional<fs::path> folder) : folder_(std::move(folder)) {
  if (folder_ && !fs::is_directory(*folder_))
    throw std::runtime_error(folder_->string() + " is not a folder");
}

Clips Recordings::speech(int rate) const {
  return folder_ ? decode_folder(*folder_, {"speech"}, rate) : Clips{generated_speech(rate)};
}

Clips Recordings::music(int rate) const {
  return folder_ ? decode_folder(*folder_, {"music", "mix"}, rate) : Clips{generated_music(rate)};
}

}  // namespace tsm::testing
