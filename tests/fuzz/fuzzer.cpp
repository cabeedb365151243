// libFuzzer's entry points, for the reader that CONIFER_READER names. It puts that reader's seeds in ./corpus.

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "tests/fuzz/readers.hpp"

namespace {

const conifer::test::Reader& chosen_reader() {
  static const char* const name = std::getenv("CONIFER_READER");  // NOLINT(concurrency-mt-unsafe)
  const auto all = conifer::test::readers();
  const auto found = std::ranges::find(all, name != nullptr ? name : "", &conifer::test::Reader::name);
  if (found == all.end()) throw std::invalid_argument("set CONIFER_READER to one of those in tests/fuzz/readers.cpp");
  return *found;
}

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  if (!std::filesystem::create_directory("corpus")) return 0;
  int number = 0;
  for (const std::string& seed : chosen_reader().seeds())
    std::ofstream("corpus/seed-" + std::to_string(++number), std::ios::binary) << seed;
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  chosen_reader().read({reinterpret_cast<const char*>(data), size});
  return 0;
}
