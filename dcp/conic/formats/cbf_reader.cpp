#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>
#include <optional>
#include <set>

#include "dcp/conic/bounds.hpp"
#include "dcp/conic/formats/cbf.hpp"
#include "dcp/conic/formats/cbf_cones.hpp"
#include "dcp/conic/formats/line_reader.hpp"

namespace conifer {
namespace {

constexpr long long largest_count = std::numeric_limits<int>::max();
/// A file may declare this many more variables and rows than it has lines, since unused ones need none.
constexpr std::size_t unbacked_allowance = 1'000'000;

/// A line of `VAR` or `CON`: a run of variables or rows, and where they lie.
struct Segment {
  int size = 0;
  std::optional<CbfCone> cone;
  double lower = -infinity;
  double upper = infinity;
  std::size_t line = 0;
};

struct Matrix {
  int order = 0;
  int first = 0;  ///< How many entries the matrices before it have.
};

struct Coordinate {
  int row = 0;
  int column = 0;
  double value = 0;
  std::size_t line = 0;
};

class CbfReader {
 public:
  explicit CbfReader(const std::string& path) : in_(path) {}

  ProblemFile read() {
    if (!in_.next() || in_.text(0) != "VER") in_.fail(0, "a CBF file starts with the keyword VER");
    do {
      const std::string keyword(in_.text(0));
      if (keyword == "CHANGE") {
        file_.warnings.push_back(in_.message(0, "only the instance before this CHANGE is read"));
        break;
      }
      if (in_.size() > 1)
        in_.fail(
            0, "expected a keyword on a line of its own; does the block before have more entries than its count says?");
      if (!seen_.insert(keyword).second) in_.fail(0, fmt::format("{} appears twice", keyword));
      read_block(keyword);
    } while (in_.next());
    if (!seen_.contains("OBJSENSE")) in_.fail(0, "the file ends without an OBJSENSE block");
    assemble();
    return std::move(file_);
  }

 private:
  void read_block(const std::string& keyword) {
    if (keyword == "VER") {
      in_.expect(1, "the version");
      if (const int version = in_.index(0, largest_count, "version"); version < 1 || version > 4)
        in_.fail(0, "only the versions 1 to 4 are known");
    } else if (keyword == "OBJSENSE") {
      in_.expect(1, "MIN or MAX");
      if (in_.text(0) != "MIN" && in_.text(0) != "MAX") in_.fail(0, "expected MIN or MAX");
      file_.problem.maximize = in_.text(0) == "MAX";
    } else if (keyword == "VAR") {
      variables_ = read_segments(variable_segments_);
    } else if (keyword == "CON") {
      rows_ = read_segments(row_segments_);
    } else if (keyword == "INT") {
      read_list(integers_, 1, "the index of an integer variable", [&] { return Coordinate{0, variable(0), 1}; });
    } else if (keyword == "OBJACOORD") {
      read_list(costs_, 2, "a variable and its cost", [&] { return Coordinate{0, variable(0), in_.number(1)}; });
    } else if (keyword == "OBJBCOORD") {
      in_.expect(1, "the objective's constant");
      file_.problem.offset = in_.number(0);
    } else if (keyword == "ACOORD") {
      read_list(coefficients_, 3, "a row, a variable and a coefficient", [&] {
        return Coordinate{row(0), variable(1), in_.number(2)};
      });
    } else if (keyword == "BCOORD") {
      read_list(constants_, 2, "a row and its constant", [&] { return Coordinate{row(0), 0, in_.number(1)}; });
    } else if (keyword == "POWCONES" || keyword == "POW*CONES") {
      read_weights(weights_[keyword == "POWCONES" ? 0 : 1]);
    } else {
      read_matrix_block(keyword);
    }
  }

