# Builds the libraries with cargo, as part of the including project's build.
if(TARGET relaykit::relaykit)
  return()
endif()

get_filename_component(RELAYKIT_ROOT "${CMAKE_CURRENT_LIST_DIR}/.." REALPATH)
set(RELAYKIT_FEATURES "metrics" CACHE STRING "Cargo features: empty, trace, metrics or default")
set(RELAYKIT_PROFILE "release" CACHE STRING "Cargo's profile: release, or dev with its checks")
set(RELAYKIT_TARGET_DIR "${CMAKE_CURRENT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")

find_program(RELAYKIT_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin")
if(NOT RELAYKIT_CARGO)
  # One string: ns-3 replaces message(), and would join several with semicolons.
  message(FATAL_ERROR
    "relaykit is written in Rust, and cargo was not found. Install Rust 1.91 or later with rustup, \
or give the program's path with -DRELAYKIT_CARGO=..., and configure again.")
endif()

set(RELAYKIT_LIB_DIR "${RELAYKIT_TARGET_DIR}/${RELAYKIT_PROFILE}")
if(RELAYKIT_PROFILE STREQUAL "dev")
  set(RELAYKIT_LIB_DIR "${RELAYKIT_TARGET_DIR}/debug")
endif()
# cargo decides what is stale, so this runs in every build.
add_custom_target(relaykit-cargo ALL
  COMMAND "${RELAYKIT_CARGO}" build "--profile=${RELAYKIT_PROFILE}" --locked --no-default-features
          "--features=${RELAYKIT_FEATURES}" --target-dir "${RELAYKIT_TARGET_DIR}"
  BYPRODUCTS "${RELAYKIT_LIB_DIR}/librelaykit.a"
             "${RELAYKIT_LIB_DIR}/librelaykit${CMAKE_SHARED_LIBRARY_SUFFIX}"
  WORKING_DIRECTORY "${RELAYKIT_ROOT}"
  COMMENT "Building relaykit with cargo"
  USES_TERMINAL VERBATIM)

include("${CMAKE_CURRENT_LIST_DIR}/relaykit-targets.cmake")
relaykit_import_targets("${RELAYKIT_ROOT}/include" "${RELAYKIT_LIB_DIR}" "${RELAYKIT_FEATURES}")
add_dependencies(relaykit::relaykit relaykit-cargo)
add_dependencies(relaykit::shared relaykit-cargo)
