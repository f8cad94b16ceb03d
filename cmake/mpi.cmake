# Sweeps over several processes. MPI is linked to a module that the program loads only under mpirun.
option(WELLPOSED_MPI "Let `sweep` spread over the processes of mpirun, where MPI is found" ON)
if(NOT WELLPOSED_MPI OR NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()
enable_language(C)

# FindMPI ends the whole configuration where mpicc names headers that are not installed, as Debian's Octave leaves it.
# So it is tried first in a process of its own, with the same hints.
set(trial ${PROJECT_BINARY_DIR}/find_mpi)
set(hints "")
foreach(name CMAKE_C_COMPILER CMAKE_MAKE_PROGRAM CMAKE_TOOLCHAIN_FILE CMAKE_PREFIX_PATH MPI_HOME MPI_ROOT MPI_C_COMPILER
    MPI_EXECUTABLE_SUFFIX MPIEXEC_EXECUTABLE)
  if(${name})
    string(APPEND hints "set(${name} [[${${name}}]] CACHE STRING \"\")\n")
  endif()
endforeach()
file(REMOVE_RECURSE ${trial})
file(WRITE ${trial}/hints.cmake "${hints}")
execute_process(COMMAND ${CMAKE_COMMAND} -G ${CMAKE_GENERATOR} -C ${trial}/hints.cmake -S ${CMAKE_CURRENT_LIST_DIR}/find_mpi -B ${trial}
  RESULT_VARIABLE failed OUTPUT_FILE ${trial}/log ERROR_FILE ${trial}/log)
if(failed)
  message(STATUS "No working MPI, so sweeps stay in one process; see ${trial}/log")
  return()
endif()
find_package(MPI REQUIRED COMPONENTS C)

add_library(wellposed_mpi MODULE cli/mpi/channel.cpp)
wellposed_settings(wellposed_mpi)
set_target_properties(wellposed_mpi PROPERTIES PREFIX "" UNITY_BUILD OFF INSTALL_RPATH_USE_LINK_PATH ON)
target_compile_definitions(wellposed_mpi PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
target_link_libraries(wellposed_mpi PRIVATE MPI::MPI_C)
install(TARGETS wellposed_mpi DESTINATION ${CMAKE_INSTALL_LIBDIR}/wellposed COMPONENT mpi)
add_dependencies(wellposed_cli wellposed_mpi)

file(RELATIVE_PATH module_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/wellposed)
set_source_files_properties(cli/ranks.cpp PROPERTIES COMPILE_DEFINITIONS
  "WELLPOSED_MPI_MODULE=\"wellposed_mpi${CMAKE_SHARED_MODULE_SUFFIX}\";WELLPOSED_MPI_FOLDER=\"${module_folder}\"")
