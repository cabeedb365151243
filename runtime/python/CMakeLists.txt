find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT
                OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
set(CMAKE_UNITY_BUILD OFF)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_core NB_DOMAIN conifer NB_SUPPRESS_WARNINGS bindings.cpp)
target_link_libraries(_core PRIVATE conifer_api)

if(SKBUILD)
  install(TARGETS _core LIBRARY DESTINATION conifer)
else()
  # With this folder of the build on Python's path, the package works without being installed.
  set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY conifer)
  file(GLOB package CONFIGURE_DEPENDS conifer/*.py)
  foreach(file ${package})
    cmake_path(GET file FILENAME name)
    configure_file(${file} conifer/${name} COPYONLY)
  endforeach()
endif()
