#include "pipeline/live/camera/camera_pipeline.hpp"

#include <fmt/core.h>
#include <gst/app/gstappsink.h>
#include <gst/video/video.h>

#include "nadir/types.hpp"
#include "pipeline/live/clock.hpp"

namespace nadir::pipeline {
namespace {

/// In the order of preference: first what needs no conversion.
constexpr auto kAcceptedCaps =
    "video/x-raw,format={GRAY8,NV12,I420,NV21,YV12,Y42B,Y444};video/x-raw;image/jpeg;"
    "video/x-bayer,format={bggr,gbrg,grbg,rggb};video/x-raw(memory:NVMM),format=NV12";

}  // namespace

CameraPipeline::CameraPipeline(const std::string& source) {
  start_gstreamer();
  const std::string description = fmt::format(
      "{} ! appsink name=nadir max-buffers=2 drop=true sync=false enable-last-sample=false caps=\"{}\"",
      source, kAcceptedCaps);
  GError* error = nullptr;
  GstElement* parsed =
      gst_parse_launch_full(description.c_str(), nullptr, GST_PARSE_FLAG_FATAL_ERRORS, &error);
  const GstPointer<GError> complaint(error);
  if (parsed != nullptr) pipeline_.reset(GST_ELEMENT(gst_object_ref_sink(parsed)));
  if (complaint || !GST_IS_PIPELINE(pipeline_.get())) {
    throw InputError(fmt::format(
        "the camera's description: {}. Expected csi://N, v4l2://PATH, rtsp://URL, or GStreamer elements that "
        "give raw video or JPEG and end without a sink",
        complaint ? complaint->message : "it is no pipeline"));
  }
  sink_.reset(gst_bin_get_by_name(GST_BIN(pipeline_.get()), "nadir"));
  if (!GST_IS_APP_SINK(sink_.get()))
    throw InputError("the camera's description has an unclosed quote, or uses the name nadir");
  bus_.reset(gst_element_get_bus(pipeline_.get()));

  // An element may offer a clock of its own, and the IMU's stamps are on the system's.
  const GstPointer<GstClock> clock(gst_system_clock_obtain());
  gst_pipeline_use_clock(GST_PIPELINE(pipeline_.get()), clock.get());
  const GstPointer<GstPad> pad(gst_element_get_static_pad(sink_.get(), "sink"));
  for (const GstPadProbeType type : {GST_PAD_PROBE_TYPE_BUFFER, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM})
    gst_pad_add_probe(pad.get(), type, watch_sink, this, nullptr);
}

CameraPipeline::~CameraPipeline() { gst_element_set_state(pipeline_.get(), GST_STATE_NULL); }

GstPadProbeReturn CameraPipeline::watch_sink(GstPad* /*pad*/, GstPadProbeInfo* info, gpointer self) {
  if (GST_IS_BUFFER(info->data)) {
    auto& pipeline = *static_cast<CameraPipeline*>(self);
    const std::scoped_lock lock(pipeline.mutex_);
    Ring<Arrival>& arrivals = pipeline.arrivals_;
    arrivals.push({gst_pad_probe_info_get_buffer(info), monotonic_now(),
                   arrivals.empty() ? 1 : arrivals.back().number + 1});
    return GST_PAD_PROBE_OK;
  }
  GstQuery* query = gst_pad_probe_info_get_query(info);
  if (GST_QUERY_TYPE(query) != GST_QUERY_ALLOCATION) return GST_PAD_PROBE_OK;
  // Unless told that we honour strides, a source with padded rows copies them.
  gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
  return GST_PAD_PROBE_HANDLED;
}

void CameraPipeline::play() {
  const GstStateChangeReturn paused = gst_element_set_state(pipeline_.get(), GST_STATE_PAUSED);
  // A file would otherwise be played as fast as it can be read.
  is_live_ = paused == GST_STATE_CHANGE_NO_PREROLL;
  g_object_set(sink_.get(), "sync", is_live_ ? FALSE : TRUE, nullptr);
  if (paused == GST_STATE_CHANGE_FAILURE ||
      gst_element_set_state(pipeline_.get(), GST_STATE_PLAYING) == GST_STATE_CHANGE_FAILURE) {
    check_bus();
    throw std::runtime_error("it does not start");
  }
}

void CameraPipeline::check_bus() const {
  // Other messages are discarded on the way, so the bus does not fill.
  const GstPointer<GstMessage> message(gst_bus_pop_filtered(bus_.get(), GST_MESSAGE_ERROR));
  if (!message) return;
  GError* error = nullptr;
  gchar* details = nullptr;
  gst_message_parse_error(message.get(), &error, &details);
  const GstPointer<GError> complaint(error);
  const bool has_no_format =
      details != nullptr && std::string_view(details).find("not-negotiated") != std::string_view::npos;
  g_free(details);
  throw std::runtime_error(has_no_format ? "it does not offer the size or format asked for"
                                         : complaint->message);
}

CameraPipeline::Arrival CameraPipeline::arrival_of(const GstBuffer* buffer) {
  const std::scoped_lock lock(mutex_);
  // Buffers are reused, so the newest entry is the one.
  for (std::size_t i = arrivals_.size(); i > 0; --i) {
    if (arrivals_[i - 1].buffer == buffer) return arrivals_[i - 1];
  }
  return {buffer, monotonic_now(), last_number_ + 1};
}

std::optional<CameraPipeline::Delivery> CameraPipeline::pull(Time patience) {
  GstAppSink* sink = GST_APP_SINK(sink_.get());
  GstPointer<GstSample> sample(gst_app_sink_try_pull_sample(sink, patience.count()));
  check_bus();
  if (!sample) {
    if (gst_app_sink_is_eos(sink) != FALSE) throw std::runtime_error("its stream has ended");
    return std::nullopt;
  }
  const GstBuffer* buffer = gst_sample_get_buffer(sample.get());
  const Arrival arrival = arrival_of(buffer);
  const std::uint64_t skipped = arrival.number - std::min(last_number_ + 1, arrival.number);
  last_number_ = arrival.number;

  const GstSegment* segment = gst_sample_get_segment(sample.get());
  const GstClockTime running = segment != nullptr && segment->format == GST_FORMAT_TIME
                                   ? gst_segment_to_running_time(segment, GST_FORMAT_TIME, buffer->pts)
                                   : GST_CLOCK_TIME_NONE;
  const Time arrived = is_live_ ? arrival.time : monotonic_now();
  // Half the range is a century and a half, and leaves room for the sums made with it.
  const bool is_stamped = running < static_cast<GstClockTime>(Time::max().count() / 2);
  const Time stamp = is_stamped ? Time(running + gst_element_get_base_time(sink_.get())) : arrived;
  return Delivery{std::move(sample), stamp, arrived, skipped};
}

}  // namespace nadir::pipeline
