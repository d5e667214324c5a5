// The LADSPA side of the effects. Each has its controls first, then its inputs, its outputs and "latency".
#include <ladspa.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <deque>
#include <exception>
#include <limits>
#include <string>

#include "effects.h"

namespace tsm::ladspa {
namespace {

// "tsm" in ASCII: far above the registered plugin IDs, and within LADSPA's 24 bits.
constexpr unsigned long first_unique_id = 0x74736D;

class Instance {
 public:
  Instance(const EffectType& type, Format format)
      : controls_(type.controls),
        channels_(format.channels),
        effect_(type.make(format)),
        ports_(controls_.size() + 2 * channels_ + 1),
        values_(controls_.size()) {}

  void connect(unsigned long port, float* data) noexcept {
    if (port < ports_.size()) ports_[port] = data;
  }

  void activate() noexcept {
    effect_->reset();
    adjusted_ = false;
  }

  void run(std::size_t frames) noexcept {
    for (std::size_t i = 0; i < controls_.size(); ++i) {
      const float value = value_of(controls_[i], ports_[i]);
      adjusted_ = adjusted_ && value == values_[i];
      values_[i] = value;
    }
    if (!adjusted_) effect_->adjust(values_);
    adjusted_ = true;
    float* const* inputs = &ports_[controls_.size()];
    effect_->run(inputs, inputs + channels_, frames);
    if (ports_.back() != nullptr) *ports_.back() = static_cast<float>(effect_->delay());
  }

 private:
  // Hosts may pass values outside the range.
  static float value_of(const Control& control, const float* port) noexcept {
    if (port == nullptr || std::isnan(*port)) return control.initial;
    return std::clamp(*port, control.lowest, control.highest);
  }

  std::span<const Control> controls_;
  std::size_t channels_;
  std::unique_ptr<Effect> effect_;
  std::vector<float*> ports_;
  std::vector<float> values_;
  bool adjusted_ = false;
};

LADSPA_PortRangeHint hint_of(const Control& control) {
  LADSPA_PortRangeHintDescriptor initial = LADSPA_HINT_DEFAULT_MIDDLE;
  if (control.initial == 0) initial = LADSPA_HINT_DEFAULT_0;
  if (control.initial == 1) initial = LADSPA_HINT_DEFAULT_1;
  const int kind =
      control.toggled ? LADSPA_HINT_TOGGLED : LADSPA_HINT_BOUNDED_BELOW | LADSPA_HINT_BOUNDED_ABOVE;
  return {kind | initial, control.lowest, control.highest};
}

// Owns a descriptor and everything that it points to.
class Plugin {
 public:
  Plugin(const EffectType& type, int channels, unsigned long unique_id)
      : type_(type),
        channels_(channels),
        label_(std::string("tsm_") + type.label + (channels == 1 ? "_mono" : "_stereo")),
        name_(std::string("TSM ") + type.title + (channels == 1 ? " (mono)" : " (stereo)")) {
    for (const Control& control : type.controls) {
      add_port(control.name, LADSPA_PORT_CONTROL | LADSPA_PORT_INPUT, hint_of(control));
    }
    for (const char* name : channels == 1 ? Names{"Input"} : Names{"Input L", "Input R"}) {
      add_port(name, LADSPA_PORT_AUDIO | LADSPA_PORT_INPUT);
    }
    for (const char* name : channels == 1 ? Names{"Output"} : Names{"Output L", "Output R"}) {
      add_port(name, LADSPA_PORT_AUDIO | LADSPA_PORT_OUTPUT);
    }
    // Hosts know this port by its name. SoX wants a default even for an output.
    add_port("latency", LADSPA_PORT_CONTROL | LADSPA_PORT_OUTPUT, {LADSPA_HINT_DEFAULT_0, 0, 0});

    descriptor_.UniqueID = unique_id;
    descriptor_.Label = label_.c_str();
    descriptor_.Name = name_.c_str();
    descriptor_.Maker = "gst-tsm";
    descriptor_.Copyright = TSM_BINARY_LICENSE;
    descriptor_.PortCount = port_kinds_.size();
    descriptor_.PortDescriptors = port_kinds_.data();
    descriptor_.PortNames = port_names_.data();
    descriptor_.PortRangeHints = port_hints_.data();
    descriptor_.ImplementationData = this;
    descriptor_.instantiate = instantiate;
    descriptor_.connect_port = [](LADSPA_Handle handle, unsigned long port, LADSPA_Data* data) {
      static_cast<Instance*>(handle)->connect(port, data);
    };
    descriptor_.activate = [](LADSPA_Handle handle) { static_cast<Instance*>(handle)->activate(); };
    descriptor_.run = [](LADSPA_Handle handle, unsigned long frames) {
      static_cast<Instance*>(handle)->run(frames);
    };
    descriptor_.cleanup = [](LADSPA_Handle handle) { delete static_cast<Instance*>(handle); };
  }
  Plugin(const Plugin&) = delete;
  Plugin& operator=(const Plugin&) = delete;

  [[nodiscard]] const LADSPA_Descriptor* descriptor() const noexcept { return &descriptor_; }

 private:
  using Names = std::vector<const char*>;

  void add_port(const char* name, LADSPA_PortDescriptor kind, LADSPA_PortRangeHint hint = {}) {
    port_names_.push_back(name);
    port_kinds_.push_back(kind);
    port_hints_.push_back(hint);
  }

  static LADSPA_Handle instantiate(const LADSPA_Descriptor* descriptor, unsigned long sample_rate) noexcept {
    const auto& plugin = *static_cast<const Plugin*>(descriptor->ImplementationData);
    try {
      const auto rate =
          static_cast<int>(std::min<unsigned long>(sample_rate, std::numeric_limits<int>::max()));
      return new Instance(plugin.type_, {rate, plugin.channels_});
    } catch (const std::exception& error) {
      // LADSPA has no way to tell the host why.
      std::fprintf(stderr, "%s: %s\n", descriptor->Label, error.what());
      return nullptr;
    }
  }

  const EffectType& type_;
  int channels_;
  std::string label_;
  std::string name_;
  Names port_names_;
  std::vector<LADSPA_PortDescriptor> port_kinds_;
  std::vector<LADSPA_PortRangeHint> port_hints_;
  LADSPA_Descriptor descriptor_{};
};

std::deque<Plugin> make_plugins() {
  std::deque<Plugin> plugins;
  for (const EffectType& type : effect_types()) {
    for (const int channels : {1, 2}) plugins.emplace_back(type, channels, first_unique_id + plugins.size());
  }
  return plugins;
}

}  // namespace
}  // namespace tsm::ladspa

#ifdef _WIN32
#define PLUGIN_EXPORT __declspec(dllexport)
#else
#define PLUGIN_EXPORT __attribute__((visibility("default")))
#endif

extern "C" PLUGIN_EXPORT const LADSPA_Descriptor* ladspa_descriptor(unsigned long index) {
  try {
    static const std::deque<tsm::ladspa::Plugin> plugins = tsm::ladspa::make_plugins();
    return index < plugins.size() ? plugins[index].descriptor() : nullptr;
  } catch (const std::exception&) {
    return nullptr;
  }
}
