find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT
                OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
set(CMAKE_UNITY_BUILD OFF)
find_package(nanobind CONFIG REQUIRED)

# A wheel is on the stable ABI. Before Python 3.12, nanobind needs its backend as a package of its own for that.
if(SKBUILD)
  set(backend BACKEND_MODULE nanobind_backend)
endif()
nanobind_add_module(_core ${backend} NB_DOMAIN conifer NB_SUPPRESS_WARNINGS bindings.cpp)
target_link_libraries(_core PRIVATE conifer_api)

if(SKBUILD)
  install(TARGETS _core LIBRARY DESTINATION conifer)
  install(TARGETS conifer RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR})
else()
  # With this folder of the build on Python's path, the package works without being installed.
  set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY conifer)
  file(GLOB package CONFIGURE_DEPENDS conifer/*.py)
  foreach(file ${package})
    cmake_path(GET file FILENAME name)
    configure_file(${file} conifer/${name} COPYONLY)
  endforeach()
endif()
