# `make help` lists the targets. cargo builds the Rust, and CMake the rest.
PREFIX ?= /usr/local
# The folder with ns-3's include/ and lib/: empty for the system's, "none" to leave ns-3 out.
NS3_PREFIX ?=
BUILD ?= build
WERROR ?= OFF
# What the tests run against: dev, which has assertions and is quick to compile, or release.
PROFILE ?= dev
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)

export PATH := $(PATH):$(HOME)/.cargo/bin
export RELAYKIT_NS3 := $(abspath $(BUILD))/bin/relaykit-ns3
NS3_PACKAGES := $(if $(NS3_PREFIX),,ns3)
# One step more than there are cores, since a step may be waiting for cargo's lock.
CHECK := $(MAKE) --no-print-directory --file tools/checks.mk --jobs=$(shell expr $(JOBS) + 1) --output-sync \
	PROFILE=$(PROFILE) BUILD="$(BUILD)" NS3_PREFIX="$(NS3_PREFIX)" WERROR=$(WERROR) JOBS=$(JOBS)

.PHONY: all build demo test lint ci install header bench fuzz sanitize check-contrib check-pypi check-pip clean help

all: build

build: ## The libraries, the command and, if ns-3 is there, its module and relaykit-ns3
	@tools/install-deps core
	@cmake -S . -B "$(BUILD)" --log-level=WARNING -DNS3_PREFIX="$(NS3_PREFIX)" -DRELAYKIT_WERROR=$(WERROR) \
		-DRELAYKIT_FEATURES=default -DRELAYKIT_TARGET_DIR="$$PWD/target" -DCMAKE_RULE_MESSAGES=OFF > /dev/null
	@MAKEFLAGS=--no-print-directory cmake --build "$(BUILD)" --parallel $(JOBS)

demo: ## Installs what is missing, builds, and compares the backbone with its rivals under fading in ns-3
	@tools/install-deps core $(NS3_PACKAGES)
	@$(MAKE) --no-print-directory build
	target/release/relaykit compare --simulator ns3 --protocols ns3-olsr,olsr,olsr-etx,aodv,olsr-backbone,oracle \
		--scenario S2 --range 420 --set propagation=nakagami --start 200 --warmup 212 --stop 222 --hello 1 \
		--seeds 2 --set broadcasts=0 --rank-by delivery_ratio --metrics delivery_ratio,delay_s,hops,control_bytes \
		--report "$(BUILD)/demo.html"

test: ## Installs what is missing, and runs the Rust, C, ns-3, Python and installation tests
	@tools/install-deps core $(NS3_PACKAGES) test
	@$(CHECK) test

test-%: ## One part of them: test-rust, test-native (C, C++ and ns-3), test-python or test-install
	@tools/install-deps core $(NS3_PACKAGES) test
	@$(CHECK) $@

lint: ## Formatting, clippy, the API docs, shellcheck, ruff and mypy
	@tools/install-deps core test lint
	@$(CHECK) lint

ci: ## The tests and the linters, side by side
	@tools/install-deps core $(NS3_PACKAGES) test lint
	@$(CHECK) test lint

install: build ## Installs under PREFIX
	cmake --install "$(BUILD)" --prefix "$(PREFIX)"

header: ## Refreshes include/relaykit.h, and adds what is new to the list of the released ABI
	RELAYKIT_REFRESH=1 tests/run --package relaykit-abi

bench: ## Times each codec and decision function, and measures the ratios to stock ns-3
	@tools/install-deps core $(NS3_PACKAGES) test bench
	@$(MAKE) --no-print-directory build
	cmake --build "$(BUILD)" --target bench-mpr bench-tcp
	tools/make-traces 1 S3 S6
	cargo bench --locked --package relaykit-benches -- --warm-up-time 0.3 --measurement-time 1
	python3 benches/ratios.py "$(BUILD)" $(if $(WITH_S6),--s6)
	"$(BUILD)/bin/bench-tcp" --seeds=60 --seconds=15
	"$$(tools/install-wheel)/bin/python" benches/python.py

study-%: build ## Makes SUMO's traces if studies/%.toml needs them, and runs it
	@if grep -q traces/S "studies/$*.toml"; then tools/make-traces; fi
	@if grep -q traces/city "studies/$*.toml"; then tools/make-city; fi
	target/release/relaykit sweep "studies/$*.toml"

fuzz: ## Fuzzes every parser and the C API, for FUZZ_SECONDS each (600)
	fuzz/run

sanitize: ## Runs the C and ns-3 tests under AddressSanitizer and UBSan
	tools/sanitize

check-contrib: ## Builds and tests the module in contrib/ of Debian's ns-3 source package
	tools/check-contrib

check-pypi: ## Builds and tests the module against PyPI's ns-3.44
	tools/check-pypi

check-pip: ## Installs the Python package from its wheel, its source package and git, in new environments
	@tools/install-deps core test
	tools/check-pip

clean: ## Removes what was built
	rm -rf "$(BUILD)" target fuzz/target

help:
	@awk -F ':.*## ' '/^[a-z%-]+:.*## / { printf "  %-14s %s\n", $$1, $$2 }' Makefile
