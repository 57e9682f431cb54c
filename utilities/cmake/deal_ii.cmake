# Finds deal.II, and is the only file that knows how its versions differ. It sets
#
#   monofsi::deal.II       a target to link to
#   deal_ii_include_dirs   the directories of deal.II and of its dependencies
#   deal_ii_libraries      the libraries of those dependencies
#   deal_ii_machine_flags  the options, such as -mavx2, that its headers need

# If the user names an installation, no other will do.
set(named ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(named)
  find_package(deal.II 9.4 QUIET HINTS ${named} NO_DEFAULT_PATH)
else()
  find_package(deal.II 9.4 QUIET)
endif()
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

include(${DEAL_II_TARGET_CONFIG})

# Up to 9.4 these are variables. Later versions have a tree of targets instead.
set(deal_ii_include_dirs ${DEAL_II_INCLUDE_DIRS})
set(deal_ii_libraries ${DEAL_II_LIBRARIES})
set(definitions ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${flavor}})
set(flags "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_${flavor}}")

set(todo ${DEAL_II_TARGET_${flavor}})
set(seen "")
while(todo)
  list(POP_FRONT todo item)
  string(REGEX REPLACE "^\\$<LINK_ONLY:(.*)>$" "\\1" item "${item}")
  if(item IN_LIST seen)
    continue()
  endif()
  list(APPEND seen ${item})
  if(NOT TARGET ${item})
    list(APPEND deal_ii_libraries ${item})
    continue()
  endif()

  foreach(pair INCLUDE_DIRECTORIES=deal_ii_include_dirs
      COMPILE_DEFINITIONS=definitions LINK_LIBRARIES=todo)
    string(REPLACE "=" ";" pair ${pair})
    list(POP_FRONT pair property list)
    get_target_property(values ${item} INTERFACE_${property})
    if(values)
      list(APPEND ${list} ${values})
    endif()
  endforeach()

  # A library's file, if the target is more than a list of others.
  get_target_property(type ${item} TYPE)
  if(NOT type STREQUAL "INTERFACE_LIBRARY")
    get_target_property(file ${item} LOCATION)
    list(APPEND deal_ii_libraries ${file})
  endif()
endwhile()
list(REMOVE_DUPLICATES deal_ii_include_dirs)
list(REMOVE_DUPLICATES deal_ii_libraries)

# A deal.II that was built for wide vectors refuses code that is not.
separate_arguments(deal_ii_machine_flags UNIX_COMMAND "${flags}")
list(FILTER deal_ii_machine_flags INCLUDE REGEX "^-m|^-x")

# Its headers also need the standard of C++ with which it was built.
foreach(directory ${deal_ii_include_dirs})
  if(EXISTS ${directory}/deal.II/base/config.h)
    file(STRINGS ${directory}/deal.II/base/config.h standards
      REGEX "^# *define DEAL_II_HAVE_CXX[0-9]+$")
    foreach(line ${standards})
      string(REGEX MATCH "[0-9]+$" standard ${line})
      if(standard GREATER CMAKE_CXX_STANDARD)
        set(CMAKE_CXX_STANDARD ${standard})
      endif()
    endforeach()
  endif()
endforeach()

# deal.II's own macros would also impose its compiler flags, -g among them,
# which doubles the time of a build.
add_library(monofsi::deal.II INTERFACE IMPORTED)
target_include_directories(monofsi::deal.II SYSTEM INTERFACE ${deal_ii_include_dirs})
target_compile_definitions(monofsi::deal.II INTERFACE ${definitions})
target_compile_options(monofsi::deal.II INTERFACE ${deal_ii_machine_flags})
target_link_libraries(monofsi::deal.II INTERFACE ${DEAL_II_TARGET_${flavor}})
