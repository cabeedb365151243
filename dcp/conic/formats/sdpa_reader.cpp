#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "dcp/conic/formats/line_reader.hpp"
#include "dcp/conic/formats/sdpa.hpp"

namespace conifer {
namespace {

/// The entries of all lower triangles, of which each becomes a row.
constexpr double most_block_entries = 5e7;
/// A block may have so many more rows than the file has lines, since an empty one needs none.
constexpr double unbacked_block_rows = 300;

class SdpaReader {
 public:
  explicit SdpaReader(const std::string& path) : in_(path, LineReader::no_comments) {}

  ProblemFile read() {
    require_line("the number of variables");
    const int variables = in_.index(0, std::numeric_limits<int>::max(), "number of variables");
    require_line("the number of blocks");
    const int blocks = in_.index(0, std::numeric_limits<int>::max(), "number of blocks");
    read_numbers(blocks, "the sizes of the blocks", [&](std::size_t field) { read_block(field); });
    read_numbers(variables, "the costs", [&](std::size_t field) {
      file_.problem.add_variable();
      file_.problem.cost.back() = in_.number(field);
    });
    file_.own_variables = variables;
    while (next_line()) read_entry();
    assemble();
    return std::move(file_);
  }

 private:
  struct Block {
    int order = 0;
    bool is_diagonal = false;
    int first_row = 0;
    std::size_t line = 0;

    [[nodiscard]] int rows() const { return is_diagonal ? order : triangle_index(order, 0); }
  };
  struct Coefficient {
    int row = 0;
    int matrix = 0;
    double value = 0;
    std::size_t line = 0;
  };

  /// Commas and brackets are blanks.
  bool next_line() {
    while (in_.next()) {
      if (in_.text(0).starts_with('*') || in_.text(0).starts_with('"')) {
        read_comment();
        continue;
      }
      constexpr std::string_view blanks = " \t,(){}=";
      std::vector<std::string_view> fields;
      const std::string_view line = in_.line();
      for (std::size_t at = 0; (at = line.find_first_not_of(blanks, at)) != std::string_view::npos;) {
        fields.push_back(line.substr(at, line.find_first_of(blanks, at) - at));
        at += fields.back().size();
      }
      in_.set_fields(std::move(fields));
      if (in_.size() > 0) return true;
    }
    return false;
  }

  void require_line(std::string_view what) {
    if (!next_line()) in_.fail(0, fmt::format("the file ends here, but {} must follow", what));
  }

  void read_comment() {
    const std::string_view word = in_.text(0);
    if (word == "*RANK1") in_.fail(0, "a constraint on the rank is not convex");
    lists_integers_ = lists_integers_ || (word == "*INTEGER" && file_.own_variables > 0);
    if (!lists_integers_ || in_.size() > 1 || word.size() < 2 || word[1] < '0' || word[1] > '9') return;
    in_.set_fields({word.substr(1)});
    file_.problem.integer[counted_from_one(0, file_.own_variables, "variable")] = true;
  }

  /// They may take several lines, and words may follow the last.
  void read_numbers(int count, std::string_view what, const auto& take) {
    while (count > 0) {
      require_line(what);
      std::size_t field = 0;
      for (; field < in_.size() && count > 0; ++field, --count) take(field);
      if (field < in_.size() && in_.is_number(field))
        in_.fail(field, fmt::format("{} are more than the head of the file says", what));
    }
  }

  [[nodiscard]] int counted_from_one(std::size_t field, int most, std::string_view what) const {
    const double value = in_.number(field);
    if (value < 1 || value > most || value != std::floor(value))
      in_.fail(field, fmt::format("the {} must be a whole number from 1 to {}", what, most));
    return static_cast<int>(value) - 1;
  }

  void read_block(std::size_t field) {
    const double size = in_.number(field);
    if (size == 0 || size != std::floor(size)) in_.fail(field, "the size of a block is a whole number other than 0");
    if (file_.own_rows + (size < 0 ? -size : size * (size + 1) / 2) > most_block_entries)
      in_.fail(field, fmt::format("the blocks have more than {:g} entries, which is the limit", most_block_entries));
    blocks_.push_back({static_cast<int>(std::abs(size)), size <= 1, file_.own_rows, in_.line_number()});
    file_.own_rows += blocks_.back().rows();
  }

  void read_entry() {
    if (in_.size() < 5 || (in_.size() > 5 && in_.is_number(5)))
      in_.fail(0, "expected a matrix, a block, a row, a column and a value");
    const int matrix = in_.index(0, file_.own_variables + 1LL, "matrix");
    const Block& block = blocks_[counted_from_one(1, static_cast<int>(blocks_.size()), "block")];
    const int i = counted_from_one(2, block.order, "row");
    const int j = counted_from_one(3, block.order, "column");
    if (block.is_diagonal && i != j) in_.fail(3, "this block is diagonal, since its size is negative");
    entries_.push_back(
        {block.first_row + (block.is_diagonal ? i : triangle_index(i, j)), matrix, in_.number(4), in_.line_number()});
  }

  void assemble() {
    double orders = 0;
    for (const Block& block : blocks_) {
      orders += block.order;
      if (orders > 2 * static_cast<double>(entries_.size()) + unbacked_block_rows)
        in_.fail_at(block.line, fmt::format("a file of {} entries cannot back these sizes", entries_.size()));
    }
    const auto position = [](const Coefficient& entry) { return std::pair(entry.row, entry.matrix); };
    std::ranges::stable_sort(entries_, {}, position);
    if (const auto twin = std::ranges::adjacent_find(entries_, {}, position); twin != entries_.end())
      in_.fail_at(twin[1].line, fmt::format("this position was already given on line {}", twin->line));
    ConicProblem& problem = file_.problem;
    auto next = entries_.begin();
    for (const Block& block : blocks_) {
      std::vector<Affine> members(block.rows());
      for (; next != entries_.end() && next->row < block.first_row + block.rows(); ++next) {
        Affine& member = members[next->row - block.first_row];
        if (next->matrix == 0) member.constant = -next->value;
        if (next->matrix > 0) member.terms.push_back({next->matrix - 1, next->value});
      }
      for (int k = 0; k < block.rows(); ++k) {
        const int index = block.is_diagonal ? problem.add_row(members[k], 0, infinity) : problem.members.size() + k;
        file_.row_parts.push_back({block.first_row + k, !block.is_diagonal, index});
      }
      if (!block.is_diagonal) problem.add_cone(ConeKind::semidefinite, std::move(members));
    }
  }

  LineReader in_;
  ProblemFile file_;
  std::vector<Block> blocks_;
  std::vector<Coefficient> entries_;
  bool lists_integers_ = false;
};

}  // namespace

ProblemFile read_sdpa(const std::string& path) { return SdpaReader(path).read(); }

}  // namespace conifer
