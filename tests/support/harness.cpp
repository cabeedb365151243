#include "tests/support/harness.hpp"

#include <sys/wait.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "runtime/cli/command_line.hpp"

namespace conifer::test {

namespace fs = std::filesystem;

Folder::Folder() : outer_(fs::current_path()) {
  std::string pattern = (fs::temp_directory_path() / "conifer-test-XXXXXX").string();
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot make a folder for the test");
  path_ = pattern;
  fs::current_path(path_);
}

Folder::~Folder() {
  std::error_code ignored;
  fs::current_path(outer_, ignored);
  fs::remove_all(path_, ignored);
}

void write(const fs::path& path, const std::string& bytes) {
  if (path.has_parent_path()) fs::create_directories(path.parent_path());
  std::ofstream(path, std::ios::binary) << bytes;
}

std::string read(const fs::path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

std::string project_file(const std::string& relative) { return CONIFER_SOURCE_DIR "/" + relative; }

Exit conifer(const Arguments& arguments) {
  Exit run;
  const auto to_errors = [&](std::string_view text) { run.errors += text; };
  run.code = run_command_line(arguments, {[&](std::string_view text) { run.out += text; }, to_errors, to_errors});
  return run;
}

Exit shell(const std::string& command) {
  Exit run;
  std::FILE* pipe = popen(("(" + command + ") 2>&1").c_str(), "r");  // NOLINT(cert-env33-c)
  for (int c = 0; (c = std::fgetc(pipe)) != EOF;) run.out += static_cast<char>(c);
  const int status = pclose(pipe);
  run.code = WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  return run;
}

Result parse_result(const std::string& json) {
  const auto parsed = nlohmann::json::parse(json);
  const auto number = [&](const char* key) {
    return parsed.at(key).is_null() ? std::nan("") : parsed.at(key).get<double>();
  };
  Result result{parsed.at("status"), number("objective"), number("bound"), parsed.at("nodes"), {}, {}};
  if (parsed.contains("variables") && !parsed["variables"].is_null()) parsed["variables"].get_to(result.variables);
  if (parsed.contains("x") && !parsed["x"].is_null()) parsed["x"].get_to(result.x);
  return result;
}

Result solve_files(Arguments arguments) {
  arguments.insert(arguments.begin(), {"solve", "--quiet", "--time-limit", "100", "--json", "-"});
  const Exit run = conifer(arguments);
  EXPECT_EQ(run.code, 0) << run.errors;
  return run.code == 0 ? parse_result(run.out) : Result{"refused", std::nan(""), std::nan(""), 0, {}, {}};
}

Result solve(const std::string& model, Arguments flags) {
  const Folder folder;
  write("m.mod", model);
  flags.emplace_back("m.mod");
  return solve_files(flags);
}

std::string output(const std::string& model, Arguments flags) {
  const Folder folder;
  write("m.mod", model);
  flags.insert(flags.begin(), {"solve", "--quiet", "m.mod"});
  const Exit run = conifer(flags);
  EXPECT_EQ(run.code, 0) << run.errors;
  return run.out;
}

double optimum(const std::string& model, const Arguments& flags) {
  const Folder folder;
  write("m.mod", model);
  const Exit compiled = conifer({"compile", "m.mod", "-o", "m.cbf"});
  EXPECT_EQ(compiled.code, 0) << compiled.errors;
  std::vector<double> values;
  for (const char* file : {"m.mod", "m.cbf"}) {
    Arguments arguments = flags;
    arguments.emplace_back(file);
    if (!values.empty()) arguments.insert(arguments.end(), {"--lp", "glpk"});
    const Result result = solve_files(arguments);
    EXPECT_EQ(result.status, "optimal") << file << " of\n" << model;
    values.push_back(result.objective);
  }
  EXPECT_TRUE(close(values[1], values[0], 4e-5)) << model;
  return values[0];
}

std::string refusal(const std::string& model, const std::string& command) {
  const Folder folder;
  write("m.mod", model);
  const Exit run = conifer({command, "m.mod"});
  EXPECT_EQ(run.code, 2) << model.substr(0, 2000) << "\n" << run.out;
  return run.errors;
}

::testing::AssertionResult contains(const std::string& text, const std::string& part) {
  if (text.find(part) != std::string::npos) return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << "expected\n  " << part << "\nin\n" << text.substr(0, 3000);
}

::testing::AssertionResult refused(const Exit& run, const std::string& message) {
  if (run.code != 2)
    return ::testing::AssertionFailure() << "exit code " << run.code << ", not 2 with\n  " << message << "\n"
                                         << run.errors;
  return contains(run.errors, message);
}

::testing::AssertionResult close(double actual, double expected, double tolerance) {
  if (std::abs(actual - expected) <= tolerance * std::max(0.1, std::abs(expected)))
    return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << ::testing::PrintToString(actual) << " differs from " << expected << " by "
                                       << actual - expected;
}

int cases(int quick) {
  const char* scale = std::getenv("CONIFER_TEST_SCALE");  // NOLINT(concurrency-mt-unsafe)
  return scale == nullptr ? quick : quick * std::stoi(scale);
}

}  // namespace conifer::test
