// Takes the place of nvmm.cpp in a build without JetPack's headers.

#include "pipeline/io/media/nvmm.hpp"

namespace nadir::pipeline {

bool can_map_nvmm() { return false; }

std::unique_ptr<HeldImage> map_nvmm(GstBuffer& /*buffer*/, bool /*to_device*/) {
  throw NvmmError("this build cannot map NVMM buffers");
}

}  // namespace nadir::pipeline
