# Thin wrappers over the presets in CMakePresets.json.

.PHONY: all demo test bench clean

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

bench:
	@scripts/install-packages build bench
	cmake --preset bench
	cmake --build --preset bench
	build/bench_speed --benchmark_counters_tabular=true

clean:
	rm -rf build
