# An installed tree that may be moved, and a Debian package of it.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(data ${CMAKE_INSTALL_DATADIR}/monofsi)
set(package ${CMAKE_INSTALL_LIBDIR}/cmake/monofsi)

file(RELATIVE_PATH to_library
  ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(monofsi PROPERTIES INSTALL_RPATH $ORIGIN/${to_library})
set_target_properties(monofsi_library PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS monofsi)
install(TARGETS monofsi_library EXPORT monofsi)

# The public headers: what is written against them keeps compiling.
foreach(header
    program.h
    base/coordinates.h base/errors.h base/geometry.h
    base/formula.h base/parameters.h base/registry.h
    input/formula.h input/parameters.h input/registry.h
    physics/solid_law.h physics/hyperelastic.h physics/viscosity_law.h
    physics/boundary_condition.h physics/dual.h physics/step.h
    output/sample.h
    solver/multigrid/patch_shape.h)
  get_filename_component(folder monofsi/${header} DIRECTORY)
  install(FILES include/monofsi/${header}
    DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/${folder})
endforeach()

install(EXPORT monofsi NAMESPACE monofsi:: FILE monofsiConfig.cmake
  DESTINATION ${package})
write_basic_package_version_file(monofsiConfigVersion.cmake
  COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/monofsiConfigVersion.cmake
  DESTINATION ${package})

install(DIRECTORY prm utilities/monofsi_tools DESTINATION ${data}
  PATTERN __pycache__ EXCLUDE)
install(FILES utilities/resume.slurm DESTINATION ${data})
install(DIRECTORY doc DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
foreach(tool plot compare convert)
  install(PROGRAMS utilities/${tool} TYPE BIN RENAME monofsi-${tool})
endforeach()

# A package made for this processor would crash on older ones.
if(NOT MONOFSI_NATIVE)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The monofsi developers")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libopenblas0-serial | libopenblas0, \
openmpi-bin, python3-numpy, python3-matplotlib")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gmsh, paraview, libtrilinos-sacado-dev, \
python3-h5py, python3-netcdf4, python3-vtk9")
  include(CPack)
else()
  file(WRITE ${PROJECT_BINARY_DIR}/CPackConfig.cmake "message(FATAL_ERROR \"\
This build is for this processor only. Run utilities/package, or configure \
with -DMONOFSI_NATIVE=OFF.\")\n")
endif()
