find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(conifer_tests ${sources})
target_link_libraries(conifer_tests PRIVATE conifer_runtime nlohmann_json::nlohmann_json GTest::gmock GTest::gtest_main)
target_compile_definitions(conifer_tests PRIVATE CONIFER_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                                 CONIFER_PROGRAM="$<TARGET_FILE:conifer>")
# The tests only call the library, so optimising them would just slow the build.
target_compile_options(conifer_tests PRIVATE -O0)
add_dependencies(conifer_tests conifer)
gtest_discover_tests(conifer_tests DISCOVERY_MODE PRE_TEST)