  /// The entries of matrix variables are columns after the scalar variables, and those of matrix constraints are rows
  /// after the scalar rows. They get negative numbers until the scalar ones are known.
  void read_matrix_block(const std::string& keyword) {
    if (keyword == "PSDVAR") {
      read_orders(matrix_variables_);
    } else if (keyword == "PSDCON") {
      read_orders(matrix_rows_);
    } else if (keyword == "OBJFCOORD") {
      read_list(costs_, 4, "a matrix variable, a position and a cost", [&] {
        return Coordinate{0, entry(matrix_variables_, 0, 1), inner_product_factor(1) * in_.number(3)};
      });
    } else if (keyword == "FCOORD") {
      read_list(coefficients_, 5, "a row, a matrix variable, a position and a coefficient", [&] {
        return Coordinate{row(0), entry(matrix_variables_, 1, 2), inner_product_factor(2) * in_.number(4)};
      });
    } else if (keyword == "HCOORD") {
      read_list(coefficients_, 5, "a matrix constraint, a variable, a position and a coefficient", [&] {
        return Coordinate{entry(matrix_rows_, 0, 2), variable(1), in_.number(4)};
      });
    } else if (keyword == "DCOORD") {
      read_list(constants_, 4, "a matrix constraint, a position and a constant", [&] {
        return Coordinate{entry(matrix_rows_, 0, 1), 0, in_.number(3)};
      });
    } else {
      in_.fail(0, fmt::format("`{}` is not a keyword of CBF", keyword.substr(0, 40)));
    }
  }

  void read_orders(std::vector<Matrix>& matrices) {
    constexpr long long largest_order = 30000;
    in_.expect(1, "the number of matrices");
    const std::size_t header = in_.line_number();
    long long entries = 0;
    for (int left = in_.index(0, largest_count, "number of matrices"); left > 0; --left) {
      in_.expect(1, "the order of a matrix");
      const int order = in_.index(0, largest_order, "order");
      if (order == 0 || entries > largest_count / 2)
        in_.fail(0, order == 0 ? "a matrix needs at least one row" : "these matrices are too large");
      matrices.push_back({order, static_cast<int>(entries)});
      entries += triangle_index(order, 0);
    }
    claims_.emplace_back(entries, header);
  }

  [[nodiscard]] int entry(const std::vector<Matrix>& matrices, std::size_t matrix_field,
                          std::size_t position_field) const {
    const Matrix& matrix = matrices[in_.index(matrix_field, std::ssize(matrices), "matrix")];
    return ~(matrix.first + triangle_index(in_.index(position_field, matrix.order, "matrix row"),
                                           in_.index(position_field + 1, matrix.order, "matrix column")));
  }

  /// An entry off the diagonal stands for its mirror image too.
  [[nodiscard]] double inner_product_factor(std::size_t position_field) const {
    return in_.number(position_field) == in_.number(position_field + 1) ? 1 : 2;
  }

  void read_weights(std::vector<std::vector<double>>& table) {
    in_.expect(2, "the number of weight vectors and of all their weights");
    const std::size_t header = in_.line_number();
    long long missing = in_.index(1, largest_count, "number of weights");
    for (int left = in_.index(0, largest_count, "number of vectors"); left > 0; --left) {
      in_.expect(1, "the length of a weight vector");
      std::vector<double>& weights = table.emplace_back();
      for (int length = in_.index(0, largest_count, "length"); length > 0; --length, --missing) {
        in_.expect(1, "a weight");
        if (!(weights.emplace_back(in_.number(0)) > 0)) in_.fail(0, "a weight must be positive");
      }
      const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
      if (weights.empty() || std::isinf(sum)) in_.fail(0, "a power cone needs weights with a finite, positive sum");
      // Weights that already sum to 1 are left to the last bit.
      for (double& weight : weights) weight /= std::abs(sum - 1) < 1e-14 ? 1 : sum;
      if (!std::isnormal(std::ranges::min(weights))) in_.fail(0, "a weight is too small beside the others");
    }
    if (missing != 0) in_.fail_at(header, "the lengths of the vectors do not add up to this number of weights");
  }

  [[nodiscard]] int variable(std::size_t field) const { return in_.index(field, variables_, "variable"); }
  [[nodiscard]] int row(std::size_t field) const { return in_.index(field, rows_, "row"); }

  template <typename Parse>
  void read_list(std::vector<Coordinate>& list, std::size_t fields, std::string_view what, Parse parse) {
    in_.expect(1, "the number of entries");
    for (int left = in_.index(0, largest_count, "number of entries"); left > 0; --left) {
      in_.expect(fields, what);
      list.push_back(parse());
      list.back().line = in_.line_number();
    }
  }

