// The fuzzers' seeds, and the inputs that have broken a reader.

#include "tests/fuzz/readers.hpp"
#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

TEST(Fuzz, EachReaderAcceptsMostOfItsSeeds) {
  const Folder folder;
  for (const Reader& reader : readers()) {
    const std::vector<std::string> seeds = reader.seeds();
    // Among the models are the manual's examples of errors, and some that need files beside them.
    const auto accepted = std::ranges::count_if(seeds, reader.read);
    EXPECT_GE(accepted, reader.name == "model" ? std::ssize(seeds) / 2 : std::ssize(seeds)) << reader.name;
    EXPECT_GT(accepted, 1) << reader.name;
  }
}

TEST(Fuzz, NoFindingComesBack) {
  const Folder folder;
  int replayed = 0;
  for (const Reader& reader : readers()) {
    const std::filesystem::path findings = project_file("tests/fuzz/findings/") + std::string(reader.name);
    if (!exists(findings)) continue;
    for (const auto& entry : std::filesystem::directory_iterator(findings)) {
      EXPECT_NO_THROW(reader.read(read(entry.path()))) << entry.path();
      ++replayed;
    }
  }
  EXPECT_GT(replayed, 0);
}

}  // namespace
}  // namespace conifer::test
