#pragma once

#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

#include "dcp/conic/formats/extensions.hpp"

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

/// A row of the problem, or a member of one of its cones, has `factor` times a row of the file in it. So the dual of
/// the file's row has `factor` times the dual of that row or member in it.
struct RowPart {
  int own_row = 0;
  bool is_member = false;
  int index = 0;
  double factor = 1;
};

/// What a problem file holds.
struct ProblemFile : ExtendedProblem {
  int own_variables = 0;  ///< The file's scalar variables come first. The rest are entries of its matrix variables.
  std::vector<std::string> variable_names;  ///< If the format has them.
  std::vector<FileMessage> warnings;
  int own_rows = 0;  ///< The file's scalar rows, and then the entries of its matrix constraints.
  std::vector<RowPart> row_parts = {};
  std::vector<std::string> row_names = {};  ///< If the format has them. Its rows are then those of the problem.

  /// Records that the problem's last row is the file's next one.
  void name_last_row(std::string name) {
    row_parts.push_back({own_rows++, false, problem.rows.size() - 1});
    row_names.push_back(std::move(name));
  }
};

/// Names to write beside variables and rows. A function may be absent, and may return "" for an item without one.
struct Labels {
  std::function<std::string(int)> variable;
  std::function<std::string(int)> row;

  [[nodiscard]] std::string of_variable(int j) const { return variable ? variable(j) : ""; }
  [[nodiscard]] std::string of_row(int i) const { return row ? row(i) : ""; }
};

/// Receives a file's text piece by piece.
using TextSink = std::function<void(std::string_view)>;

}  // namespace conifer
