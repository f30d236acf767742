#pragma once

#include <string>
#include <string_view>

#include "nadir/estimate.hpp"

namespace nadir::pipeline {

/// New columns go at the end only.
inline constexpr std::string_view kEstimateHeader =
    "t_ns,status,px,py,pz,qw,qx,qy,qz,vx,vy,vz,distance,nx,ny,nz,sigma_vx,sigma_vy,sigma_vz,sigma_distance,"
    "inlier_share,time_offset,resets,nearest_range,sigma_position,sigma_heading,reason\n";

std::string estimate_row(const Estimate& estimate);

/// "seconds x y z qx qy qz qw", as in the TUM benchmark; empty without a pose.
std::string tum_row(const Estimate& estimate);

}  // namespace nadir::pipeline
