cmake_minimum_required(VERSION 3.21)
project(Conifer VERSION 0.1.0 LANGUAGES CXX)

option(CONIFER_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(CONIFER_MPI "Use MPI, if it is installed" ON)
option(CONIFER_WARNINGS_AS_ERRORS "Stop at the compiler's warnings" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()

find_package(Boost 1.74 REQUIRED)
find_package(CLI11 REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt 9 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
find_path(GLPK_INCLUDE_DIR glpk.h REQUIRED)
find_library(GLPK_LIBRARY glpk REQUIRED)
find_library(READLINE_LIBRARY readline REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(BLISS REQUIRED IMPORTED_TARGET libbliss-cxx gmp)

add_library(conifer_flags INTERFACE)
target_include_directories(conifer_flags INTERFACE ${PROJECT_SOURCE_DIR})
target_link_libraries(conifer_flags INTERFACE fmt::fmt)
target_compile_options(conifer_flags INTERFACE -Wall -Wextra -Wpedantic -Wshadow
                                               $<$<BOOL:${CONIFER_WARNINGS_AS_ERRORS}>:-Werror>)

# One library a stage, of the sources in its folder but for those that match EXCLUDE.
function(conifer_stage name folder)
  cmake_parse_arguments(STAGE "" "EXCLUDE" "PUBLIC;PRIVATE" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ${folder}/*.cpp)
  if(STAGE_EXCLUDE)
    list(FILTER sources EXCLUDE REGEX ${STAGE_EXCLUDE})
  endif()
  add_library(conifer_${name} STATIC ${sources})
  target_link_libraries(conifer_${name} PUBLIC conifer_flags ${STAGE_PUBLIC} PRIVATE ${STAGE_PRIVATE})
  # The stages also go into the shared library and the Python module, which show only the public API.
  set_target_properties(conifer_${name} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden
                                                   VISIBILITY_INLINES_HIDDEN ON)
endfunction()

conifer_stage(grammar grammar PRIVATE Boost::headers)
conifer_stage(frontend frontend PUBLIC conifer_grammar)
conifer_stage(conic dcp/conic PRIVATE Eigen3::Eigen ZLIB::ZLIB)
conifer_stage(dcp dcp EXCLUDE "^dcp/conic/" PUBLIC conifer_frontend conifer_conic PRIVATE Eigen3::Eigen)
conifer_stage(backend backend PUBLIC conifer_conic PRIVATE Eigen3::Eigen PkgConfig::BLISS ${GLPK_LIBRARY} Threads::Threads)
conifer_stage(runtime runtime EXCLUDE "/(main|mpi_ranks).cpp$" PUBLIC conifer_dcp conifer_backend
              PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json ZLIB::ZLIB ${READLINE_LIBRARY})
set_source_files_properties(grammar/commands.cpp grammar/data.cpp grammar/declarations.cpp grammar/expressions.cpp
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(conifer_backend SYSTEM PRIVATE ${GLPK_INCLUDE_DIR})
target_compile_definitions(conifer_runtime PRIVATE CONIFER_VERSION="${PROJECT_VERSION}")

# The report's page is built into the program.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS runtime/report.html)
file(READ runtime/report.html report_html)
file(CONFIGURE OUTPUT generated/report_template.hpp @ONLY
     CONTENT "#pragma once\n#include <string_view>\ninline constexpr std::string_view report_template = R\"html(@report_html@)html\";\n")
target_include_directories(conifer_runtime SYSTEM PRIVATE ${PROJECT_BINARY_DIR}/generated)

add_executable(conifer runtime/main.cpp runtime/mpi_ranks.cpp)
target_link_libraries(conifer PRIVATE conifer_runtime)
if(CONIFER_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI COMPONENTS CXX)
endif()
if(CONIFER_MPI AND MPI_FOUND)
  target_link_libraries(conifer PRIVATE MPI::MPI_CXX)
  target_compile_definitions(conifer PRIVATE CONIFER_MPI)
endif()

if(CONIFER_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
