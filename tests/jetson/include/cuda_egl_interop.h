// A stand-in with the parts of CUDA's interface that Nadir uses. jetson_test.cpp defines the functions.
#pragma once

#include <cstddef>

enum cudaError_t { cudaSuccess, cudaErrorUnknown };
enum cudaEglFrameType { cudaEglFrameTypeArray, cudaEglFrameTypePitch };
enum { cudaGraphicsRegisterFlagsReadOnly = 1 };
using cudaGraphicsResource_t = void*;

struct cudaEglFrame {
  struct { struct { void* ptr; std::size_t pitch; } pPitch[3]; } frame;
  cudaEglFrameType frameType;
};

cudaError_t cudaGraphicsEGLRegisterImage(cudaGraphicsResource_t* resource, void* image, unsigned flags);
cudaError_t cudaGraphicsResourceGetMappedEglFrame(cudaEglFrame* frame, cudaGraphicsResource_t resource, unsigned index, unsigned level);
cudaError_t cudaGraphicsUnregisterResource(cudaGraphicsResource_t resource);
