#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <map>
#include <optional>
#include <random>
#include <string>
#include <vector>

namespace conifer::test {

using Arguments = std::vector<std::string>;

/// A fresh folder that is the working directory for as long as it lives.
class Folder {
 public:
  Folder();
  ~Folder();
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;

 private:
  std::filesystem::path outer_;
  std::filesystem::path path_;
};

void write(const std::filesystem::path& path, const std::string& bytes);
std::string read(const std::filesystem::path& path);
/// A file of the project.
std::string project_file(const std::string& relative);

/// How a run ended.
struct Exit {
  int code = 0;
  std::string out;
  std::string errors;
};

/// Runs the command line in this process.
Exit conifer(const Arguments& arguments);
/// Runs a shell command, with both its streams in `out`.
Exit shell(const std::string& command);

/// What `--json` reports.
struct Result {
  std::string status;
  double objective = 0;  ///< NaN for null, as is the bound.
  double bound = 0;
  std::int64_t nodes = 0;
  std::map<std::string, double> variables;
  std::vector<double> x;
};
Result parse_result(const std::string& json);

/// These fail the test unless the run ends with exit code 0.
Result solve_files(Arguments arguments);
Result solve(const std::string& model, Arguments flags = {});
/// The standard output of a model.
std::string output(const std::string& model, Arguments flags = {});
/// The optimal value, which must be proven, and the same when the model goes through CBF and the other LP engine.
double optimum(const std::string& model, const Arguments& flags = {});
/// Fails the test unless the model is refused with exit code 2. Returns the message.
std::string refusal(const std::string& model, const std::string& command = "solve");

::testing::AssertionResult contains(const std::string& text, const std::string& part);
/// Whether a run ended with exit code 2 and this among its errors.
::testing::AssertionResult refused(const Exit& run, const std::string& message);
/// Equal within the default gap.
::testing::AssertionResult close(double actual, double expected, double tolerance = 2e-5);

/// The same numbers on every platform.
class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}
  int integer(int least, int most) {
    return least + static_cast<int>(engine_() % static_cast<std::uint64_t>(most - least + 1));
  }
  double real(double least, double most) {
    return least + (most - least) * static_cast<double>(engine_() >> 11U) * 0x1p-53;
  }
  bool chance(double probability) { return real(0, 1) < probability; }

 private:
  std::mt19937_64 engine_;
};

/// How many cases a property test runs: `quick`, times the environment variable CONIFER_TEST_SCALE if it is set.
int cases(int quick);

}  // namespace conifer::test
