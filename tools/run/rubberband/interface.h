#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <vector>

namespace tsm::run {
class BlockStretcher;
class LiveShifter;
}  // namespace tsm::run

// The binary interface of Rubber Band 1.8 to 4, as programs built against it expect it. The names and the
// parameter types make the symbols. Each object is one pointer, in memory that the program provides.
namespace RubberBand {

class RubberBandStretcher {
 public:
  /// The program implements this, so the order of the functions is fixed.
  struct Logger {
    virtual void log(const char* text) = 0;
    virtual void log(const char* text, double) = 0;
    virtual void log(const char* text, double, double) = 0;
    virtual ~Logger() = default;
  };

  RubberBandStretcher(std::size_t rate, std::size_t channels, int options, double time_ratio, double pitch);
  RubberBandStretcher(std::size_t rate, std::size_t channels, std::shared_ptr<Logger> logger, int options,
                      double time_ratio, double pitch);
  ~RubberBandStretcher();

  // The stream.
  void study(const float* const* input, std::size_t frames, bool is_last);
  void process(const float* const* input, std::size_t frames, bool is_last);
  std::size_t retrieve(float* const* output, std::size_t frames) const;
  [[nodiscard]] int available() const;
  [[nodiscard]] std::size_t getSamplesRequired() const;
  void reset();

  // Settings.
  void setTimeRatio(double time_ratio);
  void setPitchScale(double pitch);
  void setFormantScale(double formants);
  void setFormantOption(int options);
  void setKeyFrameMap(const std::map<std::size_t, std::size_t>& key_frames);
  void setExpectedInputDuration(std::size_t frames);
  void setMaxProcessSize(std::size_t frames);
  [[nodiscard]] double getTimeRatio() const;
  [[nodiscard]] double getPitchScale() const;
  [[nodiscard]] double getFormantScale() const;
  [[nodiscard]] std::size_t getChannelCount() const;
  [[nodiscard]] int getEngineVersion() const;
  [[nodiscard]] std::size_t getProcessSizeLimit() const;

  // The output is aligned with the input, so all three are 0.
  [[nodiscard]] std::size_t getLatency() const;
  [[nodiscard]] std::size_t getStartDelay() const;
  [[nodiscard]] std::size_t getPreferredStartPad() const;

  // These tune or inspect Rubber Band's own algorithm. They do nothing, and return 0 or an empty list.
  void setTransientsOption(int);
  void setDetectorOption(int);
  void setPhaseOption(int);
  void setPitchOption(int);
  void setFrequencyCutoff(int, float);
  void calculateStretch();
  void setDebugLevel(int);
  static void setDefaultDebugLevel(int);
  [[nodiscard]] float getFrequencyCutoff(int) const;
  [[nodiscard]] std::size_t getInputIncrement() const;
  [[nodiscard]] std::vector<int> getOutputIncrements() const;
  [[nodiscard]] std::vector<int> getExactTimePoints() const;
  [[nodiscard]] std::vector<float> getPhaseResetCurve() const;

 private:
  std::unique_ptr<tsm::run::BlockStretcher> stretcher_;
};

class RubberBandLiveShifter {
 public:
  struct Logger : RubberBandStretcher::Logger {};

  RubberBandLiveShifter(std::size_t rate, std::size_t channels, int options);
  RubberBandLiveShifter(std::size_t rate, std::size_t channels, std::shared_ptr<Logger> logger, int options);
  ~RubberBandLiveShifter();

  void shift(const float* const* input, float* const* output);
  void reset();
  [[nodiscard]] std::size_t getBlockSize() const;
  [[nodiscard]] std::size_t getStartDelay() const;

  void setPitchScale(double pitch);
  void setFormantScale(double formants);
  void setFormantOption(int options);
  [[nodiscard]] double getPitchScale() const;
  [[nodiscard]] double getFormantScale() const;
  [[nodiscard]] std::size_t getChannelCount() const;

  // These do nothing.
  void setDebugLevel(int);
  static void setDefaultDebugLevel(int);

 private:
  std::unique_ptr<tsm::run::LiveShifter> shifter_;
};

static_assert(sizeof(RubberBandStretcher) == sizeof(void*) && sizeof(RubberBandLiveShifter) == sizeof(void*));

}  // namespace RubberBand
