cmake_minimum_required(VERSION 3.22)
project(wellposed VERSION 1.0.0 DESCRIPTION "Block-diagram simulation and control design" LANGUAGES CXX)

option(WELLPOSED_PROGRAM "Build the program, with its man page, completions and schema" ${PROJECT_IS_TOP_LEVEL})
option(WELLPOSED_TESTS "Build the tests and examples" ${PROJECT_IS_TOP_LEVEL})
option(WELLPOSED_INSTALL "Install the headers and the CMake package beside the shared library" ${PROJECT_IS_TOP_LEVEL})
option(WELLPOSED_FUZZ "Build the fuzzers, and all else under the sanitizers; needs Clang" OFF)
option(WELLPOSED_WERROR "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

if(WELLPOSED_FUZZ)
  add_compile_options(-fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all
    -fsanitize-ignorelist=${PROJECT_SOURCE_DIR}/fuzz/ignored.txt
    -fsanitize-coverage-ignorelist=${PROJECT_SOURCE_DIR}/fuzz/ignored.txt -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

# Fetched into another project, it is built once, so each folder is one translation unit.
if(NOT PROJECT_IS_TOP_LEVEL AND NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
endif()

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME wellposed)
include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/embed.cmake)
include(cmake/folder.cmake)

# Each folder may include only those before it.
set(WELLPOSED_FOLDERS core files linear equations blocks diagrams solver studies exchange report)
foreach(folder IN LISTS WELLPOSED_FOLDERS)
  wellposed_folder(${folder})
endforeach()
wellposed_embed(wellposed_report)
target_compile_definitions(wellposed_core PRIVATE WELLPOSED_VERSION="${PROJECT_VERSION}")
target_include_directories(wellposed_files SYSTEM PRIVATE ${WELLPOSED_HDF5_HEADERS})
# Highway includes this file again for each instruction set.
set_source_files_properties(equations/machine/lane_kernels.cpp PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON INCLUDE_DIRECTORIES ${PROJECT_SOURCE_DIR}/equations/machine)
list(TRANSFORM WELLPOSED_FOLDERS PREPEND wellposed_ OUTPUT_VARIABLE WELLPOSED_OBJECTS)

include(cmake/library.cmake)

if(WELLPOSED_PROGRAM)
  include(cmake/program.cmake)
  include(cmake/mpi.cmake)
endif()

if(WELLPOSED_PROGRAM AND WELLPOSED_INSTALL AND PROJECT_IS_TOP_LEVEL)
  include(cmake/debian.cmake)
endif()

if(WELLPOSED_FUZZ OR WELLPOSED_TESTS)
  add_subdirectory(fuzz)
endif()

if(WELLPOSED_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(examples)
  add_subdirectory(bench)
endif()
