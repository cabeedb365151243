// Runs the examples of the README and the manual. Each `ampl` block is a model. The block after it says what must
// happen: `output` is what `solve` prints, `errors` is how it is refused, `warnings` is what it warns of, and `check`
// and `explain` are what `check` and `check --explain` print.

#include <sstream>

#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

struct Fence {
  std::string language;
  std::string text;
};

std::vector<Fence> fences_of(const std::string& page) {
  std::vector<Fence> fences;
  std::istringstream lines(page);
  bool inside = false;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("```")) {
      inside = !inside;
      if (inside) fences.push_back({line.substr(3), ""});
    } else if (inside) {
      fences.back().text += line + "\n";
    }
  }
  return fences;
}

void run_example(const std::string& model, const Fence& expected) {
  const Folder folder;
  write("model.mod", model);
  const Exit run = conifer(expected.language == "explain" ? Arguments{"check", "--explain", "model.mod"}
                           : expected.language == "check" ? Arguments{"check", "model.mod"}
                                                          : Arguments{"solve", "--quiet", "model.mod"});
  EXPECT_EQ(run.code, expected.language == "errors" ? 2 : 0) << model << run.errors;
  if (expected.language == "errors" || expected.language == "warnings") {
    EXPECT_EQ(run.errors, expected.text);
  } else if (expected.language == "output" || expected.language == "check" || expected.language == "explain") {
    EXPECT_EQ(run.out, expected.text);
  }
}

TEST(Docs, ExamplesRunAsShown) {
  std::vector<std::filesystem::path> pages{project_file("README.md")};
  for (const auto& entry : std::filesystem::directory_iterator(project_file("docs"))) {
    if (entry.path().extension() == ".md") pages.push_back(entry.path());
  }
  int examples = 0;
  for (const auto& page : pages) {
    SCOPED_TRACE(page);
    const std::vector<Fence> fences = fences_of(read(page));
    for (std::size_t k = 0; k < fences.size(); ++k) {
      if (fences[k].language != "ampl") continue;
      run_example(fences[k].text, k + 1 < fences.size() ? fences[k + 1] : Fence{});
      ++examples;
    }
  }
  EXPECT_GE(examples, 2);
}

TEST(Docs, TheLibrarysExampleIsTheProgramThatIsBuilt) {
  EXPECT_EQ(fences_of(read(project_file("docs/library.md"))).at(1).text,
            read(project_file("tests/install/portfolio.cpp")));
  EXPECT_TRUE(contains(read(project_file("docs/library.md")), read(project_file("tests/install/steering.c"))));
}

}  // namespace
}  // namespace conifer::test
