#pragma once

// What passes between the C++ library and the Python package, which checks shapes and types beforehand.

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "nadir/estimator.hpp"

namespace nadir::python {

namespace nb = nanobind;

/// Each row's pixels are adjacent, and the rows go forward in memory.
using Pixels = nb::ndarray<const std::uint8_t, nb::ndim<2>, nb::device::cpu>;
using SettingTexts = std::map<std::string, std::string>;

GreyView view_of(const Pixels& pixels);
Settings with_changes(Settings settings, const SettingTexts& changes);
/// The CSV's stamp, status, numbers and reason, and then whether it is fit to fly on.
nb::tuple row_of(const Estimate& estimate);
/// Messages quote files and their names, which need not be UTF-8.
nb::str text_of(std::string_view message);

}  // namespace nadir::python
