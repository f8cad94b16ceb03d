# The library, wellposed::wellposed. It is shared, so that a user needs only Eigen's headers beside ours.
add_library(wellposed SHARED)
add_library(wellposed::wellposed ALIAS wellposed)
wellposed_settings(wellposed)
target_link_libraries(wellposed PUBLIC Eigen3::Eigen PRIVATE ${WELLPOSED_OBJECTS})
# It keeps to its own copies of templates. A user's, which the loader would prefer, may be unoptimised or for another processor.
target_link_options(wellposed PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:-Bsymbolic-functions>)
# Settings structs may gain members in a minor version, which keeps sources working but not binaries.
set_target_properties(wellposed PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
target_include_directories(wellposed INTERFACE
  $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

# A header is public exactly when wellposed.hpp includes it, directly or not.
set(pending wellposed.hpp)
set(public_headers "")
while(pending)
  list(POP_FRONT pending header)
  if(header IN_LIST public_headers)
    continue()
  endif()
  list(APPEND public_headers ${header})
  cmake_path(GET header PARENT_PATH folder)
  file(STRINGS ${PROJECT_SOURCE_DIR}/${header} lines REGEX "^#include \"")
  foreach(line IN LISTS lines)
    string(REGEX REPLACE "^#include \"([^\"]+)\".*" "\\1" included "${line}")
    cmake_path(APPEND folder ${included} OUTPUT_VARIABLE included)
    cmake_path(NORMAL_PATH included)
    list(APPEND pending ${included})
  endforeach()
  if(WELLPOSED_INSTALL)
    install(FILES ${PROJECT_SOURCE_DIR}/${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/wellposed/${folder})
  endif()
  # So that <wellposed/...> also works before installing.
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/include/wellposed/${header} CONTENT "#include \"${PROJECT_SOURCE_DIR}/${header}\"\n")
endwhile()
# Release 1.0 had headers at these paths.
foreach(header solver/export.hpp solver/sweep.hpp)
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/include/wellposed/${header} CONTENT "#include \"../wellposed.hpp\"\n")
  if(WELLPOSED_INSTALL)
    install(FILES ${PROJECT_BINARY_DIR}/include/wellposed/${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/wellposed/solver)
  endif()
endforeach()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/wellposed.hpp)

# The installed programs of a project that fetches this one need the shared library, and nothing else.
if(NOT WELLPOSED_INSTALL)
  install(TARGETS wellposed LIBRARY NAMELINK_SKIP)
  return()
endif()

include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/wellposed)
write_basic_package_version_file(wellposed-config-version.cmake COMPATIBILITY SameMajorVersion)
install(TARGETS wellposed EXPORT wellposed-targets)
install(EXPORT wellposed-targets NAMESPACE wellposed:: DESTINATION ${package_folder})
install(FILES cmake/wellposed-config.cmake ${PROJECT_BINARY_DIR}/wellposed-config-version.cmake DESTINATION ${package_folder})
