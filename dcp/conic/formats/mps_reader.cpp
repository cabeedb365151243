#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "dcp/conic/bounds.hpp"
#include "dcp/conic/formats/linear_formats.hpp"
#include "dcp/conic/formats/mps_extensions.hpp"

namespace conifer {
namespace {

bool begins_like_remark(std::string_view field) { return field.starts_with('*') || field.starts_with('$'); }

class MpsReader {
 public:
  MpsReader(const std::string& path, bool fixed) : in_(path, LineReader::no_comments), fixed_(fixed) {}

  ProblemFile read() {
    while (in_.next()) {
      if (in_.line().starts_with('*')) {
        read_comment();
        continue;
      }
      // Some writers append the quadratic part as a second file.
      if (section_ == "ENDATA" && !MpsExtensions::is_quadratic_section(in_.text(0))) continue;
      drop_remark();
      if (is_section_header()) {
        start_section();
      } else {
        read_entry();
      }
    }
    if (section_ != "ENDATA") in_.fail(0, "the file ends without ENDATA");
    return finish();
  }

  [[nodiscard]] std::size_t lines_read() const { return in_.line_number(); }

 private:
  struct MpsRow {
    char kind;
    std::string name;
    std::vector<Entry> entries = {};
    std::optional<double> side = {};
    std::optional<double> range = {};
  };

  /// PuLP states that it maximises only in a comment.
  void read_comment() {
    std::string comment;
    for (std::size_t field = 0; field < in_.size(); ++field) comment += lowered(in_.text(field));
    if (rows_.empty() && (comment == "*sense:maximize" || comment == "*sense:maximise" || comment == "*sense:max"))
      maximize_comment_ = in_.message(0, "");
  }

  [[nodiscard]] bool is_row(std::size_t field) const { return row_indices_.contains(in_.text(field)); }

  /// Lazy constraints and user cuts are rows like any other.
  [[nodiscard]] bool declares_rows() const {
    return section_ == "ROWS" || section_ == "LAZYCONS" || section_ == "USERCUTS";
  }

  /// Whether a field is a declared name, or stands where the section takes a new one.
  [[nodiscard]] bool is_name(std::size_t field) const {
    if (declares_rows()) return field == 1;
    if (MpsExtensions::is_section(section_) || MpsExtensions::is_quadratic_section(in_.text(0)))
      return is_row(field) || named_.find(in_.text(field)) >= 0;
    if (section_ == "OBJNAME" || in_.text(0) == "OBJNAME")
      return field == (in_.text(0) == "OBJNAME" ? 1 : 0) && field + 1 == in_.size();
    if (section_ == "BOUNDS") {
      const auto is_column = [&](std::size_t k) { return k < in_.size() && named_.find(in_.text(k)) >= 0; };
      return (field == 1 || field == 2) && (is_column(field) || is_column(2));
    }
    const auto starts_pair = [&](std::size_t k) { return k + 1 < in_.size() && is_row(k) && in_.is_number(k + 1); };
    return starts_pair(field) || (field == 0 && (starts_pair(1) || (in_.size() > 2 && in_.text(1) == "'MARKER'")));
  }

  /// Past the first column, `*` and `$` may begin a name. Where no name fits, they begin a remark.
  void drop_remark() {
    for (std::size_t field = 0; field < in_.size(); ++field) {
      if (begins_like_remark(in_.text(field)) && !is_name(field)) in_.keep_fields(field);
    }
  }

  /// Headers start in the first column. Some writers put data there too, but only these headers have more fields.
  [[nodiscard]] bool is_section_header() const {
    if (in_.size() == 0) return false;
    const std::string_view word = in_.text(0);
    if (word.data() != in_.line().data() || word.starts_with("MAX") || word.starts_with("MIN")) return false;
    if ((section_ == "OBJNAME" && !objective_name_) || (section_ == "OBJSENSE" && lowered(word).starts_with('m')))
      return word == "ROWS";
    if (section_ == "CSECTION" && in_.size() == 1 && named_.find(word) >= 0) return false;
    return in_.size() == 1 || word == "NAME" || word == "OBJSENSE" || word == "OBJNAME" || word == "QCMATRIX" ||
           word == "QSECTION" || word == "CSECTION";
  }

