add_library(nadir_kernels STATIC)
set(portable backend.cpp fail_safe_backend.cpp host_backend.cpp layout.cpp parity.cpp parity_tiles.cpp power_sums.cpp cpu/cpu_backend.cpp reference/reference_backend.cpp)
if(NOT NADIR_WITH_CUDA)
  list(APPEND portable cuda/without_cuda.cpp)
endif()
nadir_sources(nadir_kernels ${portable})
nadir_sources(nadir_kernels HIGHWAY OPTIMISE -O3 cpu/align.cpp cpu/gain_products.cpp cpu/prepare.cpp cpu/remap.cpp)
# Without traps, the compiler may work out both sides of a choice, and so vectorise across the tiles.
nadir_sources(nadir_kernels HIGHWAY OPTIMISE "-O3$<SEMICOLON>-fno-trapping-math" cpu/tile_stages.cpp)
target_link_libraries(nadir_kernels PUBLIC nadir_parallel PRIVATE hwy::hwy)
# The kernels keep vectors in arrays, which SVE's sizeless types forbid; such processors run NEON.
target_compile_definitions(nadir_kernels PUBLIC
  "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV|HWY_SSSE3)")

if(NADIR_WITH_CUDA)
  target_sources(nadir_kernels PRIVATE cuda/cuda_backend.cu)
  target_link_libraries(nadir_kernels PRIVATE ${CMAKE_DL_LIBS})  # NVTX loads a profiler if there is one
  if(NADIR_WERROR)
    # ptxas prints each kernel's registers, and fails on a spill.
    target_compile_options(nadir_kernels PRIVATE
      "$<$<COMPILE_LANGUAGE:CUDA>:-Xptxas=--verbose,--warn-on-spills,--warning-as-error>")
  endif()
endif()
