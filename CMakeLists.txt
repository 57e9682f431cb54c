cmake_minimum_required(VERSION 3.25)
project(monofsi VERSION 1.1.0 LANGUAGES C CXX
  DESCRIPTION "Monolithic solver for incompressible fluid-structure interaction")

option(MONOFSI_NATIVE "Use every vector instruction of this processor" ON)
option(MONOFSI_WERROR "Treat compiler warnings as errors" OFF)
option(MONOFSI_UNITY "Compile each folder as one file" ON)
set(MONOFSI_APART "" CACHE STRING
  "Source files, without folder and ending, that a unity build compiles singly")
option(MONOFSI_TESTS "Define the tests" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release or Debug" FORCE)
endif()
if(NOT CMAKE_CXX_STANDARD)
  set(CMAKE_CXX_STANDARD 17)
endif()
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_FLAGS_DEBUG "-O1 -g1") # Uninlined, Sacado is too slow to test.

find_program(CCACHE ccache)
# ccache takes longer to hash a precompiled header than it can save.
if(CCACHE AND MONOFSI_UNITY AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()

include(utilities/cmake/dependencies.cmake)

add_compile_options(-Wall -Wextra -Wno-psabi -fno-semantic-interposition)
if(MONOFSI_WERROR)
  add_compile_options(-Werror)
endif()

# GCC 12 sees faults in Eigen's and Sacado's code, once inlined, that are none.
add_compile_options(
  "$<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized;-Wno-use-after-free>")

# The default linker takes half a minute over deal.II and its 200 libraries.
include(CheckLinkerFlag)
foreach(linker mold gold)
  check_linker_flag(CXX -fuse-ld=${linker} HAVE_LINKER_${linker})
  if(HAVE_LINKER_${linker})
    add_link_options(-fuse-ld=${linker})
    break()
  endif()
endforeach()

# Each library in the list slows the look-up of every symbol at the start.
add_link_options(LINKER:--as-needed)

add_subdirectory(source)
include(utilities/cmake/install.cmake)
include(utilities/cmake/manual.cmake)

if(MONOFSI_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
