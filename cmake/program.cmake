# The program, and what is installed with it.
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

file(GLOB command_sources CONFIGURE_DEPENDS cli/*.cpp cli/commands/*.cpp)
list(REMOVE_ITEM command_sources ${PROJECT_SOURCE_DIR}/cli/main.cpp)
add_library(wellposed_commands OBJECT ${command_sources})
target_link_libraries(wellposed_commands PUBLIC wellposed_dependencies nlohmann_json::nlohmann_json)

# The program holds the library's objects itself, so that it starts sooner.
add_executable(wellposed_cli cli/main.cpp cli/blas/blas.cpp)
set_source_files_properties(cli/blas/blas.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set_target_properties(wellposed_cli PROPERTIES OUTPUT_NAME wellposed)
target_link_libraries(wellposed_cli PRIVATE wellposed_commands ${WELLPOSED_OBJECTS} CLI11::CLI11)
install(TARGETS wellposed_cli)

file(GLOB manual_sources CONFIGURE_DEPENDS cli/manual/*.cpp)
add_executable(wellposed_manual EXCLUDE_FROM_ALL ${manual_sources})
target_link_libraries(wellposed_manual PRIVATE wellposed_commands ${WELLPOSED_OBJECTS})

foreach(target wellposed_commands wellposed_cli wellposed_manual)
  wellposed_settings(${target})
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endforeach()

# The pages link to each other and to the examples as they do in the checkout.
install(FILES README.md LICENSE TYPE DOC)
install(DIRECTORY docs examples TYPE DOC PATTERN CMakeLists.txt EXCLUDE)

if(CMAKE_CROSSCOMPILING AND NOT CMAKE_CROSSCOMPILING_EMULATOR)
  message(STATUS "No man page, completions or schema: their generator cannot run on this machine")
  return()
endif()

set(manual ${PROJECT_BINARY_DIR}/manual)
set(manual_files wellposed.1 wellposed.bash _wellposed wellposed.fish diagram.schema.json)
list(TRANSFORM manual_files PREPEND ${manual}/)
string(TIMESTAMP today %Y-%m-%d UTC)
add_custom_command(OUTPUT ${manual_files} DEPENDS wellposed_manual VERBATIM
  COMMENT "Writing the man page, completions and schema"
  COMMAND ${CMAKE_COMMAND} -E make_directory ${manual}
  COMMAND wellposed_manual ${manual} ${PROJECT_VERSION} ${today})
add_custom_target(wellposed_manual_files ALL DEPENDS ${manual_files})

install(FILES ${manual}/wellposed.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${manual}/wellposed.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME wellposed)
install(FILES ${manual}/_wellposed DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/site-functions)
install(FILES ${manual}/wellposed.fish DESTINATION ${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d)
install(FILES ${manual}/diagram.schema.json DESTINATION ${CMAKE_INSTALL_DATADIR}/wellposed)
