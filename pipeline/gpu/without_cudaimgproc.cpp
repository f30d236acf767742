// Takes the place of gpu_mat.cpp in a build without OpenCV's CUDA modules.

#include "pipeline/gpu/device_converter.hpp"

namespace nadir::pipeline {

std::unique_ptr<DeviceConverter> make_device_converter() { return nullptr; }

}  // namespace nadir::pipeline
