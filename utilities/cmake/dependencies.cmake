# Finds the libraries.

include(${CMAKE_CURRENT_LIST_DIR}/deal_ii.cmake)

find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(nlohmann_json 3 REQUIRED)
find_package(fmt 7 REQUIRED)
find_package(Boost REQUIRED COMPONENTS program_options)
find_path(MUMPS_INCLUDE_DIR dmumps_c.h REQUIRED HINTS ${MUMPS_DIR}/include)
find_library(MUMPS_LIBRARY dmumps REQUIRED HINTS ${MUMPS_DIR}/lib)

# A static MUMPS does not bring along what it needs. MUMPS_EXTRA_LIBRARIES is for
# whatever this does not find, such as ScaLAPACK under another name.
set(MUMPS_EXTRA_LIBRARIES "" CACHE STRING "Further libraries that MUMPS needs")
set(mumps_libraries ${MUMPS_LIBRARY})
if(MUMPS_LIBRARY MATCHES "\\${CMAKE_STATIC_LIBRARY_SUFFIX}$")
  get_filename_component(beside ${MUMPS_LIBRARY} DIRECTORY)
  foreach(names mumps_common pord "scalapack-openmpi|scalapack-mpich|scalapack"
      esmumps scotch scotcherr metis "mpi_mpifh|mpifort" lapack blas)
    string(MAKE_C_IDENTIFIER MUMPS_${names} variable)
    string(REPLACE "|" ";" names ${names})
    find_library(${variable} NAMES ${names} HINTS ${beside})
    if(${variable})
      list(APPEND mumps_libraries ${${variable}})
    endif()
  endforeach()
  list(APPEND mumps_libraries gfortran)
endif()
list(APPEND mumps_libraries ${MUMPS_EXTRA_LIBRARIES})

find_package(ZLIB REQUIRED)
find_path(MUPARSER_INCLUDE_DIR muParser.h REQUIRED)
find_library(MUPARSER_LIBRARY muparser REQUIRED)

# What any code needs that includes our internal headers. Pack's size depends
# on the instruction set, so all such code must agree on it.
add_library(monofsi::internal INTERFACE IMPORTED)
target_link_libraries(monofsi::internal INTERFACE
  monofsi::deal.II Eigen3::Eigen fmt::fmt nlohmann_json::nlohmann_json ZLIB::ZLIB)
target_compile_options(monofsi::internal INTERFACE
  -fno-math-errno -ffp-contract=fast
  $<$<CONFIG:Release>:-O3>
  $<$<BOOL:${MONOFSI_NATIVE}>:-march=native>)
