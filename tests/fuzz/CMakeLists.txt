# The fuzzers of the file readers. They need Clang, so this is a project of its
# own, with one program fuzz_NAME for each NAME.cc here:
#
#   CXX=clang++ cmake -S tests/fuzz -B build/fuzz
#   cmake --build build/fuzz
#   mkdir build/fuzz/found
#   build/fuzz/fuzz_table -max_total_time=600 build/fuzz/found tests/fuzz/seeds/table

cmake_minimum_required(VERSION 3.18)
project(monofsi_fuzz LANGUAGES CXX)

if(NOT CMAKE_CXX_COMPILER_ID MATCHES "Clang")
  message(FATAL_ERROR "libFuzzer needs Clang: configure with CXX=clang++.")
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

include(../../utilities/cmake/deal_ii.cmake)
find_package(fmt REQUIRED)
find_path(MUPARSER_INCLUDE_DIR muParser.h REQUIRED)
find_library(MUPARSER_LIBRARY muparser REQUIRED)

add_compile_definitions(_GLIBCXX_ASSERTIONS)
add_compile_options(-O1 -gline-tables-only -Wall -Wextra
  -fsanitize=fuzzer-no-link,address)
add_link_options(-fsanitize=fuzzer,address)

# All that needs no MPI. The mesh takes its vectors from deal.II's headers.
get_filename_component(root ../.. ABSOLUTE)
foreach(layer base input mesh)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${root}/source/${layer}/*.cc)
  list(FILTER sources EXCLUDE REGEX "/(parallel|triangulation)\\.cc$")
  add_library(${layer} STATIC ${sources})
endforeach()
target_include_directories(base PUBLIC ${root}/include)
target_include_directories(input SYSTEM PRIVATE ${MUPARSER_INCLUDE_DIR})
target_link_libraries(input PUBLIC base fmt::fmt ${MUPARSER_LIBRARY})
target_link_libraries(mesh PUBLIC input monofsi::deal.II)

file(GLOB fuzzers CONFIGURE_DEPENDS *.cc)
foreach(fuzzer ${fuzzers})
  get_filename_component(name ${fuzzer} NAME_WE)
  add_executable(fuzz_${name} ${fuzzer})
  if(name MATCHES "^mesh")
    target_link_libraries(fuzz_${name} PRIVATE mesh)
  else()
    target_link_libraries(fuzz_${name} PRIVATE input)
  endif()
endforeach()
