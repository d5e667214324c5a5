#pragma once

#include <mutex>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "elements/conformbin/backlog.h"
#include "elements/conformbin/settings.h"

namespace tsm::gst::conformbin {

/// A reason to end the conversion, as it is to appear on the bus.
struct Failure : std::runtime_error {
  Failure(GstCoreError error, const std::string& text)
      : runtime_error(text), domain(GST_CORE_ERROR), code(error) {}
  Failure(GstLibraryError error, const std::string& text)
      : runtime_error(text), domain(GST_LIBRARY_ERROR), code(error) {}
  Failure(GstStreamError error, const std::string& text)
      : runtime_error(text), domain(GST_STREAM_ERROR), code(error) {}
  GQuark domain;
  int code;
};

/// Formats as printf does.
std::string print(const char* format, ...) G_GNUC_PRINTF(1, 2);

/// What the parts of one conversion share: the bin that they build in and report through, the settings, and
/// the queues.
class Context {
 public:
  Context(GstElement* bin, Settings initial) : settings(std::move(initial)), bin_(bin) {}

  Settings settings;
  Backlog backlog;

  [[nodiscard]] GstElement* bin() const { return bin_; }

  void warn(const std::string& text, GstStreamError code = GST_STREAM_ERROR_FORMAT) const;
  /// Posts the error and stops the queues, unless they have stopped already.
  void fail(const Failure& failure);
  /// For GStreamer's callbacks, which no exception may leave. False if `work` has failed.
  template <class Work>
  bool guard(const Work& work) {
    try {
      work();
      return true;
    } catch (const Failure& failure) {
      fail(failure);
    } catch (const std::exception& error) {
      fail({GST_LIBRARY_ERROR_FAILED, error.what()});
    }
    return false;
  }

  /// Streaming threads add elements and start tasks, while the application may be shutting the bin down. Such
  /// `work` goes through here: it is guarded, and either done before stop() returns or not at all.
  template <class Work>
  void build(const Work& work) {
    const std::lock_guard lock(building_);
    if (!backlog.stopped()) guard(work);
  }
  void stop();

  /// These make an element, and post GStreamer's message for a missing plugin before they throw.
  [[nodiscard]] Owned<GstElement> make(const std::string& factory) const;
  /// `property` names the description in errors.
  [[nodiscard]] Owned<GstElement> parse(const char* property, const std::string& description) const;
  [[noreturn]] void report_missing(const std::string& factory) const;

  /// Takes the element into the bin for the rest of the conversion, in the bin's state.
  GstElement* add(Owned<GstElement> element);
  /// Adds the element, links it to `end`, and returns its source pad.
  GstPad* append(GstPad* end, Owned<GstElement> element);
  /// Adds and links elements by their factories' names.
  GstPad* append(GstPad* end, std::initializer_list<const char*> factories);
  static void link(GstPad* source, GstPad* sink);
  /// Takes all that add() added out of the bin, once no data flows.
  void remove_elements();

 private:
  GstElement* bin_;
  std::mutex building_;
  std::vector<Owned<GstElement>> elements_;
};

/// Whether the running GStreamer is older than 1.`minor`.
bool gstreamer_is_before(guint minor);

/// The element of the highest rank that takes the caps, or null.
Owned<GstElement> make_decoder(const GstCaps* caps);
Owned<GstElement> make_parser(const GstCaps* caps);
/// Null if it is not installed.
Owned<GstElement> make_if_installed(const std::string& factory);
/// The caps that an unlinked element can have on its pad "sink" or "src".
Owned<GstCaps> caps_of_pad(GstElement* element, const char* pad);

}  // namespace tsm::gst::conformbin
