# Installs the header, the libraries, the command and their package files.
include(CMakePackageConfigHelpers)

function(relaykit_install_pc pc_name pc_description pc_requires pc_cflags pc_libs)
  configure_file("${RELAYKIT_ROOT}/cmake/package.pc.in" "${PROJECT_BINARY_DIR}/${pc_name}.pc" @ONLY)
  install(FILES "${PROJECT_BINARY_DIR}/${pc_name}.pc" DESTINATION lib/pkgconfig)
endfunction()

install(DIRECTORY include/ DESTINATION include)
install(FILES "${RELAYKIT_LIB_DIR}/librelaykit.a"
              "${RELAYKIT_LIB_DIR}/librelaykit${CMAKE_SHARED_LIBRARY_SUFFIX}" DESTINATION lib)
if(RELAYKIT_FEATURES MATCHES "cli|default")
  install(PROGRAMS "${RELAYKIT_LIB_DIR}/relaykit" DESTINATION bin)
endif()

get_target_property(definitions relaykit::relaykit INTERFACE_COMPILE_DEFINITIONS)
list(TRANSFORM definitions PREPEND "-D")
list(JOIN definitions " " definitions)
# The archive is named by its path, since a linker would prefer the shared library beside it.
relaykit_install_pc(relaykit "Relay selection and clustering for ad hoc networks" "" "${definitions}"
  "\${libdir}/librelaykit.a -lpthread -lm -ldl")
relaykit_install_pc(relaykit-shared "relaykit as a shared library" "" "${definitions}"
  "-L\${libdir} -lrelaykit")

configure_file(cmake/relaykit-config.cmake.in relaykit-config.cmake @ONLY)
write_basic_package_version_file(relaykit-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/relaykit-config.cmake"
              "${PROJECT_BINARY_DIR}/relaykit-config-version.cmake"
              cmake/relaykit-targets.cmake DESTINATION lib/cmake/relaykit)
