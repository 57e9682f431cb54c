find_program(PYTHON python3)

# What the manual copies from the program. A test says when that is out of date.
add_custom_target(parameter_reference
  COMMAND monofsi --print-reference > ${PROJECT_SOURCE_DIR}/doc/parameters.md)
add_custom_target(excerpts
  COMMAND ${PYTHON} ${CMAKE_CURRENT_LIST_DIR}/excerpts.py ${PROJECT_SOURCE_DIR})

# The target `manual`: doc/ and the class reference as HTML, in build/manual/.
find_package(Doxygen QUIET)
find_path(MATHJAX_DIR MathJax.js PATHS /usr/share/javascript/mathjax)

if(NOT (DOXYGEN_FOUND AND PYTHON AND MATHJAX_DIR))
  add_custom_target(manual COMMAND ${CMAKE_COMMAND} -E echo
    "The manual needs Doxygen, Python and MathJax 2. Install them (on Debian: \
doxygen libjs-mathjax), and run CMake again." COMMAND false VERBATIM)
  return()
endif()

set(pages ${PROJECT_BINARY_DIR}/manual_pages)
set(DOXYGEN_HTML_OUTPUT manual)
set(DOXYGEN_EXTRACT_ALL YES)
set(DOXYGEN_HAVE_DOT NO)
set(DOXYGEN_GENERATE_TREEVIEW YES)
set(DOXYGEN_AUTOLINK_SUPPORT NO)
set(DOXYGEN_QUIET YES)
set(DOXYGEN_WARN_AS_ERROR FAIL_ON_WARNINGS)
set(DOXYGEN_IMAGE_PATH ${PROJECT_SOURCE_DIR}/doc)
set(DOXYGEN_STRIP_FROM_PATH ${PROJECT_SOURCE_DIR}/include ${pages})
set(DOXYGEN_STRIP_FROM_INC_PATH ${PROJECT_SOURCE_DIR}/include)
set(DOXYGEN_EXCLUDE_SYMBOLS dealii)
set(DOXYGEN_USE_MATHJAX YES)
set(DOXYGEN_MATHJAX_FORMAT SVG)
set(DOXYGEN_MATHJAX_EXTENSIONS TeX/AMSmath TeX/AMSsymbols)
set(DOXYGEN_MATHJAX_RELPATH mathjax)
doxygen_add_docs(manual ${pages} ${PROJECT_SOURCE_DIR}/include)

# A copy of MathJax lets the formulas show without a network.
set(copy ${PROJECT_BINARY_DIR}/manual/mathjax)
add_custom_target(manual_pages
  COMMAND ${PYTHON} ${CMAKE_CURRENT_LIST_DIR}/prepare_manual.py
    ${PROJECT_SOURCE_DIR} ${pages}
  COMMAND ${CMAKE_COMMAND} -E copy_directory ${MATHJAX_DIR}/jax ${copy}/jax
  COMMAND ${CMAKE_COMMAND} -E copy_directory
    ${MATHJAX_DIR}/extensions ${copy}/extensions
  COMMAND ${CMAKE_COMMAND} -E copy ${MATHJAX_DIR}/MathJax.js ${copy})
add_dependencies(manual manual_pages)
