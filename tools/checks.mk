# The steps of `make test` and `make lint`, and what each needs first, so that they can run side by
# side. One build of the library serves the Rust tests, CMake, the wheel and the installation checks.
# The Makefile sets PROFILE, BUILD, NS3_PREFIX, WERROR and JOBS.

ifeq ($(PROFILE),dev)
NATIVE := $(BUILD)/dev
BUILD_TYPE := None
else
NATIVE := $(BUILD)
BUILD_TYPE := Release
endif
export RELAYKIT_NS3 := $(abspath $(NATIVE))/bin/relaykit-ns3
export RELAYKIT_COMMAND := $(CURDIR)/target/$(PROFILE:dev=debug)/relaykit
# cargo and CMake count their own jobs.
unexport MAKEFLAGS MFLAGS MAKELEVEL
RUST_TESTS := tests/run --profile $(PROFILE) --workspace --exclude relaykit-benches --exclude relaykit-python

.PHONY: test lint library python-env native rust-programs wheel test-native test-rust test-python \
	test-install features lint-rust lint-text

# The longest chains come first.
test: library python-env test-rust test-python test-install test-native features
lint: lint-rust features lint-text

library:
	cargo build --locked --profile $(PROFILE)

python-env:
	tools/python-env

native: library
	cmake -S . -B "$(NATIVE)" --log-level=WARNING -DNS3_PREFIX="$(NS3_PREFIX)" -DRELAYKIT_WERROR=$(WERROR) \
		-DRELAYKIT_FEATURES=default -DRELAYKIT_TARGET_DIR="$$PWD/target" -DRELAYKIT_PROFILE=$(PROFILE) \
		-DCMAKE_BUILD_TYPE=$(BUILD_TYPE) -DCMAKE_RULE_MESSAGES=OFF > /dev/null
	MAKEFLAGS=--no-print-directory cmake --build "$(NATIVE)" --parallel $(JOBS) --target relaykit-tests

rust-programs: library
	$(RUST_TESTS) --no-run

wheel: library python-env
	tools/install-wheel $(PROFILE)

test-native: native
	cd "$(NATIVE)" && ctest --parallel $(JOBS) --output-on-failure

test-rust: native rust-programs
	$(RUST_TESTS)

test-python: native wheel
	target/python/bin/pytest --quiet -rs -p no:cacheprovider python/tests tests/released

test-install: native wheel
	tests/install/run "$(NATIVE)" $(PROFILE)

features:
	tests/released/rust/check

lint-rust:
	tools/lint rust

lint-text: python-env
	tools/lint text
