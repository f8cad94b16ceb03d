find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Boost 1.74 REQUIRED)
find_package(fmt REQUIRED)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
find_package(pugixml REQUIRED)
# Debian's CMake package for libzip also demands its command-line tools.
find_library(WELLPOSED_ZIP zip REQUIRED)
find_library(WELLPOSED_HIGHWAY hwy REQUIRED)
# CMake's own module for HDF5 needs the C language, and prefers a build for MPI.
find_library(WELLPOSED_HDF5 NAMES hdf5_serial hdf5 REQUIRED)
find_path(WELLPOSED_HDF5_HEADERS hdf5.h PATH_SUFFIXES hdf5/serial REQUIRED)
find_library(WELLPOSED_LAPACKE lapacke REQUIRED)
find_library(WELLPOSED_OPENBLAS openblas REQUIRED)

# What the sources need and users do not see.
add_library(wellposed_dependencies INTERFACE)
target_link_libraries(wellposed_dependencies INTERFACE
  Eigen3::Eigen Boost::headers fmt::fmt Threads::Threads ZLIB::ZLIB pugixml::pugixml ${WELLPOSED_ZIP}
  ${WELLPOSED_HIGHWAY} ${WELLPOSED_HDF5} ${WELLPOSED_LAPACKE} ${WELLPOSED_OPENBLAS} ${CMAKE_DL_LIBS})
