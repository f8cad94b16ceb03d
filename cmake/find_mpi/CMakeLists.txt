# Configures only where MPI can be found and used. See ../mpi.cmake.
cmake_minimum_required(VERSION 3.22)
project(find_mpi LANGUAGES C)
find_package(MPI REQUIRED COMPONENTS C)
