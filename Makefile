# Thin wrappers over the presets in CMakePresets.json.

.PHONY: all demo test package bench gpu-kit gpu-check gpu-emulated clean

all:
	@scripts/install-packages build
	cmake --preset default
	cmake --build --preset default

demo: all
	build/nadir demo

test:
	@scripts/install-packages build test
	cmake --preset test
	cmake --build --preset test
	ctest --preset test

package:
	@scripts/install-packages build package
	cmake --preset package
	cmake --build --preset default
	cd build && cpack

bench:
	@scripts/install-packages build bench
	cmake --preset bench
	cmake --build --preset bench
	build/bench_speed --benchmark_counters_tabular=true

# GPUS="87 90" chooses the architectures; the default is all.
gpu-kit:
	@scripts/install-packages build kit
	cmake --preset gpu-kit -DNADIR_GPUS="$(GPUS)"
	cmake --build --preset gpu-kit
	rm -rf build/gpu-kit
	cmake --install build/gpu-kit-objects --component gpu-kit --prefix build/gpu-kit --strip

# For a machine with a GPU. RECORDINGS names EuRoC folders to compare the back ends on.
gpu-check: GPUS ?= native
gpu-check: gpu-kit
	build/gpu-kit/check --report build/gpu-check.txt $(RECORDINGS)

# For one with nvcc alone.
gpu-emulated:
	@scripts/install-packages build test
	cmake --preset test
	cmake --build --preset test --target test_gpu test_device_emulated
	build/test_gpu
	build/test_device_emulated --gtest_filter=-*CamerasSizes

clean:
	rm -rf build
