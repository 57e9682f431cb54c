cmake_minimum_required(VERSION 3.18)
project(slip CXX)

find_package(monofsi REQUIRED)
add_executable(slip slip.cc)
target_link_libraries(slip monofsi::monofsi)
target_compile_options(slip PRIVATE -O2)
