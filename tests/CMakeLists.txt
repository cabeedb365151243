find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
list(FILTER sources EXCLUDE REGEX "/(replay|node_lps|fuzzer|readers|portfolio).cpp$")
add_executable(conifer_tests ${sources})
conifer_group_by_folder(conifer_tests)
target_link_libraries(conifer_tests PRIVATE conifer_cli conifer_readers nlohmann_json::nlohmann_json GTest::gmock GTest::gtest_main)
target_compile_definitions(conifer_tests PRIVATE CONIFER_PROGRAM="$<TARGET_FILE:conifer>" CONIFER_GENERATED="${generated}")
if(CONIFER_MPI AND MPI_FOUND)
  target_compile_definitions(conifer_tests PRIVATE CONIFER_MPIRUN="${MPIEXEC_EXECUTABLE}")
endif()
# The tests only call the library, so optimising them would just slow the build.
target_compile_options(conifer_tests PRIVATE -O0)
target_precompile_headers(conifer_tests PRIVATE <gtest/gtest.h> <fmt/format.h> <algorithm> <filesystem> <functional> <random>)
add_dependencies(conifer_tests conifer conifer_generated)
gtest_discover_tests(conifer_tests DISCOVERY_MODE PRE_TEST)

add_executable(conifer_replay bench/replay.cpp)
target_link_libraries(conifer_replay PRIVATE conifer_runtime)
add_executable(conifer_node_lps bench/node_lps.cpp)
target_link_libraries(conifer_node_lps PRIVATE conifer_runtime)

add_library(conifer_readers STATIC fuzz/readers.cpp)
target_link_libraries(conifer_readers PUBLIC conifer_api)
target_compile_definitions(conifer_readers PUBLIC CONIFER_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# Only the `fuzz` preset can link this.
add_executable(conifer_fuzzer EXCLUDE_FROM_ALL fuzz/fuzzer.cpp)
target_link_libraries(conifer_fuzzer PRIVATE conifer_readers)
target_link_options(conifer_fuzzer PRIVATE -fsanitize=fuzzer)

# The manual's program, against the shared library. tests/install/run builds it outside the checkout.
add_executable(conifer_example install/portfolio.cpp)
target_link_libraries(conifer_example PRIVATE Conifer::conifer)
add_test(NAME example COMMAND conifer_example ${PROJECT_SOURCE_DIR}/models/portfolio.mod)
set_tests_properties(example PROPERTIES PASS_REGULAR_EXPRESSION "^optimal 0.07824")

enable_language(C)
add_executable(conifer_c_example install/steering.c)
target_compile_options(conifer_c_example PRIVATE -std=c99 -Wall -Wextra -Wpedantic $<$<BOOL:${CONIFER_WARNINGS_AS_ERRORS}>:-Werror>)
target_link_libraries(conifer_c_example PRIVATE Conifer::conifer)
add_test(NAME c_example COMMAND conifer_c_example)
set_tests_properties(c_example PROPERTIES PASS_REGULAR_EXPRESSION "^7 at x = 1, y = 3")

# These need the Python packages that `./run test` installs.
foreach(suite peers python)
  add_test(NAME ${suite} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} COMMAND sh -c
    "test -f build/venv/requirements.txt || (echo 'skipped: run ./run python -V once to install the peers' && false) || exit 77
     export CONIFER='$<TARGET_FILE:conifer>' CONIFER_LIBRARY='$<TARGET_FILE:conifer_library>' PYTHONPATH='${PROJECT_BINARY_DIR}/runtime/python'
     build/venv/bin/python -B -m pytest -q tests/${suite}")
  set_tests_properties(${suite} PROPERTIES SKIP_RETURN_CODE 77)
endforeach()
if(NOT CONIFER_PYTHON)
  set_tests_properties(python PROPERTIES DISABLED ON)
endif()
