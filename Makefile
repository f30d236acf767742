# Thin wrappers over the presets in CMakePresets.json.

.PHONY: all demo test package bench gpu-check gpu-emulated clean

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

# For a machine with a GPU.
gpu-check: all
	scripts/gpu-check build/nadir build/gpu-check.txt

# For one with nvcc alone.
gpu-emulated:
	@scripts/install-packages build test
	cmake --preset test
	cmake --build --preset test --target test_gpu
	build/test_gpu

clean:
	rm -rf build
