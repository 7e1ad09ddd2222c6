# Defines relaykit::relaykit, the archive, and relaykit::shared from built libraries.
function(relaykit_import_targets include_dir lib_dir features)
  set(definitions "")
  if(features MATCHES "trace|metrics|sim|study|cli|default")
    list(APPEND definitions RK_FEATURE_TRACE)
  endif()
  if(features MATCHES "metrics|sim|study|cli|default")
    list(APPEND definitions RK_FEATURE_METRICS)
  endif()

  add_library(relaykit::relaykit STATIC IMPORTED GLOBAL)
  set_target_properties(relaykit::relaykit PROPERTIES
    IMPORTED_LOCATION "${lib_dir}/librelaykit.a"
    INTERFACE_LINK_LIBRARIES "pthread;m;${CMAKE_DL_LIBS}")

  add_library(relaykit::shared SHARED IMPORTED GLOBAL)
  set_target_properties(relaykit::shared PROPERTIES
    IMPORTED_LOCATION "${lib_dir}/librelaykit${CMAKE_SHARED_LIBRARY_SUFFIX}"
    IMPORTED_SONAME "librelaykit${CMAKE_SHARED_LIBRARY_SUFFIX}")

  set_target_properties(relaykit::relaykit relaykit::shared PROPERTIES
    INTERFACE_INCLUDE_DIRECTORIES "${include_dir}"
    INTERFACE_COMPILE_DEFINITIONS "${definitions}")
endfunction()
