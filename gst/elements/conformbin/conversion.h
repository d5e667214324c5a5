#pragma once

#include <mutex>
#include <optional>

#include "elements/conformbin/demuxer.h"
#include "elements/conformbin/muxer.h"

namespace tsm::gst::conformbin {

/// One run of the bin, from PAUSED to READY. It plans the branches from what the demuxer has found.
class Conversion {
 public:
  Conversion(GstElement* bin, GstPad* src_pad, Settings settings);

  /// False if the settings cannot work, which has been reported.
  bool start(GstElement* parsebin);
  /// Ends all waiting. Call it before the elements stop, and remove_elements() after.
  void stop() { context_.stop(); }
  void remove_elements();

  /// In the output's time, or invalid. For any thread.
  [[nodiscard]] GstClockTime duration() const;
  [[nodiscard]] GstClockTime position() const { return context_.backlog.position() - film_start; }

  [[nodiscard]] std::uint64_t time_saved() const;

 private:
  void plan();
  void find_source_rate();
  void build_branch(Input& input);
  void choose_leader(const std::vector<Input*>& inputs);
  [[nodiscard]] GstClockTime find_origin(const std::vector<Input*>& inputs) const;

  Context context_;
  GstPad* src_pad_;
  std::optional<Demuxer> demuxer_;
  std::optional<Muxer> muxer_;
  /// The end of the first branch, whose elements put the demuxer's answers on the new timeline.
  Owned<GstPad> query_pad_;
  /// A tsmstretch. With pause-tempo there is only one.
  Owned<GstElement> stretcher_;
  /// Guards these two, which any thread reads.
  mutable std::mutex query_mutex_;
};

}  // namespace tsm::gst::conformbin