  void start_section() {
    section_ = section_name_ = in_.text(0);
    constexpr std::array<std::string_view, 8> known{"NAME", "OBJSENSE", "OBJNAME", "COLUMNS",
                                                    "RHS",  "RANGES",   "BOUNDS",  "ENDATA"};
    if (std::ranges::find(known, section_) == known.end() && !declares_rows() && !MpsExtensions::is_section(section_))
      in_.fail(0, fmt::format("the section {} is not supported", section_.substr(0, 40)));
    extensions_.start_section();
    if (section_ == "OBJSENSE" && in_.size() > 1) read_sense(1);
    if (section_ == "OBJNAME" && in_.size() > 1) read_objective_name(1);
    vector_name_.reset();
    has_skipped_vector_ = false;
  }

  void read_sense(std::size_t field) {
    const std::string sense = lowered(in_.text(field));
    if (!sense.starts_with("max") && !sense.starts_with("min")) in_.fail(field, "expected MAX or MIN");
    maximize_ = sense.starts_with("max");
  }

  void read_objective_name(std::size_t field) {
    if (objective_name_) in_.fail(field, "a second objective is not supported");
    // In fixed MPS the name may hold blanks.
    const std::string_view last = in_.text(in_.size() - 1);
    objective_name_ = {std::string(in_.text(field).data(), last.data() + last.size()), in_.line_number()};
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
      if (!field.empty() || (start == 4 && section_ == "COLUMNS")) fields.push_back(field);
    }
    in_.set_fields(std::move(fields));
    drop_remark();
    if (in_.size() == 1 && in_.text(0).empty()) in_.keep_fields(0);
    require_uncut_numbers();
  }

  /// A number that runs over its columns would lose its sign or its last digits.
  void require_uncut_numbers() const {
    const std::string_view line = in_.line();
    for (std::size_t field = 1; field < in_.size(); ++field) {
      const auto begin = static_cast<std::size_t>(in_.text(field).data() - line.data());
      const std::size_t end = begin + in_.text(field).size();
      if (in_.is_number(field) && (line[begin - 1] != ' ' || (end < line.size() && line[end] > ' ')))
        in_.fail(field, "this number runs over its columns of fixed MPS");
    }
  }

  void read_entry() {
    const bool has_columns = !section_.empty() && section_ != "NAME" && !section_.starts_with("OBJ");
    if (fixed_ && has_columns) split_by_columns();
    if (in_.size() == 0) return;
    if (section_ == "COLUMNS") return read_column();
    if (section_ == "OBJSENSE") return read_sense(0);
    if (section_ == "OBJNAME") return read_objective_name(0);
    if (declares_rows()) return read_row();
    if (MpsExtensions::is_section(section_)) return extensions_.read_entry();
    if (section_ == "BOUNDS") return read_bound();
    if (!has_columns) in_.fail(0, "expected the name of a section");
    if (in_.size() < 2 || in_.size() > 5) in_.fail(0, "expected rows with their values");
    const bool is_wanted = in_.size() % 2 == 0 || take_vector(0);
    if (!is_wanted) return;
    for (std::size_t field = in_.size() % 2; field < in_.size(); field += 2) read_side_or_range(field);
  }

  void read_side_or_range(std::size_t field) {
    MpsRow& own = rows_[row(field)];
    std::optional<double>& target = section_ == "RHS" ? own.side : own.range;
    if (target) in_.fail(field, "this row was already given a value");
    // The side of an objective is its constant, and no bound.
    target = own.kind == 'N' ? in_.number(field + 1) : as_side(in_.number_or_infinity(field + 1), own.entries);
    if (section_ == "RHS" && std::isinf(*target) && own.kind != (*target > 0 ? 'L' : 'G'))
      in_.fail(field + 1, unmeetable_bound);
  }

  /// Returns whether a field names the first vector of its section. The others are left out.
  bool take_vector(std::size_t field) {
    if (!vector_name_) vector_name_ = in_.text(field);
    if (*vector_name_ == in_.text(field)) return true;
    if (!std::exchange(has_skipped_vector_, true))
      named_.file.warnings.push_back(in_.message(
          field, fmt::format("only the first vector in {} is read, which is `{}`", section_, *vector_name_)));
    return false;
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
    rows_.push_back({in_.text(0)[0], std::string(in_.text(1))});
  }

