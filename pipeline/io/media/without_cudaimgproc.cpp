// Takes the place of device_converter.cpp in a build without OpenCV's CUDA modules.

#include "pipeline/io/media/device_converter.hpp"

namespace nadir::pipeline {

std::unique_ptr<DeviceConverter> make_device_converter() { return nullptr; }

}  // namespace nadir::pipeline