  int read_segments(std::vector<Segment>& segments) {
    in_.expect(2, "a total size and a number of cones");
    const std::size_t header = in_.line_number();
    const int total = in_.index(0, largest_count, "size");
    long long sum = 0;
    for (int left = in_.index(1, largest_count, "number of cones"); left > 0; --left) {
      in_.expect(2, "a cone and its size");
      sum += segments.emplace_back(read_segment()).size;
    }
    if (sum != total) in_.fail_at(header, fmt::format("the sizes of the cones add up to {}, not {}", sum, total));
    claims_.emplace_back(total, header);
    return total;
  }

  Segment read_segment() {
    const std::string_view name = in_.text(0);
    Segment segment;
    segment.line = in_.line_number();
    segment.size = in_.index(1, largest_count, "size");
    if (name == "L+" || name == "L=") segment.lower = 0;
    if (name == "L-" || name == "L=") segment.upper = 0;
    if (name == "F" || segment.lower == 0 || segment.upper == 0) return segment;
    segment.cone = name.starts_with('@') ? power_cone(name, segment.size) : CbfCone::named(name, segment.size);
    if (!segment.cone) in_.fail(0, fmt::format("the cone `{}` is not supported", name.substr(0, 40)));
    if (const auto objection = segment.cone->objection()) in_.fail(1, *objection);
    return segment;
  }

  /// `@k:POW`, `@k:POWH`, or one of those with a `*`.
  [[nodiscard]] std::optional<CbfCone> power_cone(std::string_view name, int size) const {
    const bool is_dual = name.ends_with('*');
    name.remove_suffix(is_dual ? 1 : 0);
    if (!name.ends_with(":POW") && !name.ends_with(":POWH")) return std::nullopt;
    const auto& table = weights_[is_dual ? 1 : 0];
    const std::string_view digits = name.substr(1, name.rfind(':') - 1);
    std::size_t index = table.size();
    if (std::from_chars(digits.begin(), digits.end(), index).ptr != digits.end() || index >= table.size())
      in_.fail(0, fmt::format("no weight vector of this number was given in {}", is_dual ? "POW*CONES" : "POWCONES"));
    using enum CbfCone::Family;
    return CbfCone{name.ends_with('H') ? power_hypograph : power, size, is_dual, table[index]};
  }

  /// If the members are rows of the file, it notes how they enter the problem, for their duals.
  void add_cone(const Segment& segment, std::vector<Affine> given, std::optional<int> first_row) {
    ConicProblem& problem = file_.problem;
    ConeImage image = image_of(segment.cone.value());
    for (int k = 0; k < image.new_variables; ++k) given.push_back(Affine::variable(problem.add_variable()));
    const auto substituted = [&](const Affine& form, bool is_member, int index) {
      Affine sum;
      for (const auto [k, factor] : form.terms) {
        sum.add(given[k], factor);
        if (first_row && k < segment.size) file_.row_parts.push_back({*first_row + k, is_member, index, factor});
      }
      normalize(sum.terms);
      const auto is_huge = [](double value) { return !std::isfinite(value); };
      if (is_huge(sum.constant) || std::ranges::any_of(sum.terms, is_huge, &Entry::value))
        in_.fail_at(segment.line,
                    fmt::format("the numbers in this {}cone are too large", segment.cone->is_dual ? "dual " : ""));
      return sum;
    };
    for (const Affine& form : image.nonnegative)
      problem.add_row(substituted(form, false, problem.rows.size()), 0, infinity);
    if (!image.kind) return;
    for (int k = 0; k < segment.size; ++k)
      image.members[k] = substituted(image.members[k], true, problem.members.size() + k);
    problem.add_cone(*image.kind, std::move(image.members), std::move(image.weights));
  }

  void sort_distinct(std::vector<Coordinate>& list) const {
    const auto before = [](const Coordinate& a, const Coordinate& b) {
      return std::pair(a.row, a.column) < std::pair(b.row, b.column);
    };
    std::stable_sort(list.begin(), list.end(), before);
    const auto twin =
        std::adjacent_find(list.begin(), list.end(), [&](const auto& a, const auto& b) { return !before(a, b); });
    if (twin != list.end())
      in_.fail_at(twin[1].line, fmt::format("this position was already given on line {}", twin->line));
  }

