#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "dcp/conic/linear_formats.hpp"

namespace conifer {
namespace {

class MpsReader {
 public:
  MpsReader(const std::string& path, bool fixed) : in_(path, '*'), fixed_(fixed) {}

  ProblemFile read() {
    while (in_.next()) {
      if (is_section_header()) {
        if (in_.text(0) == "ENDATA") return finish();
        start_section();
      } else {
        read_entry();
      }
    }
    in_.fail(0, "the file ends without ENDATA");
  }

 private:
  struct MpsRow {
    char kind;
    std::vector<Entry> entries = {};
    std::optional<double> side = {};
    std::optional<double> range = {};
  };

  /// Headers start in the first column. Some writers put data there too, but only these headers have more fields.
  [[nodiscard]] bool is_section_header() const {
    const std::string_view word = in_.text(0);
    if (word.data() != in_.line().data() || word.starts_with("MAX") || word.starts_with("MIN")) return false;
    return in_.size() == 1 || word == "NAME" || word == "OBJSENSE" || word == "QCMATRIX" || word == "QSECTION" ||
           word == "CSECTION";
  }

  void start_section() {
    section_ = in_.text(0);
    constexpr std::array<std::string_view, 7> known{"NAME", "OBJSENSE", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS"};
    if (std::find(known.begin(), known.end(), section_) == known.end())
      in_.fail(0, fmt::format("the section {} is not supported; an MPS file must be linear", section_.substr(0, 40)));
    if (section_ == "OBJSENSE" && in_.size() > 1) read_sense(1);
    vector_name_.reset();
  }

  void read_sense(std::size_t field) {
    if (!in_.text(field).starts_with("MAX") && !in_.text(field).starts_with("MIN"))
      in_.fail(field, "expected MAX or MIN");
    named_.file.problem.maximize = in_.text(field).starts_with("MAX");
  }

  /// Cuts a line at the columns of fixed MPS, where names may hold blanks or be left out.
  void split_by_columns() {
    constexpr std::array<std::pair<std::size_t, std::size_t>, 6> columns{
        {{1, 2}, {4, 8}, {14, 8}, {24, 12}, {39, 8}, {49, 12}}};
    std::vector<std::string_view> fields;
    for (const auto& [start, width] : columns) {
      std::string_view field = in_.line().substr(std::min(start, in_.line().size()), width);
      field.remove_prefix(std::min(field.find_first_not_of(' '), field.size()));
      field = field.substr(0, field.find_last_not_of(' ') + 1);
      if (field.starts_with('$')) break;
      if (!field.empty() || (start == 4 && section_ == "COLUMNS")) fields.push_back(field);
    }
    in_.set_fields(std::move(fields));
  }

  void read_entry() {
    if (section_ == "OBJSENSE") return read_sense(0);
    if (fixed_) split_by_columns();
    if (section_ == "ROWS") return read_row();
    if (section_ == "COLUMNS") return read_column();
    if (section_ == "BOUNDS") return read_bound();
    if (section_ != "RHS" && section_ != "RANGES") in_.fail(0, "expected the name of a section");
    if (in_.size() < 2 || in_.size() > 5) in_.fail(0, "expected rows with their values");
    if (in_.size() % 2 == 1) require_one_vector(0);
    for (std::size_t field = in_.size() % 2; field < in_.size(); field += 2) {
      std::optional<double>& target = section_ == "RHS" ? rows_[row(field)].side : rows_[row(field)].range;
      if (target) in_.fail(field, "this row was already given a value");
      target = NamedProblem::bound(in_.number(field + 1));
      if (section_ == "RHS" && std::isinf(*target) && rows_[row(field)].kind != (*target > 0 ? 'L' : 'G'))
        in_.fail(field + 1, "this row cannot have an infinite side");
    }
  }

  void require_one_vector(std::size_t field) {
    if (vector_name_ && *vector_name_ != in_.text(field))
      in_.fail(field, fmt::format("a second vector in {} is not supported", section_));
    vector_name_ = in_.text(field);
  }

  [[nodiscard]] int row(std::size_t field) const {
    const auto found = row_indices_.find(in_.text(field));
    if (found == row_indices_.end()) in_.fail(field, "this row is not declared in ROWS");
    return found->second;
  }

  void read_row() {
    if (in_.size() != 2 || in_.text(0).size() != 1 ||
        std::string_view("NELG").find(in_.text(0)) == std::string_view::npos)
      in_.fail(0, "expected N, E, L or G, and a name");
    if (!row_indices_.emplace(in_.text(1), rows_.size()).second) in_.fail(1, "this row is declared twice");
    rows_.push_back({in_.text(0)[0]});
  }

  void read_column() {
    if (in_.size() != 3 && in_.size() != 5) in_.fail(0, "expected a column, and rows with their coefficients");
    if (in_.text(1) == "'MARKER'") {
      if (in_.text(2) != "'INTORG'" && in_.text(2) != "'INTEND'") in_.fail(2, "this marker is not supported");
      in_integers_ = in_.text(2) == "'INTORG'";
      return;
    }
    ConicProblem& problem = named_.file.problem;
    const int column = in_.text(0).empty() ? problem.variable_count() - 1 : named_.variable(in_.text(0));
    if (column != problem.variable_count() - 1 || column < 0)
      in_.fail(0, "the entries of a column must stand together, under its name");
    problem.integer[column] = in_integers_;
    for (std::size_t field = 1; field < in_.size(); field += 2) {
      std::vector<Entry>& entries = rows_[row(field)].entries;
      if (!entries.empty() && entries.back().index == column) in_.fail(field, "this coefficient was already given");
      entries.push_back({column, in_.number(field + 1)});
    }
  }

  void read_bound() {
    const std::string_view kind = in_.size() > 0 ? in_.text(0) : "";
    const bool valued = kind == "UP" || kind == "LO" || kind == "FX" || kind == "UI" || kind == "LI";
    if (!valued && kind != "FR" && kind != "MI" && kind != "PL" && kind != "BV")
      in_.fail(0, fmt::format("the bound type `{}` is not supported", kind));
    if (in_.size() < (valued ? 3 : 2) || in_.size() > 4) in_.fail(0, "expected a bound type, a column, and its bound");
    const std::size_t field = in_.size() == (valued ? 3 : 2) ? 1 : 2;
    if (field == 2) require_one_vector(1);
    const int j = named_.find(in_.text(field));
    if (j < 0) in_.fail(field, "this column does not appear in COLUMNS");
    ConicProblem& problem = named_.file.problem;
    const double value = valued ? NamedProblem::bound(in_.number(field + 1)) : 0;
    const bool sets_lower = kind != "UP" && kind != "UI" && kind != "PL";
    if (sets_lower) problem.lower[j] = valued || kind == "BV" ? value : -infinity;
    if (kind != "LO" && kind != "LI" && kind != "MI") problem.upper[j] = valued ? value : kind == "BV" ? 1 : infinity;
    if (problem.lower[j] == infinity || problem.upper[j] == -infinity)
      in_.fail(field + 1, "no number meets this bound");
    if (kind == "BV" || kind == "UI" || kind == "LI") problem.integer[j] = true;
    bool& has_lower = bounded_[j];
    has_lower = has_lower || sets_lower;
    if (!has_lower && value < 0) {
      problem.lower[j] = -infinity;
      named_.file.warnings.push_back(
          in_.message(field + 1, "with a negative upper bound and no lower one, the column has no lower bound"));
    }
  }

  ProblemFile finish() {
    ConicProblem& problem = named_.file.problem;
    // By the format's convention, an integer column without any bound is binary.
    for (int j = 0; j < problem.variable_count(); ++j) {
      if (problem.integer[j] && !bounded_.contains(j)) problem.upper[j] = 1;
    }
    bool has_objective = false;
    for (MpsRow& row : rows_) {
      const double side = row.side.value_or(0);
      if (row.kind != 'N') {
        const double range = row.range.value_or(row.kind == 'E' ? 0 : infinity);
        const bool upward = row.kind == 'G' || (row.kind == 'E' && range > 0);
        const double other = std::isinf(range) || std::isinf(side) ? (upward ? infinity : -infinity)
                                                                   : side + (upward ? 1 : -1) * std::abs(range);
        problem.add_row(Affine{std::move(row.entries)}, upward ? side : other, upward ? other : side);
      } else if (!std::exchange(has_objective, true)) {
        for (const Entry& entry : row.entries) problem.cost[entry.index] = entry.value;
        problem.offset = 0.0 - side;
      }
    }
    return std::move(named_.file);
  }

  LineReader in_;
  bool fixed_;
  NamedProblem named_;
  std::string section_;
  std::optional<std::string> vector_name_;
  std::vector<MpsRow> rows_;
  std::map<std::string, int, std::less<>> row_indices_;
  std::map<int, bool> bounded_;  ///< The columns in BOUNDS, and whether they have a lower bound there.
  bool in_integers_ = false;
};

}  // namespace

ProblemFile read_mps(const std::string& path) {
  try {
    return MpsReader(path, false).read();
  } catch (const FileError& as_free) {
    try {
      return MpsReader(path, true).read();
    } catch (const FileError& as_fixed) {
      // The reading that got further is the one that was meant.
      throw FileError(as_fixed.detail.line > as_free.detail.line ? as_fixed.detail : as_free.detail);
    }
  }
}

}  // namespace conifer
