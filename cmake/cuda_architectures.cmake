# Each architecture costs a compilation, so a build is for this machine's GPU unless NADIR_ALL_GPUS is on.

# Sets `found` to the compute capabilities that are here, such as 87.
function(nadir_find_gpus)
  set(found)
  # A Jetson's nvidia-smi may be missing, or not know the capability.
  if(EXISTS /proc/device-tree/compatible)
    file(STRINGS /proc/device-tree/compatible board)
    if(board MATCHES tegra234)
      set(found 87)
    elseif(board MATCHES tegra264)
      set(found 110)
    endif()
  endif()
  if(NOT found)
    execute_process(COMMAND nvidia-smi --query-gpu=compute_cap --format=csv,noheader
      OUTPUT_VARIABLE answer ERROR_QUIET TIMEOUT 20)
    string(REGEX MATCHALL "[0-9]+\\.[0-9]" found "${answer}")
    list(TRANSFORM found REPLACE "\\." "")
    list(REMOVE_DUPLICATES found)
  endif()
  set(found ${found} PARENT_SCOPE)
endfunction()

function(nadir_choose_cuda_architectures result)
  if(NADIR_ALL_GPUS)
    # Turing, Ampere and Ada, Orin, Thor, Blackwell.
    set(found 75 86 87 110 120)
  else()
    nadir_find_gpus()
  endif()
  execute_process(COMMAND "${NADIR_NVCC}" --list-gpu-code OUTPUT_VARIABLE known)
  set(chosen)
  foreach(architecture IN LISTS found)
    if(known MATCHES "sm_${architecture}\n" AND architecture GREATER_EQUAL 75)
      list(APPEND chosen ${architecture}-real)
    endif()
  endforeach()
  # From Turing's PTX any later card compiles its own code, when the program first runs. A library that is
  # built into another project, the Python module and the tests get it even on a machine without a GPU.
  if(NADIR_ALL_GPUS OR (NOT chosen AND (found OR NADIR_TESTS OR NADIR_MODULE OR NOT PROJECT_IS_TOP_LEVEL)))
    list(APPEND chosen 75-virtual)
  endif()
  set(${result} "${chosen}" PARENT_SCOPE)
endfunction()
