#pragma once

#include <memory>

#include "kernels/backend.hpp"
#include "nadir/settings.hpp"
#include "pipeline/estimator/camera/working_camera.hpp"

namespace nadir::pipeline {

/// Throws InputError when CUDA is asked for and cannot run.
std::unique_ptr<kernels::Backend> make_backend(const Settings& settings, const WorkingCamera& camera,
                                               parallel::Workers& workers = parallel::Workers::alone());

}  // namespace nadir::pipeline
