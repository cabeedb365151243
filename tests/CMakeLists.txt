find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/tests/(bench|fuzz|install)/")
add_executable(conifer_tests ${sources})
target_link_libraries(conifer_tests PRIVATE conifer_runtime nlohmann_json::nlohmann_json GTest::gmock GTest::gtest_main)
target_compile_definitions(conifer_tests PRIVATE CONIFER_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                                 CONIFER_PROGRAM="$<TARGET_FILE:conifer>")
# The tests only call the library, so optimising them would just slow the build.
target_compile_options(conifer_tests PRIVATE -O0)
target_precompile_headers(conifer_tests PRIVATE <gtest/gtest.h> <fmt/format.h> <algorithm> <filesystem> <functional> <random>)
add_dependencies(conifer_tests conifer)
gtest_discover_tests(conifer_tests DISCOVERY_MODE PRE_TEST)

if(CONIFER_MPI AND MPI_FOUND)
  set_property(SOURCE runtime/ranks_test.cpp PROPERTY COMPILE_DEFINITIONS CONIFER_MPIRUN="${MPIEXEC_EXECUTABLE}")
endif()

add_executable(conifer_replay bench/replay.cpp)
target_link_libraries(conifer_replay PRIVATE conifer_runtime)

# These need the peer solvers, which `./run python` installs.
add_test(NAME peers WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} COMMAND sh -c
  "test -f build/venv/requirements.txt || (echo 'skipped: run ./run python -V once to install Clarabel' && false) || exit 77
   CONIFER='$<TARGET_FILE:conifer>' build/venv/bin/python -B -m pytest -q tests/peers")
set_tests_properties(peers PROPERTIES SKIP_RETURN_CODE 77)
