#pragma once

#include <mutex>
#include <optional>
#include <string>

#include "observers/ring.hpp"
#include "observers/time.hpp"
#include "pipeline/io/media/gstreamer.hpp"

namespace nadir::pipeline {

/// One life of a GStreamer source with our appsink behind it.
class CameraPipeline {
 public:
  struct Delivery {
    GstPointer<GstSample> sample;
    Time stamp{};  ///< the source's, on the monotonic clock unless the source is mistaken
    Time arrival{};
    std::uint64_t skipped = 0;  ///< older frames that the appsink gave up
  };

  /// Opens no device yet. Throws InputError if the description is malformed or names a missing element.
  explicit CameraPipeline(const std::string& source);
  CameraPipeline(const CameraPipeline&) = delete;
  CameraPipeline(CameraPipeline&&) = delete;
  CameraPipeline& operator=(const CameraPipeline&) = delete;
  CameraPipeline& operator=(CameraPipeline&&) = delete;
  ~CameraPipeline();

  // These throw std::runtime_error with the pipeline's complaint, also at the end of the stream.
  void play();
  std::optional<Delivery> pull(Time patience);

 private:
  struct Arrival {
    const GstBuffer* buffer = nullptr;
    Time time{};
    std::uint64_t number = 0;
  };

  static GstPadProbeReturn watch_sink(GstPad* pad, GstPadProbeInfo* info, gpointer self);
  void check_bus() const;
  Arrival arrival_of(const GstBuffer* buffer);

  GstPointer<GstElement> pipeline_;
  GstPointer<GstElement> sink_;
  GstPointer<GstBus> bus_;
  bool is_live_ = true;
  std::uint64_t last_number_ = 0;
  std::mutex mutex_;
  Ring<Arrival> arrivals_{16};
};

}  // namespace nadir::pipeline
