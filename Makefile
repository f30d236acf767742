# Thin wrappers over the presets in CMakePresets.json.

.PHONY: all demo test package bench gpu-check clean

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

# For a machine with a GPU. The demo fails where no device answers; the tests would only be skipped.
gpu-check:
	@scripts/install-packages build test
	cmake --preset test
	cmake --build --preset test
	build/nadir demo --seconds 3 --backend cuda
	build/test_kernels --gtest_filter='CudaOnDevice.*'
	test ! -e build/test_gpu_mat || build/test_gpu_mat
	for tool in memcheck racecheck synccheck; do \
	  PATH="$$PATH:/usr/local/cuda/bin" compute-sanitizer --tool $$tool --error-exitcode 1 \
	    build/test_kernels --gtest_filter='CudaOnDevice.*' || exit; \
	done
	build/nadir bench --json build/bench.json

clean:
	rm -rf build