  /// A set is marked `S1 name 'MARKER' 'SOSORG'`, and has its columns in their order.
  void read_marker(std::size_t field) {
    const std::string_view word = in_.text(field);
    if (word == "'INTORG'" || word == "'INTEND'") {
      in_integers_ = word == "'INTORG'";
    } else if (word == "'SOSORG'" || word == "'SOSEND'") {
      in_set_ = word == "'SOSORG'";
      if (in_set_) named_.sets.push_back({in_.text(0) == "S2" ? 2 : 1, std::string(in_.text(field - 2)), in_.place()});
    } else {
      in_.fail(field, "this marker is not supported");
    }
  }

  void read_column() {
    for (const std::size_t field : {1, 2}) {
      if (field + 2 == in_.size() && in_.text(field) == "'MARKER'") return read_marker(field + 1);
    }
    if (in_.size() != 3 && in_.size() != 5) in_.fail(0, "expected a column, and rows with their coefficients");
    ConicProblem& problem = named_.file.problem;
    const std::vector<std::string>& names = named_.file.variable_names;
    const bool goes_on = in_.text(0).empty() || (!names.empty() && in_.text(0) == names.back());
    const int column = goes_on ? problem.variable_count() - 1 : named_.variable(in_.text(0));
    if (column != problem.variable_count() - 1 || column < 0)
      in_.fail(0, "the entries of a column must stand together, under its name");
    problem.integer[column] = in_integers_;
    if (in_set_ && (named_.sets.back().members.empty() || named_.sets.back().members.back().index != column))
      named_.sets.back().members.push_back({column, static_cast<double>(column)});
    for (std::size_t field = 1; field < in_.size(); field += 2) {
      std::vector<Entry>& entries = rows_[row(field)].entries;
      if (!entries.empty() && entries.back().index == column) in_.fail(field, "this coefficient was already given");
      entries.push_back({column, in_.number(field + 1)});
    }
  }

  /// -1 if the line belongs to a later vector.
  int bounded_column(std::size_t field) {
    const bool is_wanted = field == 1 || take_vector(1);
    const int j = named_.find(in_.text(field));
    if (j < 0) in_.fail(field, "this column does not appear in COLUMNS");
    return is_wanted ? j : -1;
  }

  /// The value is the upper bound. It may be left out.
  void read_semicontinuous_bound() {
    if (in_.size() < 2 || in_.size() > 4) in_.fail(0, "expected a bound type, a column, and its bound");
    const bool valued = in_.size() == 4 || (in_.size() == 3 && named_.find(in_.text(2)) < 0 && in_.is_number(2));
    const int j = bounded_column(in_.size() - (valued ? 2 : 1));
    if (j < 0) return;
    ConicProblem& problem = named_.file.problem;
    const double value = valued ? as_bound(in_.number_or_infinity(in_.size() - 1)) : problem.upper[j];
    if (value == -infinity) in_.fail(in_.size() - 1, unmeetable_bound);
    problem.upper[j] = value;
    if (in_.text(0) == "SI") problem.integer[j] = true;
    bounded_.try_emplace(j, false);
    named_.file.extensions.semicontinuous[j] = in_.place();
  }

  void read_bound() {
    const std::string_view kind = in_.size() > 0 ? in_.text(0) : "";
    if (kind == "SC" || kind == "SI") return read_semicontinuous_bound();
    const bool valued = kind == "UP" || kind == "LO" || kind == "FX" || kind == "UI" || kind == "LI";
    if (!valued && kind != "FR" && kind != "MI" && kind != "PL" && kind != "BV")
      in_.fail(0, fmt::format("the bound type `{}` is not supported", kind));
    if (in_.size() < (valued ? 3 : 2) || in_.size() > 4) in_.fail(0, "expected a bound type, a column, and its bound");
    const std::size_t field = in_.size() == (valued ? 3 : 2) ? 1 : 2;
    const int j = bounded_column(field);
    if (j < 0) return;
    ConicProblem& problem = named_.file.problem;
    const double value = valued ? as_bound(in_.number_or_infinity(field + 1)) : 0;
    const bool sets_lower = kind != "UP" && kind != "UI" && kind != "PL";
    if (sets_lower) problem.lower[j] = valued || kind == "BV" ? value : -infinity;
    if (kind != "LO" && kind != "LI" && kind != "MI") problem.upper[j] = valued ? value : kind == "BV" ? 1 : infinity;
    if (problem.lower[j] == infinity || problem.upper[j] == -infinity) in_.fail(field + 1, unmeetable_bound);
    if (kind == "BV" || kind == "UI" || kind == "LI") problem.integer[j] = true;
    bool& has_lower = bounded_[j];
    has_lower = has_lower || sets_lower;
    if (!has_lower && value < 0) {
      problem.lower[j] = -infinity;
      named_.file.warnings.push_back(
          in_.message(field + 1, "with a negative upper bound and no lower one, the column has no lower bound"));
    }
  }

