#pragma once

#include "python/bindings/conversions.hpp"

namespace nadir::python {

void bind_rig(nb::module_& core);
void bind_estimator(nb::module_& core);
void bind_recordings(nb::module_& core);

}  // namespace nadir::python
