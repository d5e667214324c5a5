#include <array>
#include <chrono>

#include "audio/audio_element.h"
#include "audio/length_keeping_stream.h"
#include "elements/cleanup/output_property.h"
#include "plugin.h"
#include "tsm/declicker.h"

namespace tsm::gst {
namespace {

constexpr std::array kind_names{"click", "dropout", "clipping"};

struct DeclickProperties {
  double sensitivity = DeclickSettings().sensitivity;
  std::uint64_t max_gap = DeclickSettings().max_gap.count();
  bool declip = false;
  LimiterUse limiter = LimiterUse::automatic;
  CleanupOutput output = CleanupOutput::clean;
  bool post_messages = false;
  std::uint64_t repairs = 0;

  static Properties<DeclickProperties> describe() {
    const DeclickProperties initial;
    Properties<DeclickProperties> table;
    table.add(double_spec({"sensitivity", "Sensitivity",
                           "Higher finds fainter clicks, and may take a transient for one"},
                          0, 1, initial.sensitivity, Access::controllable),
              &DeclickProperties::sensitivity, Change::adjust);
    table.add(
        uint64_spec({"max-gap", "Longest gap", "The longest dropout to fill, in ns (0 = none)"}, 0,
                    std::chrono::nanoseconds(DeclickSettings::longest_max_gap).count(), initial.max_gap),
        &DeclickProperties::max_gap);
    table.add(bool_spec({"declip", "Declip", "Also restore clipped peaks"}, false),
              &DeclickProperties::declip);
    table.add(limiter_spec("GstTsmDeclickLimiter"), &DeclickProperties::limiter);
    table.add(output_spec("GstTsmDeclickOutput"), &DeclickProperties::output, Change::adjust);
    table.add(
        bool_spec({"post-messages", "Post messages", "Post a \"declick\" message for each repair"}, false),
        &DeclickProperties::post_messages, Change::adjust);
    table.add(uint64_spec({"repairs", "Repairs", "The number of repairs so far, counting each channel's"}, 0,
                          G_MAXUINT64, 0, Access::read_only),
              &DeclickProperties::repairs, Change::none);
    return table;
  }
};

class Declick final : public AudioElement<DeclickProperties, Declicker, LengthKeepingStream> {
 public:
  using AudioElement::AudioElement;

  void start() override {
    edit_settings([](DeclickProperties& properties) { properties.repairs = 0; });
  }

 private:
  std::unique_ptr<Declicker> make_processor(Format format) override {
    sample_rate_ = format.sample_rate;
    return std::make_unique<Declicker>(
        format, DeclickSettings{.max_gap = std::chrono::nanoseconds(settings().max_gap)});
  }

  bool adjust(Declicker& declicker) override {
    declicker.set_declipping(settings().declip);
    declicker.set_output_removed(settings().output == CleanupOutput::removed);
    return declicker.set_sensitivity(settings().sensitivity);
  }

  // Without declipping, a limiter would change samples around a repair that must stay as they were.
  [[nodiscard]] PeakControl peak_control() const override {
    return {settings().declip ? settings().limiter : LimiterUse::off};
  }

  void after_read(Declicker& declicker) override {
    const auto repairs = declicker.repairs();
    if (repairs.empty()) return;
    edit_settings([&](DeclickProperties& properties) { properties.repairs += repairs.size(); });
    if (!settings().post_messages) return;
    for (const Repair& repair : repairs) post(gst_message_new_element(object(), report_of(repair)));
  }

  [[nodiscard]] GstStructure* report_of(const Repair& repair) const {
    const GstClockTime duration = gst_util_uint64_scale_int_round(repair.frames, GST_SECOND, sample_rate_);
    // clang-format off
    return gst_structure_new("declick",
        "kind", G_TYPE_STRING, kind_names[static_cast<std::size_t>(repair.kind)],
        "channel", G_TYPE_INT, repair.channel,
        "timestamp", G_TYPE_UINT64, timestamp_of(repair.start_frame),
        "stream-time", G_TYPE_UINT64, stream_time_of(repair.start_frame),
        "duration", G_TYPE_UINT64, duration, nullptr);
    // clang-format on
  }

  int sample_rate_ = 1;
};

}  // namespace

bool register_declick(GstPlugin* plugin) {
  return register_element<Declick>(plugin,
                                   {"declick", "GstTsmDeclick", "Click remover", "Filter/Effect/Audio",
                                    "Repairs clicks, crackle, dropouts and clipping"});
}

}  // namespace tsm::gst
