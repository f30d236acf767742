// A stand-in with the parts of JetPack's interface that Nadir uses. jetson_test.cpp defines the functions.
#pragma once

#include <cstdint>

enum NvBufSurfaceLayout { NVBUF_LAYOUT_PITCH, NVBUF_LAYOUT_BLOCK_LINEAR };
enum NvBufSurfaceMemMapFlags { NVBUF_MAP_READ };

struct NvBufSurfaceParams {
  std::uint32_t width, height;
  NvBufSurfaceLayout layout;
  struct { std::uint32_t pitch[4]; } planeParams;
  struct { void* addr[4]; void* eglImage; } mappedAddr;
};
struct NvBufSurface {
  std::uint32_t batchSize;
  NvBufSurfaceParams* surfaceList;
};

int NvBufSurfaceMap(NvBufSurface* surface, int index, int plane, NvBufSurfaceMemMapFlags flags);
int NvBufSurfaceUnMap(NvBufSurface* surface, int index, int plane);
int NvBufSurfaceSyncForCpu(NvBufSurface* surface, int index, int plane);
int NvBufSurfaceMapEglImage(NvBufSurface* surface, int index);
int NvBufSurfaceUnMapEglImage(NvBufSurface* surface, int index);
