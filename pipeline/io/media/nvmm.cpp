#include "pipeline/io/media/nvmm.hpp"

#include <nvbufsurface.h>

#include <optional>
#include <utility>

#include "pipeline/io/media/gstreamer.hpp"

#ifdef NADIR_NVMM_EGL
#include <cuda_egl_interop.h>
#endif

namespace nadir::pipeline {
namespace {

/// One surface's mappings. They hang on its GstMemory, and so end just before the pool frees that.
class Mapping {
 public:
  explicit Mapping(NvBufSurface& surface) : surface_(&surface) {
    if (surface.batchSize < 1 || surface.surfaceList[0].layout != NVBUF_LAYOUT_PITCH)
      throw NvmmError("its NVMM buffers are not pitch-linear");
    if (NvBufSurfaceMap(surface_, 0, 0, NVBUF_MAP_READ) != 0)
      throw NvmmError("its NVMM buffers cannot be mapped");
  }
  Mapping(const Mapping&) = delete;
  Mapping(Mapping&&) = delete;
  Mapping& operator=(const Mapping&) = delete;
  Mapping& operator=(Mapping&&) = delete;
  ~Mapping() {
#ifdef NADIR_NVMM_EGL
    if (resource_ != nullptr) cudaGraphicsUnregisterResource(resource_);
    if (has_image_) NvBufSurfaceUnMapEglImage(surface_, 0);
#endif
    NvBufSurfaceUnMap(surface_, 0, 0);
  }

  /// Makes the CPU's caches show the present frame.
  [[nodiscard]] GreyView on_host() const {
    if (NvBufSurfaceSyncForCpu(surface_, 0, 0) != 0) throw NvmmError("its NVMM buffers cannot be read");
    const NvBufSurfaceParams& image = surface_->surfaceList[0];
    return {static_cast<const std::uint8_t*>(image.mappedAddr.addr[0]), static_cast<int>(image.width),
            static_cast<int>(image.height), static_cast<int>(image.planeParams.pitch[0])};
  }

  /// It is tried only once.
  const std::optional<GreyView>& on_device() {
#ifdef NADIR_NVMM_EGL
    if (std::exchange(has_tried_device_, true)) return on_device_;
    const NvBufSurfaceParams& image = surface_->surfaceList[0];
    has_image_ = NvBufSurfaceMapEglImage(surface_, 0) == 0;
    if (!has_image_ || cudaGraphicsEGLRegisterImage(&resource_, image.mappedAddr.eglImage,
                                                    cudaGraphicsRegisterFlagsReadOnly) != cudaSuccess) {
      resource_ = nullptr;
    } else if (cudaEglFrame frame{};
               cudaGraphicsResourceGetMappedEglFrame(&frame, resource_, 0, 0) == cudaSuccess &&
               frame.frameType == cudaEglFrameTypePitch) {
      on_device_ = {static_cast<const std::uint8_t*>(frame.frame.pPitch[0].ptr),
                    static_cast<int>(image.width), static_cast<int>(image.height),
                    static_cast<int>(frame.frame.pPitch[0].pitch)};
    }
#endif
    return on_device_;
  }

 private:
  NvBufSurface* surface_;
  std::optional<GreyView> on_device_;
#ifdef NADIR_NVMM_EGL
  bool has_tried_device_ = false;
  bool has_image_ = false;
  cudaGraphicsResource_t resource_ = nullptr;
#endif
};

Mapping& mapping_of(GstBuffer& buffer) {
  static const GQuark quark = g_quark_from_static_string("nadir-nvmm");
  if (gst_buffer_n_memory(&buffer) == 0) throw NvmmError("its NVMM buffers are empty");
  GstMemory* memory = gst_buffer_peek_memory(&buffer, 0);
  if (void* known = gst_mini_object_get_qdata(&memory->mini_object, quark))
    return *static_cast<Mapping*>(known);
  // What is mapped is the surface's description, which lives as long as the memory.
  GstMapInfo info = GST_MAP_INFO_INIT;
  if (gst_memory_map(memory, &info, GST_MAP_READ) == FALSE)
    throw NvmmError("its NVMM buffers cannot be mapped");
  void* surface = info.size >= sizeof(NvBufSurface) ? info.data : nullptr;
  gst_memory_unmap(memory, &info);
  if (surface == nullptr) throw NvmmError("its NVMM buffers hold no surface");
  auto mapping = std::make_unique<Mapping>(*static_cast<NvBufSurface*>(surface));
  gst_mini_object_set_qdata(&memory->mini_object, quark, mapping.get(),
                            [](void* own) { delete static_cast<Mapping*>(own); });
  return *mapping.release();
}

class NvmmImage final : public HeldImage {
 public:
  NvmmImage(GstBuffer& buffer, bool to_device)
      : buffer_(gst_buffer_ref(&buffer)),
        on_host_(mapping_of(buffer).on_host()),
        on_device_(to_device ? mapping_of(buffer).on_device() : std::nullopt) {}

  [[nodiscard]] Frame frame() const override {
    return {on_device_.value_or(on_host_), on_device_.has_value()};
  }
  [[nodiscard]] GreyView probe() const override { return probe_rows(on_host_); }
  [[nodiscard]] GreyImage copy() const override { return GreyImage::copy_of(on_host_); }

 private:
  GstPointer<GstBuffer> buffer_;  // keeps the camera from writing to it
  GreyView on_host_;
  std::optional<GreyView> on_device_;
};

}  // namespace

bool can_map_nvmm() { return true; }

std::unique_ptr<HeldImage> map_nvmm(GstBuffer& buffer, bool to_device) {
  return std::make_unique<NvmmImage>(buffer, to_device);
}

}  // namespace nadir::pipeline