  /// The row that OBJNAME names, or else the first of kind N, if there is one.
  [[nodiscard]] const MpsRow* objective_row() const {
    if (!objective_name_) {
      const auto first = std::ranges::find(rows_, 'N', &MpsRow::kind);
      return first == rows_.end() ? nullptr : &*first;
    }
    const auto found = row_indices_.find(objective_name_->first);
    if (found == row_indices_.end() || rows_[found->second].kind != 'N')
      in_.fail_at(objective_name_->second, "the objective must be declared in ROWS, with the kind N");
    return &rows_[found->second];
  }

  void settle_sense() {
    named_.file.problem.maximize = maximize_.value_or(maximize_comment_.has_value());
    if (!maximize_comment_ || maximize_ == true) return;
    maximize_comment_->message = maximize_ ? "this comment says to maximize, but OBJSENSE says MIN, and is followed"
                                           : "the objective is maximized, as this comment of PuLP's says; solvers "
                                             "that skip comments minimize it";
    named_.file.warnings.push_back(*maximize_comment_);
  }

  ProblemFile finish() {
    settle_sense();
    ConicProblem& problem = named_.file.problem;
    // By the format's convention, an integer column without any bound is binary.
    for (int j = 0; j < problem.variable_count(); ++j) {
      if (problem.integer[j] && !bounded_.contains(j)) problem.upper[j] = 1;
    }
    const MpsRow* objective = objective_row();
    for (const auto& [j, place] : named_.file.extensions.semicontinuous) {
      if (problem.upper[j] != 0 || problem.lower[j] <= 0) continue;
      problem.upper[j] = infinity;
      named_.file.warnings.push_back(in_.message_at(place, "this 0 is below the lower bound, and is read as no bound"));
    }
    std::vector<std::optional<int>> row_numbers;
    for (MpsRow& row : rows_) {
      row_numbers.push_back(row.kind != 'N'     ? std::optional(problem.rows.size())
                            : &row == objective ? std::optional(Extensions::objective)
                                                : std::nullopt);
      const double side = row.side.value_or(0);
      if (row.kind != 'N') {
        const double range = row.range.value_or(row.kind == 'E' ? 0 : infinity);
        const bool upward = row.kind == 'G' || (row.kind == 'E' && range > 0);
        const double other = std::isinf(range) || std::isinf(side) ? (upward ? infinity : -infinity)
                                                                   : side + (upward ? 1 : -1) * std::abs(range);
        problem.add_row(Affine{std::move(row.entries)}, upward ? side : other, upward ? other : side);
        named_.file.name_last_row(std::move(row.name));
      } else if (&row == objective) {
        for (const Entry& entry : row.entries) problem.cost[entry.index] = entry.value;
        problem.offset = 0.0 - side;
      }
    }
    extensions_.finish(row_numbers);
    return named_.finish(in_);
  }

  LineReader in_;
  bool fixed_;
  NamedProblem named_;
  std::string section_name_;
  std::string_view section_;  ///< The same. A view compares with a word without measuring that.
  std::optional<std::string> vector_name_;
  std::optional<bool> maximize_;  ///< By OBJSENSE.
  std::optional<FileMessage> maximize_comment_;
  std::optional<std::pair<std::string, std::size_t>> objective_name_;  ///< With its line.
  std::vector<MpsRow> rows_;
  NameIndex row_indices_;
  MpsExtensions extensions_{in_, named_, row_indices_};
  std::unordered_map<int, bool> bounded_;  ///< The columns in BOUNDS, and whether they have a lower bound there.
  bool in_integers_ = false;
  bool in_set_ = false;
  bool has_skipped_vector_ = false;
};

}  // namespace

ProblemFile read_mps(const std::string& path) {
  MpsReader as_free(path, false);
  try {
    return as_free.read();
  } catch (const FileError& free_error) {
    MpsReader as_fixed(path, true);
    try {
      return as_fixed.read();
    } catch (const FileError& fixed_error) {
      // The reading that got further is the one that was meant.
      throw FileError(as_fixed.lines_read() > as_free.lines_read() ? fixed_error.detail : free_error.detail);
    }
  }
}

}  // namespace conifer
