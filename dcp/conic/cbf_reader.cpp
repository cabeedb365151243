#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <set>

#include "dcp/conic/cbf.hpp"
#include "dcp/conic/line_reader.hpp"

namespace conifer {
namespace {

constexpr long long largest_count = std::numeric_limits<int>::max();
/// A file may declare this many more variables and rows than it has lines, since unused ones need none.
constexpr std::size_t unbacked_allowance = 1'000'000;

/// A line of `VAR` or `CON`: a run of variables or rows, and where they lie.
struct Segment {
  int size = 0;
  std::optional<ConeKind> cone;
  double lower = -infinity;
  double upper = infinity;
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
    } else {
      in_.fail(0, fmt::format("`{}` is not a supported keyword", keyword.substr(0, 40)));
    }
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
    segment.size = in_.index(1, largest_count, "size");
    if (name == "L+" || name == "L=") segment.lower = 0;
    if (name == "L-" || name == "L=") segment.upper = 0;
    if (name == "F" || segment.lower == 0 || segment.upper == 0) return segment;
    if (name != "Q" && name != "QR") in_.fail(0, fmt::format("the cone `{}` is not supported", name.substr(0, 40)));
    segment.cone = name == "Q" ? ConeKind::second_order : ConeKind::rotated;
    if (segment.size < (name == "Q" ? 1 : 2)) in_.fail(1, "this cone needs more members");
    return segment;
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
    for (auto* list : {&integers_, &costs_, &coefficients_, &constants_}) sort_distinct(*list);
    ConicProblem& problem = file_.problem;
    file_.own_variables = variables_;
    for (const Segment& segment : variable_segments_) {
      std::vector<Affine> members;
      for (int k = 0; k < segment.size; ++k) {
        const int column = problem.add_variable(segment.lower, segment.upper);
        if (segment.cone) members.push_back(Affine::variable(column));
      }
      if (segment.cone) problem.add_cone(*segment.cone, std::move(members));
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
          problem.add_row(std::move(body), segment.lower, segment.upper);
        }
      }
      if (segment.cone) problem.add_cone(*segment.cone, std::move(members));
    }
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
