# The three lowest layers are libraries of their own, so that their tests build
# in seconds. They do not use MPI.
function(add_layer layer)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${layer}/*.cc)
  list(FILTER sources EXCLUDE REGEX "/(failures|parallel|triangulation)\\.cc$")
  add_library(monofsi_${layer} OBJECT ${sources})
  target_link_libraries(monofsi_${layer} PUBLIC ${ARGN})
  set(layer_sources ${layer_sources} ${sources} PARENT_SCOPE)
endfunction()

add_layer(base fmt::fmt)
add_layer(input monofsi_base ${MUPARSER_LIBRARY})
add_layer(mesh monofsi_input monofsi::deal.II Eigen3::Eigen)
target_include_directories(monofsi_base PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_include_directories(monofsi_input SYSTEM PRIVATE ${MUPARSER_INCLUDE_DIR})

# Eigen aligns and frees its memory in a way that depends on -march, which only
# the upper layers get. So the linker must not merge their copies of its
# functions with this layer's, and a namespace of another name prevents that.
target_compile_definitions(monofsi_mesh PRIVATE Eigen=EigenOfMeshLayer)

# Everything else.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
list(REMOVE_ITEM sources
  ${layer_sources} ${CMAKE_CURRENT_SOURCE_DIR}/main.cc)
add_library(monofsi_library SHARED ${sources})
set_target_properties(monofsi_library PROPERTIES
  OUTPUT_NAME monofsi
  EXPORT_NAME monofsi
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_include_directories(monofsi_library PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:include>)
target_compile_features(monofsi_library PUBLIC cxx_std_${CMAKE_CXX_STANDARD})

# Of all that, a user's law or condition needs Sacado and deal.II's headers.
set(sacado ${deal_ii_libraries})
list(FILTER sacado INCLUDE REGEX "sacado|teuchos(core|comm)|kokkoscore|libmpi")
target_link_libraries(monofsi_library INTERFACE "$<INSTALL_INTERFACE:${sacado}>")
target_include_directories(monofsi_library SYSTEM INTERFACE
  ${deal_ii_include_dirs})
target_compile_options(monofsi_library INTERFACE ${deal_ii_machine_flags})
target_include_directories(monofsi_library SYSTEM PRIVATE ${MUMPS_INCLUDE_DIR})
target_compile_definitions(monofsi_library PRIVATE
  MONOFSI_VERSION="${PROJECT_VERSION}")
set(p4est ${deal_ii_libraries})
list(FILTER p4est INCLUDE REGEX "/lib(p4est|sc)[.-]")
target_link_libraries(monofsi_library PRIVATE
  monofsi_base monofsi_input monofsi_mesh monofsi::internal
  Boost::program_options ${mumps_libraries} ${p4est})

# Parsing deal.II's headers takes longer than compiling most of our files. A
# build from nothing therefore compiles each folder as one file, the laws
# excepted. For work on the source, precompiled headers rebuild less.
if(MONOFSI_UNITY)
  set_target_properties(monofsi_base monofsi_input monofsi_mesh monofsi_library
    PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  # GCC takes each included source file for a header.
  foreach(target monofsi_mesh monofsi_library)
    target_compile_options(${target} PRIVATE
      $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  endforeach()
  foreach(source ${layer_sources} ${sources})
    get_filename_component(folder ${source} DIRECTORY)
    get_filename_component(folder ${folder} NAME)
    string(REPLACE "conditions" "physics" folder ${folder})
    string(REPLACE "abaqus" "readers" folder ${folder})
    get_filename_component(name ${source} NAME_WE)
    if(NOT folder STREQUAL "laws" AND NOT name IN_LIST MONOFSI_APART)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
    endif()
  endforeach()
else()
  target_precompile_headers(monofsi_library PRIVATE
    <deal.II/base/tensor.h> <deal.II/lac/la_parallel_vector.h> <Sacado.hpp>)
endif()

add_executable(monofsi main.cc)
set_target_properties(monofsi PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(monofsi PRIVATE monofsi_library)
