# Finds the libraries, and wraps deal.II in the target `monofsi::deal.II`.

find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR "deal.II 9.4 or later was not found. Pass "
    "-DDEAL_II_DIR=<its installation>, or run utilities/setup on Debian 12.")
endif()

set(missing "")
foreach(feature WITH_MPI WITH_P4EST WITH_TRILINOS TRILINOS_WITH_SACADO WITH_ZLIB)
  if(NOT DEAL_II_${feature})
    list(APPEND missing DEAL_II_${feature})
  endif()
endforeach()
if(missing)
  list(JOIN missing ", " missing)
  message(FATAL_ERROR "The deal.II in ${DEAL_II_PATH} lacks: ${missing}.")
endif()

if(CMAKE_BUILD_TYPE STREQUAL "Debug")
  set(flavor DEBUG)
else()
  set(flavor RELEASE)
endif()
if(NOT DEAL_II_BUILD_TYPES MATCHES ${flavor})
  message(FATAL_ERROR "The deal.II in ${DEAL_II_PATH} has no ${flavor} library.")
endif()

# deal.II's own macros would also impose its compiler flags, -g among them,
# which doubles the time of a build.
add_library(monofsi::deal.II INTERFACE IMPORTED)
target_include_directories(monofsi::deal.II SYSTEM INTERFACE
  ${DEAL_II_INCLUDE_DIRS})
target_compile_definitions(monofsi::deal.II INTERFACE
  ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${flavor}})
include(${DEAL_II_TARGET_CONFIG})
target_link_libraries(monofsi::deal.II INTERFACE ${DEAL_II_TARGET_${flavor}})

find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(nlohmann_json 3 REQUIRED)
find_package(fmt 7 REQUIRED)
find_package(Boost REQUIRED COMPONENTS program_options)
find_path(MUMPS_INCLUDE_DIR dmumps_c.h REQUIRED HINTS ${MUMPS_DIR}/include)
find_library(MUMPS_LIBRARY dmumps REQUIRED HINTS ${MUMPS_DIR}/lib)
find_path(MUPARSER_INCLUDE_DIR muParser.h REQUIRED)
find_library(MUPARSER_LIBRARY muparser REQUIRED)

# What any code needs that includes our internal headers. Pack's size depends
# on the instruction set, so all such code must agree on it.
add_library(monofsi::internal INTERFACE IMPORTED)
target_link_libraries(monofsi::internal INTERFACE
  monofsi::deal.II Eigen3::Eigen fmt::fmt nlohmann_json::nlohmann_json)
target_compile_options(monofsi::internal INTERFACE
  -fno-math-errno -ffp-contract=fast
  $<$<CONFIG:Release>:-O3>
  $<$<BOOL:${MONOFSI_NATIVE}>:-march=native>)
