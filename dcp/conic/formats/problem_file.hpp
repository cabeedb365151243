#pragma once

#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

#include "dcp/conic/problem.hpp"

namespace conifer {

/// A remark on a place in a problem file. Line 0 stands for the whole file.
struct FileMessage {
  std::string file;
  std::size_t line = 0;
  std::size_t column = 1;
  std::size_t width = 1;
  std::string line_text;
  std::string message;
};

class FileError : public std::runtime_error {
 public:
  explicit FileError(FileMessage what) : std::runtime_error(what.message), detail(std::move(what)) {}
  FileMessage detail;
};

/// What a problem file holds.
struct ProblemFile {
  ConicProblem problem;
  int own_variables = 0;  ///< The file's scalar variables come first. The rest are entries of its matrix variables.
  std::vector<std::string> variable_names;  ///< If the format has them.
  std::vector<FileMessage> warnings;
};

/// Names to write beside variables and rows. A function may be absent, and may return "" for an item without one.
struct Labels {
  std::function<std::string(int)> variable;
  std::function<std::string(int)> row;
};

/// Receives a file's text piece by piece.
using TextSink = std::function<void(std::string_view)>;

}  // namespace conifer
