if(NOT WELLPOSED_PROGRAM)
  message(FATAL_ERROR "The tests run the program: set WELLPOSED_PROGRAM=ON, or WELLPOSED_TESTS=OFF")
endif()
find_package(Catch2 REQUIRED)

if(Catch2_VERSION VERSION_LESS 3)
  add_library(test_main OBJECT main.cpp)
  target_compile_options(test_main PRIVATE -O0)
  target_link_libraries(test_main PUBLIC Catch2::Catch2)
else()
  add_library(test_main INTERFACE)
  target_link_libraries(test_main INTERFACE Catch2::Catch2WithMain)
endif()

# One program for each folder, linked with that folder and those it may include.
set(below "")
foreach(folder IN LISTS WELLPOSED_FOLDERS)
  if(TARGET wellposed_${folder})
    list(APPEND below wellposed_${folder})
  endif()
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(sources)
    add_executable(test_${folder} ${sources})
    wellposed_settings(test_${folder})
    target_compile_options(test_${folder} PRIVATE -O0)
    target_compile_definitions(test_${folder} PRIVATE WELLPOSED_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
    target_link_libraries(test_${folder} PRIVATE test_main ${below})
    add_test(NAME ${folder} COMMAND test_${folder})
  endif()
endforeach()
# matio is the independent writer and reader of MAT files.
find_library(WELLPOSED_MATIO matio REQUIRED)
target_link_libraries(test_files PRIVATE ${WELLPOSED_MATIO})
target_include_directories(test_files SYSTEM PRIVATE ${WELLPOSED_HDF5_HEADERS})
# A block only states equations, so what it does shows in the folders above.
target_link_libraries(test_blocks PRIVATE ${WELLPOSED_OBJECTS})

# The program from end to end, as a user runs it.
find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)
file(GLOB scripts CONFIGURE_DEPENDS cli/test_*.py)
foreach(script IN LISTS scripts)
  cmake_path(GET script STEM name)
  string(REPLACE test_ cli_ test ${name})
  add_test(NAME ${test} COMMAND ${CMAKE_COMMAND} -E env WELLPOSED=$<TARGET_FILE:wellposed_cli>
    ${Python3_EXECUTABLE} -B -m unittest ${name} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/cli)
endforeach()

add_subdirectory(docs)
add_subdirectory(releases)

if(TARGET wellposed_mpi AND MPIEXEC_EXECUTABLE)
  set_tests_properties(cli_sweep PROPERTIES ENVIRONMENT WELLPOSED_MPIEXEC=${MPIEXEC_EXECUTABLE})
endif()

set_tests_properties(cli_manual PROPERTIES ENVIRONMENT WELLPOSED_MANUAL=${PROJECT_BINARY_DIR}/manual)

# Debian's modules are for Debian's Python, which need not be the first on the PATH.
find_program(WELLPOSED_SYSTEM_PYTHON python3 HINTS /usr/bin)
add_test(NAME schema COMMAND ${WELLPOSED_SYSTEM_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/install/schema.py $<TARGET_FILE:wellposed_cli>)
add_test(NAME yaml_libraries COMMAND ${CMAKE_COMMAND} -E env WELLPOSED=$<TARGET_FILE:wellposed_cli>
  ${WELLPOSED_SYSTEM_PYTHON} -B -m unittest yaml_libraries WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/cli)
add_test(NAME broken_mpi COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/install/broken_mpi.py
  ${CMAKE_COMMAND} ${PROJECT_SOURCE_DIR})
set_tests_properties(broken_mpi PROPERTIES ENVIRONMENT CMAKE_GENERATOR=${CMAKE_GENERATOR})
if(WELLPOSED_INSTALL)
  add_test(NAME install COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/install/installed.py
    ${CMAKE_COMMAND} ${PROJECT_BINARY_DIR} ${CMAKE_CXX_COMPILER})
endif()

find_program(WELLPOSED_CHROMIUM NAMES chromium chromium-browser google-chrome)
if(WELLPOSED_CHROMIUM AND WELLPOSED_DYGRAPHS)
  add_test(NAME browser COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/report/browser.py
    $<TARGET_FILE:wellposed_cli> ${WELLPOSED_CHROMIUM})
else()
  message(STATUS "The report is not tested in a browser: that needs Chromium and dygraphs")
endif()
