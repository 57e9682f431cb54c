# Each reference.txt below is a test: one in a folder named short runs on one
# rank and on two, and any other is a benchmark. The runs stay in np1/ and np2/
# of the build's tests/reference/, to be looked at or to refresh from.
function(add_reference_test name folder ranks)
  add_test(NAME reference/${name}
    COMMAND ${Python3_EXECUTABLE} ${PROJECT_SOURCE_DIR}/utilities/compare
      --run -np ${ranks} --output np${ranks}
      ${CMAKE_CURRENT_SOURCE_DIR}/${folder})
  set_tests_properties(reference/${name} PROPERTIES
    ENVIRONMENT "${test_environment}" PROCESSORS ${ranks} ${ARGN})
endfunction()

file(GLOB_RECURSE references CONFIGURE_DEPENDS
  RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} reference.txt)
foreach(reference ${references})
  get_filename_component(folder ${reference} DIRECTORY)
  if(folder MATCHES "/short$")
    add_reference_test(${folder}/np1 ${folder} 1)
    add_reference_test(${folder}/np2 ${folder} 2)
  else()
    add_reference_test(${folder} ${folder} 1 LABELS benchmark TIMEOUT 14400)
  endif()
endforeach()
