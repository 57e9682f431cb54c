find_package(GTest REQUIRED)
find_program(MPIEXEC_EXECUTABLE NAMES mpirun mpiexec REQUIRED
  HINTS ${DEAL_II_MPIEXEC})

# The first Python that has the packages, which need not be the first on PATH.
function(has_test_packages result python)
  execute_process(COMMAND ${python} -c "import numpy, matplotlib, pytest, sympy"
    RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
  if(NOT status EQUAL 0)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()
find_program(Python3_EXECUTABLE python3 VALIDATOR has_test_packages REQUIRED)

# Open MPI's conditions for more ranks than cores, and for containers.
set(test_environment
  MONOFSI=$<TARGET_FILE:monofsi>
  MPIEXEC=${MPIEXEC_EXECUTABLE}
  PYTHONDONTWRITEBYTECODE=1
  OMPI_ALLOW_RUN_AS_ROOT=1
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_rmaps_base_oversubscribe=1
  OMPI_MCA_hwloc_base_binding_policy=none)

# GoogleTest: the layers that need no MPI, and the rest.
function(add_unit_tests name)
  file(GLOB sources CONFIGURE_DEPENDS ${name}/*.cc)
  add_executable(test_${name} ${sources})
  set_target_properties(test_${name} PROPERTIES
    UNITY_BUILD ${MONOFSI_UNITY} UNITY_BUILD_BATCH_SIZE 0)
  target_link_libraries(test_${name} PRIVATE GTest::gmock ${ARGN})
  target_compile_definitions(test_${name}
    PRIVATE SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_compile_options(test_${name} PRIVATE -O0)
  add_test(NAME unit/${name} COMMAND test_${name})
endfunction()
add_unit_tests(input monofsi_base monofsi_input GTest::gtest_main)
add_unit_tests(mesh monofsi_base monofsi_input monofsi_mesh GTest::gtest_main)
# GoogleMock has a function Assert, and must not see deal.II's macro.
target_compile_options(test_mesh PRIVATE "SHELL:-include gmock/gmock.h")
add_test(NAME unit/benchmark_smoothing
  COMMAND ${CMAKE_COMMAND} -E env MONOFSI_SEEDS=2000
    $<TARGET_FILE:test_mesh> --gtest_filter=SmoothingAtRandom.*)
set_tests_properties(unit/benchmark_smoothing
  PROPERTIES LABELS benchmark TIMEOUT 14400)
add_unit_tests(unit monofsi_library monofsi::internal)
function(add_parallel_unit_tests ranks filter)
  add_test(NAME unit/${ranks}_ranks COMMAND ${MPIEXEC_EXECUTABLE} -np ${ranks}
    $<TARGET_FILE:test_unit> --gtest_filter=${filter})
endfunction()
add_parallel_unit_tests(2 Multigrid*:WholeJacobian*:Adjoint*)
add_parallel_unit_tests(3 Multigrid*:WholeJacobian*)

# pytest: the program and the tools, as their users meet them.
file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
  */test_*.py */benchmark_*.py)
foreach(script ${scripts})
  string(REGEX REPLACE "test_|\\.py$" "" name ${script})
  add_test(NAME ${name}
    COMMAND ${Python3_EXECUTABLE} -m pytest -q -p no:cacheprovider ${script}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  if(script MATCHES "/benchmark_")
    set_tests_properties(${name} PROPERTIES LABELS benchmark TIMEOUT 14400)
  endif()
endforeach()

# The same closed forms and invariants, with the cells cut into simplices.
foreach(name forces invariants manufactured moving_openings pressure_space)
  add_test(NAME simplices/${name}
    COMMAND ${CMAKE_COMMAND} -E env MONOFSI_CELLS=simplices MONOFSI_SEEDS=4
      ${Python3_EXECUTABLE} -m pytest -q -p no:cacheprovider program/test_${name}.py
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
endforeach()

# And with nodes that hang everywhere.
foreach(name forces invariants moving_openings pressure_space)
  add_test(NAME hanging_nodes/${name}
    COMMAND ${CMAKE_COMMAND} -E env MONOFSI_SPOTS=1 MONOFSI_SEEDS=4
      ${Python3_EXECUTABLE} -m pytest -q -p no:cacheprovider program/test_${name}.py
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
endforeach()

get_directory_property(tests TESTS)
set_tests_properties(${tests} PROPERTIES ENVIRONMENT "${test_environment}")

add_subdirectory(reference)
