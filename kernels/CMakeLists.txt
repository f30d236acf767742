add_library(nadir_kernels STATIC
  backend.cpp
  layout.cpp
  power_sums.cpp
  reference/reference_backend.cpp
  cpu/align.cpp
  cpu/cpu_backend.cpp
  cpu/gain_products.cpp
  cpu/prepare.cpp)
target_link_libraries(nadir_kernels PUBLIC nadir_options PRIVATE hwy::hwy)
# The kernels keep vectors in arrays, which SVE's sizeless types forbid; such processors run NEON.
target_compile_definitions(nadir_kernels PUBLIC
  "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV|HWY_SSSE3)")

if(NADIR_WITH_CUDA)
  target_sources(nadir_kernels PRIVATE cuda/cuda_backend.cu)
else()
  target_sources(nadir_kernels PRIVATE cuda/without_cuda.cpp)
endif()
