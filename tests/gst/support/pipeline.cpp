#include "pipeline.h"

#include <stdexcept>

namespace tsm::testing {
namespace {

Owned<GstElement> parsed(const std::string& description) {
  start_gstreamer();
  GError* error = nullptr;
  GstElement* made = gst_parse_launch(description.c_str(), &error);
  auto pipeline = own(made != nullptr ? GST_ELEMENT(gst_object_ref_sink(made)) : nullptr);
  if (error != nullptr) throw std::invalid_argument(own(error)->message);
  return pipeline;
}

}  // namespace

Pipeline::Pipeline(const std::string& description)
    : pipeline_(parsed(description)), bus(own(gst_element_get_bus(get()))) {
  if (const auto sink = element("out")) record(sink.get());
}

Pipeline::~Pipeline() { gst_element_set_state(get(), GST_STATE_NULL); }

Owned<GstElement> Pipeline::element(const char* name) const {
  return own(gst_bin_get_by_name(GST_BIN(get()), name));
}

void Pipeline::set(const char* element_name, const char* property, const std::string& value) const {
  gst_util_set_object_arg(G_OBJECT(element(element_name).get()), property, value.c_str());
}

void Pipeline::record(GstElement* sink) {
  output.attach(own(gst_element_get_static_pad(sink, "sink")).get());
}

bool Pipeline::settle() {
  const GstStateChangeReturn result = gst_element_get_state(get(), nullptr, nullptr, 60 * GST_SECOND);
  return result == GST_STATE_CHANGE_SUCCESS || result == GST_STATE_CHANGE_NO_PREROLL;
}

bool Pipeline::has_probes_at(const char* name) const {
  const auto pad = own(gst_element_get_static_pad(element(name).get(), "sink"));
  const auto has_probes = [](GstPad* one) {
    const gst::ObjectLock lock(one);
    return one->num_probes > 0;
  };
  const auto peer = gst::peer_of(pad.get());
  return has_probes(pad.get()) || (peer && has_probes(peer.get()));
}

std::shared_future<void> Pipeline::relink_after(const char* name, std::function<void()> change) const {
  struct Job {
    std::packaged_task<void()> task;
    std::atomic<bool> has_started = false;
  };
  auto* job = new Job{std::packaged_task<void()>(std::move(change))};
  auto done = job->task.get_future().share();
  // Relinking makes the pad idle again, which calls the probe once more.
  const auto run = [](GstPad* /*pad*/, GstPadProbeInfo* /*info*/, gpointer data) {
    if (auto& its = *static_cast<Job*>(data); !its.has_started.exchange(true)) its.task();
    return GST_PAD_PROBE_REMOVE;
  };
  gst_pad_add_probe(own(gst_element_get_static_pad(element(name).get(), "src")).get(),
                    GST_PAD_PROBE_TYPE_IDLE, run, job, [](gpointer data) { delete static_cast<Job*>(data); });
  return done;
}

bool Pipeline::set_state(GstState state) {
  return gst_element_set_state(get(), state) != GST_STATE_CHANGE_FAILURE && settle();
}

bool Pipeline::seek(double position, double rate, int flags, double stop) {
  return gst_element_seek(get(), rate, GST_FORMAT_TIME, static_cast<GstSeekFlags>(flags), GST_SEEK_TYPE_SET,
                          static_cast<gint64>(seconds(position)), GST_SEEK_TYPE_SET,
                          static_cast<gint64>(seconds(stop))) &&
         settle();
}

std::string Pipeline::run() {
  gst_element_set_state(get(), GST_STATE_PLAYING);
  return bus.wait_for(GST_MESSAGE_EOS) != nullptr ? bus.error() : "the pipeline hangs";
}

double Pipeline::position() const {
  gint64 time = 0;
  return gst_element_query_position(get(), GST_FORMAT_TIME, &time) ? in_seconds(time) : -1;
}

double Pipeline::duration() const {
  gint64 time = 0;
  return gst_element_query_duration(get(), GST_FORMAT_TIME, &time) ? in_seconds(time) : -1;
}

void write_audio(const std::string& path, const std::string& encoder, const Samples& samples, int rate,
                 int channels) {
  const ScratchFolder folder;
  const std::string raw(reinterpret_cast<const char*>(samples.data()), samples.size() * sizeof(float));
  Pipeline pipeline("filesrc name=from ! rawaudioparse pcm-format=" +
                    std::string(G_BYTE_ORDER == G_LITTLE_ENDIAN ? "f32le" : "f32be") +
                    " sample-rate=" + std::to_string(rate) + " num-channels=" + std::to_string(channels) +
                    " ! audioconvert dithering=none ! " + encoder + " ! filesink name=to");
  pipeline.set("from", "location", folder.write("sound.raw", raw));
  pipeline.set("to", "location", path);
  if (const std::string error = pipeline.run(); !error.empty()) throw std::runtime_error(error);
}

}  // namespace tsm::testing
