#pragma once

// Ownership of GStreamer's objects.

#include <gst/gst.h>

#include <memory>
#include <stdexcept>
#include <string>

namespace nadir::pipeline {

struct GstRelease {
  void operator()(GstSample* sample) const { gst_sample_unref(sample); }
  void operator()(GstMessage* message) const { gst_message_unref(message); }
  void operator()(GstCaps* caps) const { gst_caps_unref(caps); }
  void operator()(GstBuffer* buffer) const { gst_buffer_unref(buffer); }
  void operator()(GError* error) const { g_error_free(error); }
  void operator()(void* object) const { gst_object_unref(object); }
};

template <typename T>
using GstPointer = std::unique_ptr<T, GstRelease>;

/// May be called any number of times.
inline void start_gstreamer() {
  GError* error = nullptr;
  if (gst_init_check(nullptr, nullptr, &error) != FALSE) return;
  const GstPointer<GError> owner(error);
  throw std::runtime_error(std::string("GStreamer cannot start: ") + error->message);
}

inline bool has_element(const char* name) {
  start_gstreamer();
  return GstPointer<GstElementFactory>(gst_element_factory_find(name)) != nullptr;
}

}  // namespace nadir::pipeline
