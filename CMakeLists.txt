cmake_minimum_required(VERSION 3.21)
project(Conifer VERSION 0.1.0 LANGUAGES CXX)

option(CONIFER_PROGRAM "Build the command-line program" ${PROJECT_IS_TOP_LEVEL})
option(CONIFER_PYTHON "Build the Python module" OFF)
option(CONIFER_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(CONIFER_MPI "Use MPI in the program, if it is installed" ON)
option(CONIFER_WARNINGS_AS_ERRORS "Stop at the compiler's warnings" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()
# Most of a file's compile time goes to the same library headers, so files are compiled together: a few of one folder,
# which keeps an edit quick, or a whole stage in a build that is done once. -DCMAKE_UNITY_BUILD=OFF turns that off.
option(CMAKE_UNITY_BUILD "Compile several files as one unit" ON)
if(SKBUILD OR NOT PROJECT_IS_TOP_LEVEL)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 40)
endif()
set(files_in_a_unit 6)

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()

find_package(Boost 1.74 REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt 9 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
find_path(GLPK_INCLUDE_DIR glpk.h REQUIRED)
find_library(GLPK_LIBRARY glpk REQUIRED)
find_path(METIS_INCLUDE_DIR metis.h REQUIRED)
find_library(METIS_LIBRARY metis REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(TABLES REQUIRED IMPORTED_TARGET minizip expat sqlite3 libutf8proc)
pkg_check_modules(BLISS REQUIRED IMPORTED_TARGET libbliss-cxx gmp)

if(NOT CMAKE_CROSSCOMPILING)
  include(CheckCXXSourceRuns)
  set(CMAKE_REQUIRED_INCLUDES ${GLPK_INCLUDE_DIR})
  set(CMAKE_REQUIRED_LIBRARIES ${GLPK_LIBRARY})
  check_cxx_source_runs("#include <glpk.h>\nint main() { return glp_config(\"TLS\") == nullptr; }" GLPK_IS_REENTRANT)
  unset(CMAKE_REQUIRED_LIBRARIES)
  if(NOT GLPK_IS_REENTRANT)
    message(FATAL_ERROR "This GLPK has one environment for all threads. Build it without --disable-reentrant.")
  endif()
endif()

add_library(conifer_flags INTERFACE)
target_include_directories(conifer_flags INTERFACE ${PROJECT_SOURCE_DIR})
target_link_libraries(conifer_flags INTERFACE fmt::fmt)
target_compile_options(conifer_flags INTERFACE -Wall -Wextra -Wpedantic
                                               # In a large unit, one file's names would shadow another's.
                                               $<IF:$<BOOL:${CMAKE_UNITY_BUILD}>,$<$<CXX_COMPILER_ID:GNU>:-Wshadow=local>,-Wshadow>
                                               $<$<BOOL:${CONIFER_WARNINGS_AS_ERRORS}>:-Werror>
                                               # A project that names no kind of build still wants a fast solver.
                                               $<$<STREQUAL:$<CONFIG>,>:-O2 -DNDEBUG>)

# Parts each folder of a target evenly into units, unless a size of unit was asked for.
function(conifer_group_by_folder target)
  if(DEFINED CMAKE_UNITY_BUILD_BATCH_SIZE)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  list(TRANSFORM sources REPLACE "/[^/]*$" "" OUTPUT_VARIABLE folders)
  list(REMOVE_DUPLICATES folders)
  foreach(folder IN LISTS folders)
    set(files ${sources})
    list(FILTER files INCLUDE REGEX "^${folder}/[^/]*$")
    list(LENGTH files count)
    math(EXPR units "(${count} + ${files_in_a_unit} - 1) / ${files_in_a_unit}")
    string(MAKE_C_IDENTIFIER ${folder} name)
    foreach(file IN LISTS files)
      list(FIND files ${file} position)
      math(EXPR unit "${position} * ${units} / ${count}")
      set_source_files_properties(${file} PROPERTIES UNITY_GROUP ${name}_${unit})
    endforeach()
  endforeach()
endfunction()

# One library a stage, of the sources in its folder but for those that match EXCLUDE. The stages also go into the shared
# library and the Python module, which show only the public interface.
function(conifer_stage name folder)
  cmake_parse_arguments(STAGE "" "EXCLUDE" "PUBLIC;PRIVATE" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ${folder}/*.cpp)
  if(STAGE_EXCLUDE)
    list(FILTER sources EXCLUDE REGEX ${STAGE_EXCLUDE})
  endif()
  add_library(conifer_${name} STATIC ${sources})
  conifer_group_by_folder(conifer_${name})
  target_link_libraries(conifer_${name} PUBLIC conifer_flags ${STAGE_PUBLIC} PRIVATE ${STAGE_PRIVATE})
  set_target_properties(conifer_${name} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden
                                                   VISIBILITY_INLINES_HIDDEN ON)
endfunction()

conifer_stage(grammar grammar PRIVATE Boost::headers)
conifer_stage(frontend frontend PUBLIC conifer_grammar PRIVATE PkgConfig::TABLES)
conifer_stage(conic dcp/conic PRIVATE conifer_grammar Eigen3::Eigen ZLIB::ZLIB ${CMAKE_DL_LIBS})
conifer_stage(dcp dcp EXCLUDE "^dcp/conic/" PUBLIC conifer_frontend conifer_conic PRIVATE Eigen3::Eigen)
conifer_stage(backend backend PUBLIC conifer_conic PRIVATE Boost::headers Eigen3::Eigen PkgConfig::BLISS ${GLPK_LIBRARY}
              ${METIS_LIBRARY} Threads::Threads)
conifer_stage(runtime runtime EXCLUDE "^runtime/(api|cli|generate|python)/" PUBLIC conifer_dcp conifer_backend
              PRIVATE nlohmann_json::nlohmann_json ZLIB::ZLIB)
conifer_stage(api runtime/api PUBLIC conifer_runtime Eigen3::Eigen PRIVATE ZLIB::ZLIB)
set_source_files_properties(grammar/commands.cpp grammar/data.cpp grammar/declarations.cpp grammar/expressions.cpp
                            grammar/lists.cpp runtime/api/c_interface.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(conifer_backend SYSTEM PRIVATE ${GLPK_INCLUDE_DIR} ${METIS_INCLUDE_DIR})
target_include_directories(conifer_api PUBLIC runtime/include)

set(generated ${PROJECT_BINARY_DIR}/generated)
target_include_directories(conifer_runtime SYSTEM PUBLIC ${generated})

# The report's page is built into the library.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS runtime/explain/report.html)
file(READ runtime/explain/report.html report_html)
file(CONFIGURE OUTPUT ${generated}/report_template.hpp @ONLY
     CONTENT "#pragma once\n#include <string_view>\ninline constexpr std::string_view report_template = R\"html(@report_html@)html\";\n")

add_library(conifer_library SHARED $<TARGET_OBJECTS:conifer_api>)
add_library(Conifer::conifer ALIAS conifer_library)
target_link_libraries(conifer_library PUBLIC Eigen3::Eigen PRIVATE conifer_runtime)
target_include_directories(conifer_library INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/runtime/include>)
target_compile_features(conifer_library INTERFACE cxx_std_17)
set_target_properties(conifer_library PROPERTIES OUTPUT_NAME conifer EXPORT_NAME conifer VERSION ${PROJECT_VERSION}
                                                 SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

set(mpi_version "no MPI")
if(CONIFER_PROGRAM)
  find_package(CLI11 REQUIRED)
  find_library(READLINE_LIBRARY readline REQUIRED)
  conifer_stage(cli runtime/cli EXCLUDE "/(main|ranks|mpi_module).cpp$" PUBLIC conifer_api
                PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json ${READLINE_LIBRARY})
  add_executable(conifer runtime/cli/main.cpp runtime/cli/ranks.cpp)
  target_link_libraries(conifer PRIVATE conifer_cli ${CMAKE_DL_LIBS})
  if(CONIFER_MPI)
    set(MPI_CXX_SKIP_MPICXX ON)
    find_package(MPI COMPONENTS CXX)
  endif()
  if(CONIFER_MPI AND MPI_FOUND)
    add_library(conifer_mpi MODULE runtime/cli/mpi_module.cpp)
    target_link_libraries(conifer_mpi PRIVATE conifer_flags MPI::MPI_CXX)
    # An installed program finds it by its place beside its own, so an installation can be moved.
    set(module_folder ../lib/conifer)
    target_compile_definitions(conifer PRIVATE CONIFER_MPI_MODULE="$<TARGET_FILE_NAME:conifer_mpi>"
                                               CONIFER_MODULE_FOLDER="${module_folder}")
    add_dependencies(conifer conifer_mpi)
    set(mpi_version "MPI ${MPI_CXX_VERSION}")
  endif()

  add_executable(conifer_generate runtime/generate/main.cpp runtime/generate/editors.cpp runtime/generate/shell.cpp)
  target_link_libraries(conifer_generate PRIVATE conifer_cli CLI11::CLI11 nlohmann_json::nlohmann_json)
  target_compile_options(conifer_generate PRIVATE -O0)
  set(generated_files conifer.1 conifer.bash _conifer conifer.vim conifer.tmLanguage.json)
  list(TRANSFORM generated_files PREPEND ${generated}/)
  add_custom_command(OUTPUT ${generated_files} COMMAND conifer_generate ${generated} DEPENDS conifer_generate)
  add_custom_target(conifer_generated ALL DEPENDS ${generated_files})
endif()

file(CONFIGURE OUTPUT ${generated}/versions.hpp @ONLY CONTENT [[
#pragma once
#define CONIFER_VERSION "@PROJECT_VERSION@"
#define CONIFER_LIBRARY_VERSIONS "Eigen @Eigen3_VERSION@", "Boost @Boost_VERSION@", "fmt @fmt_VERSION@", \
  "nlohmann-json @nlohmann_json_VERSION@", "bliss @BLISS_libbliss-cxx_VERSION@"
#define CONIFER_MPI_VERSION "@mpi_version@"
]])

if(CONIFER_PYTHON)
  add_subdirectory(runtime/python)
endif()
if(PROJECT_IS_TOP_LEVEL AND NOT SKBUILD)
  include(runtime/packaging/install.cmake)
endif()
if(CONIFER_TESTS AND CONIFER_PROGRAM)
  enable_testing()
  add_subdirectory(tests)
endif()
