#pragma once

// A GPU's figures, as `nadir bench` and the kernels' benchmark print them.

#include "host/bench/gpu_measurement.hpp"
#include "host/output/json.hpp"

namespace nadir::host {

Json json_of(const kernels::GpuFacts& gpu);
Json json_of(const kernels::GpuCosts& costs, const kernels::GpuFacts& gpu);
Json json_of(const GpuMeasurement& measurement, const kernels::GpuFacts& gpu);

std::string table_of(const kernels::GpuCosts& costs, const kernels::GpuFacts& gpu);
std::string table_of(const GpuMeasurement& measurement, const kernels::GpuFacts& gpu);

}  // namespace nadir::host
