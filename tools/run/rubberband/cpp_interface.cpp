#include <cstdio>

#include "block_stretcher.h"
#include "interface.h"
#include "live_shifter.h"

namespace RubberBand {
namespace {

using tsm::run::BlockStretcher;
using tsm::run::LiveShifter;
using tsm::run::Request;
namespace option = tsm::run::option;

tsm::run::Warn warn_through(std::shared_ptr<RubberBandStretcher::Logger> logger) {
  if (logger) return [logger = std::move(logger)](const char* text) { logger->log(text); };
  return [](const char* text) { std::fprintf(stderr, "tsm-run: %s\n", text); };
}

template <class Worker, class Value>
void change(Worker& worker, Value Request::*field, Value value) {
  Request request = worker.request();
  request.*field = value;
  worker.change(request);
}

template <class Worker>
void change_formant_option(Worker& worker, int options) {
  const int others = worker.request().options & ~option::preserve_formants;
  change(worker, &Request::options, others | (options & option::preserve_formants));
}

}  // namespace

RubberBandStretcher::RubberBandStretcher(std::size_t rate, std::size_t channels, int options,
                                         double time_ratio, double pitch)
    : RubberBandStretcher(rate, channels, nullptr, options, time_ratio, pitch) {}
RubberBandStretcher::RubberBandStretcher(std::size_t rate, std::size_t channels,
                                         std::shared_ptr<Logger> logger, int options, double time_ratio,
                                         double pitch)
    : stretcher_(std::make_unique<BlockStretcher>(Request{rate, channels, options, time_ratio, pitch},
                                                  warn_through(std::move(logger)))) {}
RubberBandStretcher::~RubberBandStretcher() = default;

void RubberBandStretcher::study(const float* const* /*input*/, std::size_t frames, bool /*is_last*/) {
  stretcher_->study(frames);
}
void RubberBandStretcher::process(const float* const* input, std::size_t frames, bool is_last) {
  stretcher_->process(input, frames, is_last);
}
std::size_t RubberBandStretcher::retrieve(float* const* output, std::size_t frames) const {
  return stretcher_->retrieve(output, frames);
}
int RubberBandStretcher::available() const { return stretcher_->available(); }
std::size_t RubberBandStretcher::getSamplesRequired() const { return stretcher_->frames_required(); }
void RubberBandStretcher::reset() { stretcher_->reset(); }

void RubberBandStretcher::setTimeRatio(double time_ratio) {
  change(*stretcher_, &Request::time_ratio, time_ratio);
}
void RubberBandStretcher::setPitchScale(double pitch) { change(*stretcher_, &Request::pitch, pitch); }
void RubberBandStretcher::setFormantScale(double formants) {
  change(*stretcher_, &Request::formants, formants);
}
void RubberBandStretcher::setFormantOption(int options) { change_formant_option(*stretcher_, options); }
void RubberBandStretcher::setKeyFrameMap(const std::map<std::size_t, std::size_t>& key_frames) {
  stretcher_->set_key_frames(key_frames);
}
void RubberBandStretcher::setExpectedInputDuration(std::size_t frames) { stretcher_->expect_input(frames); }
void RubberBandStretcher::setMaxProcessSize(std::size_t frames) { stretcher_->expect_blocks_of(frames); }
double RubberBandStretcher::getTimeRatio() const { return stretcher_->request().time_ratio; }
double RubberBandStretcher::getPitchScale() const { return stretcher_->request().pitch; }
double RubberBandStretcher::getFormantScale() const { return stretcher_->request().formants; }
std::size_t RubberBandStretcher::getChannelCount() const { return stretcher_->request().channels; }
int RubberBandStretcher::getEngineVersion() const {
  return stretcher_->request().has(option::finer_engine) ? 3 : 2;
}
std::size_t RubberBandStretcher::getProcessSizeLimit() const { return BlockStretcher::largest_block; }

std::size_t RubberBandStretcher::getLatency() const { return 0; }
std::size_t RubberBandStretcher::getStartDelay() const { return 0; }
std::size_t RubberBandStretcher::getPreferredStartPad() const { return 0; }

void RubberBandStretcher::setTransientsOption(int) {}
void RubberBandStretcher::setDetectorOption(int) {}
void RubberBandStretcher::setPhaseOption(int) {}
void RubberBandStretcher::setPitchOption(int) {}
void RubberBandStretcher::setFrequencyCutoff(int, float) {}
void RubberBandStretcher::calculateStretch() {}
void RubberBandStretcher::setDebugLevel(int) {}
void RubberBandStretcher::setDefaultDebugLevel(int) {}
float RubberBandStretcher::getFrequencyCutoff(int) const { return 0; }
std::size_t RubberBandStretcher::getInputIncrement() const { return 0; }
std::vector<int> RubberBandStretcher::getOutputIncrements() const { return {}; }
std::vector<int> RubberBandStretcher::getExactTimePoints() const { return {}; }
std::vector<float> RubberBandStretcher::getPhaseResetCurve() const { return {}; }

RubberBandLiveShifter::RubberBandLiveShifter(std::size_t rate, std::size_t channels, int options)
    : RubberBandLiveShifter(rate, channels, nullptr, options) {}
RubberBandLiveShifter::RubberBandLiveShifter(std::size_t rate, std::size_t channels,
                                             std::shared_ptr<Logger> logger, int options)
    : shifter_(
          std::make_unique<LiveShifter>(Request{rate, channels, options}, warn_through(std::move(logger)))) {}
RubberBandLiveShifter::~RubberBandLiveShifter() = default;

void RubberBandLiveShifter::shift(const float* const* input, float* const* output) {
  shifter_->shift(input, output);
}
void RubberBandLiveShifter::reset() { shifter_->reset(); }
std::size_t RubberBandLiveShifter::getBlockSize() const { return LiveShifter::block_frames; }
std::size_t RubberBandLiveShifter::getStartDelay() const { return shifter_->delay(); }

void RubberBandLiveShifter::setPitchScale(double pitch) { change(*shifter_, &Request::pitch, pitch); }
void RubberBandLiveShifter::setFormantScale(double formants) {
  change(*shifter_, &Request::formants, formants);
}
void RubberBandLiveShifter::setFormantOption(int options) { change_formant_option(*shifter_, options); }
double RubberBandLiveShifter::getPitchScale() const { return shifter_->request().pitch; }
double RubberBandLiveShifter::getFormantScale() const { return shifter_->request().formants; }
std::size_t RubberBandLiveShifter::getChannelCount() const { return shifter_->request().channels; }

void RubberBandLiveShifter::setDebugLevel(int) {}
void RubberBandLiveShifter::setDefaultDebugLevel(int) {}

}  // namespace RubberBand
