cmake_minimum_required(VERSION 3.13)

find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
foreach(feature WITH_MPI WITH_MUPARSER WITH_TRILINOS TRILINOS_WITH_SACADO WITH_UMFPACK)
  if(NOT DEAL_II_${feature})
    message(FATAL_ERROR "The deal.II in ${DEAL_II_PATH} lacks DEAL_II_${feature}.")
  endif()
endforeach()

# While you change the program, -DCMAKE_BUILD_TYPE=Debug checks every call.
set(CMAKE_BUILD_TYPE Release CACHE STRING "Release or Debug")
deal_ii_initialize_cached_variables()

project(step-fsi CXX)
add_executable(step-fsi step-fsi.cc)
deal_ii_setup_target(step-fsi)