  void assemble() {
    for (const auto& [count, line] : claims_) {
      if (count > in_.line_number() + unbacked_allowance)
        in_.fail_at(line, fmt::format("a file of {} lines cannot back this size", in_.line_number()));
    }
    for (auto* list : {&integers_, &costs_, &coefficients_, &constants_}) {
      for (Coordinate& entry : *list) {
        if (entry.row < 0) entry.row = rows_ + ~entry.row;
        if (entry.column < 0) entry.column = variables_ + ~entry.column;
        if (std::isinf(entry.value)) in_.fail_at(entry.line, "this number is too large");
      }
      sort_distinct(*list);
    }
    const auto as_segment = [](const Matrix& matrix) {
      const int size = triangle_index(matrix.order, 0);
      return Segment{size, CbfCone{CbfCone::Family::plain_triangle, size}};
    };
    std::transform(matrix_variables_.begin(), matrix_variables_.end(), std::back_inserter(variable_segments_),
                   as_segment);
    std::transform(matrix_rows_.begin(), matrix_rows_.end(), std::back_inserter(row_segments_), as_segment);
    ConicProblem& problem = file_.problem;
    file_.own_variables = variables_;
    for (const Segment& segment : variable_segments_) {
      for (int k = 0; k < segment.size; ++k) problem.add_variable(segment.lower, segment.upper);
    }
    for (int first = 0; const Segment& segment : variable_segments_) {
      std::vector<Affine> members;
      for (int k = 0; segment.cone && k < segment.size; ++k) members.push_back(Affine::variable(first + k));
      if (segment.cone) add_cone(segment, std::move(members), std::nullopt);
      first += segment.size;
    }
    for (const Coordinate& entry : integers_) problem.integer[entry.column] = true;
    for (const Coordinate& entry : costs_) problem.cost[entry.column] = entry.value;
    for (const Segment& segment : row_segments_) {
      std::vector<Affine> members;
      for (int k = 0; k < segment.size; ++k) {
        Affine body = next_row();
        if (segment.cone) {
          members.push_back(std::move(body));
        } else if (segment.lower == 0 || segment.upper == 0) {
          add_linear_row(segment, std::move(body));
        }
      }
      if (segment.cone) add_cone(segment, std::move(members), next_row_ - segment.size);
    }
    file_.own_rows = next_row_;
  }

  /// Adds the row that was taken last. The format has no word for infinity, so its writers put a huge constant there.
  void add_linear_row(const Segment& segment, Affine body) {
    const double lower = as_side(segment.lower - body.constant, body.terms);
    const double upper = as_side(segment.upper - body.constant, body.terms);
    if (lower == infinity || upper == -infinity) in_.fail_at(constants_[next_constant_ - 1].line, unmeetable_bound);
    const int index = file_.problem.add_row(Affine{std::move(body.terms)}, lower, upper);
    file_.row_parts.push_back({next_row_ - 1, false, index});
  }

  /// The rows in turn, from the sorted coordinates.
  Affine next_row() {
    Affine body;
    for (; next_coefficient_ < coefficients_.size() && coefficients_[next_coefficient_].row == next_row_;
         ++next_coefficient_) {
      body.terms.push_back({coefficients_[next_coefficient_].column, coefficients_[next_coefficient_].value});
    }
    if (next_constant_ < constants_.size() && constants_[next_constant_].row == next_row_)
      body.constant = constants_[next_constant_++].value;
    ++next_row_;
    return body;
  }

  LineReader in_;
  ProblemFile file_;
  std::set<std::string> seen_;
  std::vector<std::pair<std::size_t, std::size_t>> claims_;  ///< Stated sizes, and their lines.
  int variables_ = 0;
  int rows_ = 0;
  std::vector<Segment> variable_segments_;
  std::vector<Segment> row_segments_;
  std::vector<Matrix> matrix_variables_;
  std::vector<Matrix> matrix_rows_;
  std::array<std::vector<std::vector<double>>, 2> weights_;  ///< Of power cones, and of their duals.
  std::vector<Coordinate> integers_;
  std::vector<Coordinate> costs_;
  std::vector<Coordinate> coefficients_;
  std::vector<Coordinate> constants_;
  int next_row_ = 0;
  std::size_t next_coefficient_ = 0;
  std::size_t next_constant_ = 0;
};

}  // namespace

ProblemFile read_cbf(const std::string& path) { return CbfReader(path).read(); }

}  // namespace conifer
