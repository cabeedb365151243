// The format is that of Gay, "Writing .nl Files". Expressions are in prefix order: o0 is +, o2 *, o3 /, o5 ^, o16 a
// negation, o39 sqrt, o44 exp, o54 a sum; o20 is or, o21 and, o23 <=, o24 =, o28 >=, and o72 an implication.

#include "dcp/conic/formats/nl_writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numeric>

namespace conifer {
namespace {

std::string nl_sum(const std::vector<std::string>& terms) {
  if (terms.size() > 2) return fmt::format("o54\n{}\n{}", terms.size(), fmt::join(terms, ""));
  return terms.empty() ? "n0\n" : terms.size() == 1 ? terms[0] : "o0\n" + terms[0] + terms[1];
}

std::string nl_range(double lower, double upper) {
  if (lower == upper) return fmt::format("4 {}\n", lower);
  if (lower == -infinity) return upper == infinity ? "3\n" : fmt::format("1 {}\n", upper);
  return upper == infinity ? fmt::format("2 {}\n", lower) : fmt::format("0 {} {}\n", lower, upper);
}

std::string nl_condition(const std::string& body, double lower, double upper) {
  if (lower == upper) return fmt::format("o24\n{}n{}\n", body, lower);
  const std::string least = lower > -infinity ? fmt::format("o28\n{}n{}\n", body, lower) : "";
  const std::string most = upper < infinity ? fmt::format("o23\n{}n{}\n", body, upper) : "";
  return least.empty() == most.empty() ? (least.empty() ? "n1\n" : "o21\n" + least + most) : least + most;
}

/// A variable has one `.sosno`, so a set gets a copy of any member that an earlier one has.
void separate_sets(ExtendedProblem& file) {
  std::vector<bool> is_taken(file.problem.variable_count());
  for (Extensions::NamedSet& named : file.extensions.sets) {
    for (int& j : named.set.columns) {
      if (!is_taken[j]) {
        is_taken[j] = true;
        continue;
      }
      const int copy =
          file.problem.add_variable(std::min(0.0, file.problem.lower[j]), std::max(0.0, file.problem.upper[j]));
      file.problem.add_row(Affine::variable(copy) - Affine::variable(j), 0, 0);
      j = copy;
    }
  }
}

class NlWriter {
 public:
  NlWriter(const ExtendedProblem& given, const TextSink& sink) : file_(with_cones_as_rows(given)), sink_(sink) {
    separate_sets(file_);
    for (int c = 0; c < std::ssize(problem_.cones); ++c) cone_rows_[problem_.add_row(Affine{}, -infinity, 0)] = c;
    for (int i = 0; i < problem_.rows.size(); ++i) {
      if (!extensions_.indicators.contains(i)) rows_.push_back(i);
    }
    const auto is_curved = [&](int i) { return !curved_columns(i).empty(); };
    nonlinear_rows_ = std::stable_partition(rows_.begin(), rows_.end(), is_curved) - rows_.begin();
    order_columns();
  }

  void write() const {
    write_header();
    write_sets();
    for (std::size_t k = 0; k < rows_.size(); ++k) sink_(fmt::format("C{}\n{}", k, nl_sum(curved_terms(rows_[k]))));
    write_logic();
    std::vector<std::string> terms = curved_terms(Extensions::objective);
    if (problem_.offset != 0) terms.push_back(fmt::format("n{}\n", problem_.offset));
    sink_(fmt::format("O0 {:d}\n{}{}", problem_.maximize, nl_sum(terms), rows_.empty() ? "" : "r\n"));
    for (const int i : rows_) sink_(nl_range(problem_.row_lower[i], problem_.row_upper[i]));
    sink_("b\n");
    for (const int j : columns_) {
      const bool may_be_zero = extensions_.semicontinuous.contains(j);
      sink_(nl_range(std::min(problem_.lower[j], may_be_zero ? 0 : infinity),
                     std::max(problem_.upper[j], may_be_zero ? 0 : -infinity)));
    }
    write_gradients();
  }

  void write_names(const Labels& labels, const TextSink& columns, const TextSink& rows) const {
    const auto line = [](std::string name, std::string_view otherwise, int index) {
      std::ranges::replace_if(
          name, [](char c) { return c == '\n' || c == '\r'; }, ' ');
      return name.empty() ? fmt::format("{}[{}]\n", otherwise, index) : name + '\n';
    };
    for (const int j : columns_) columns(line(labels.of_variable(j), "_x", j));
    for (const int i : rows_) rows(line(labels.of_row(i), "_row", i));
    for (const auto& [i, indicator] : extensions_.indicators) rows(line(labels.of_row(i), "_row", i));
    for (const auto& [j, place] : extensions_.semicontinuous) rows(line("", "_semicontinuous", j));
    rows("objective\n");
  }

 private:
  /// Where a variable stands in a nonlinear term. The variables come in this order, and in each part integers are last.
  enum Use { in_both, in_rows, in_objective, in_neither };

  [[nodiscard]] std::vector<int> curved_columns(int row) const {
    std::vector<int> found;
    if (const auto own = extensions_.quadratics.find(row); own != extensions_.quadratics.end()) {
      for (const Product& product : own->second.products) found.insert(found.end(), {product.first, product.second});
    }
    if (const auto own = cone_rows_.find(row); own != cone_rows_.end()) {
      for (const Entry& term : problem_.terms_of(problem_.cones[own->second])) found.push_back(term.index);
    }
    return found;
  }

  void order_columns() {
    std::vector<Use> uses(problem_.variable_count(), in_neither);
    for (int i = 0; i < problem_.rows.size(); ++i) {
      for (const int j : curved_columns(i)) uses[j] = in_rows;
    }
    for (const auto& [i, indicator] : extensions_.indicators) {
      uses[indicator.column] = in_rows;
      for (const Entry& entry : problem_.rows[i]) uses[entry.index] = in_rows;
    }
    for (const auto& [j, place] : extensions_.semicontinuous) uses[j] = in_rows;
    for (const int j : curved_columns(Extensions::objective)) uses[j] = uses[j] <= in_rows ? in_both : in_objective;
    const auto part_of = [&](int j) { return 2 * uses[j] + static_cast<int>(problem_.integer[j]); };
    columns_.resize(uses.size());
    std::iota(columns_.begin(), columns_.end(), 0);
    std::ranges::stable_sort(columns_, {}, part_of);
    places_.resize(uses.size());
    for (int k = 0; k < std::ssize(columns_); ++k) {
      places_[columns_[k]] = k;
      ++counts_[part_of(columns_[k])];
    }
  }

  /// By the variables' places, and with a 0 for each that is only in nonlinear terms.
  [[nodiscard]] std::map<int, double> gradient_of(int row) const {
    std::map<int, double> gradient;
    for (const int j : curved_columns(row)) gradient[places_[j]] = 0;
    for (int j = 0; row == Extensions::objective && j < problem_.variable_count(); ++j) {
      if (problem_.cost[j] != 0) gradient[places_[j]] = problem_.cost[j];
    }
    for (const auto [j, value] : row == Extensions::objective ? Entries() : problem_.rows[row])
      gradient[places_[j]] = value;
    return gradient;
  }

  void write_header() const {
    std::size_t nonzeros = 0;
    int ranges = 0;
    int equations = 0;
    for (const int i : rows_) {
      nonzeros += gradient_of(i).size();
      const double width = problem_.row_upper[i] - problem_.row_lower[i];
      if (std::isfinite(width)) ++(width == 0 ? equations : ranges);
    }
    const auto up_to = [&](Use use) { return std::accumulate(counts_.begin(), counts_.begin() + 2 * (use + 1), 0); };
    const auto integers = [&](Use use) { return counts_[2 * use + 1]; };
    sink_(
        fmt::format("g3 1 1 0\n {} {} 1 {} {} {}\n {} {:d}\n 0 0\n {} {} {}\n 0 0 0 1\n 0 {} {} {} {}\n {} {}\n 0 0\n"
                    " 0 0 0 0 0\n",
                    columns_.size(), rows_.size(), ranges, equations,
                    extensions_.indicators.size() + extensions_.semicontinuous.size(), nonlinear_rows_,
                    extensions_.quadratics.contains(Extensions::objective), up_to(in_rows),
                    up_to(up_to(in_objective) > up_to(in_rows) ? in_objective : in_both), up_to(in_both),
                    integers(in_neither), integers(in_both), integers(in_rows), integers(in_objective), nonzeros,
                    gradient_of(Extensions::objective).size()));
  }

  void write_sets() const {
    std::map<int, std::pair<int, int>> members;
    for (int s = 0; s < std::ssize(extensions_.sets); ++s) {
      const SpecialSet& set = extensions_.sets[s].set;
      for (int k = 0; k < std::ssize(set.columns); ++k)
        members[places_[set.columns[k]]] = {set.order == 1 ? s + 1 : -s - 1, k + 1};
    }
    if (members.empty()) return;
    sink_(fmt::format("S0 {} sosno\n", members.size()));
    for (const auto& [place, own] : members) sink_(fmt::format("{} {}\n", place, own.first));
    sink_(fmt::format("S4 {} ref\n", members.size()));
    for (const auto& [place, own] : members) sink_(fmt::format("{} {}\n", place, own.second));
  }

  [[nodiscard]] std::string variable(int j) const { return fmt::format("v{}\n", places_[j]); }

  [[nodiscard]] std::vector<std::string> curved_terms(int row) const {
    if (const auto own = cone_rows_.find(row); own != cone_rows_.end()) return excess_of(problem_.cones[own->second]);
    std::vector<std::string> terms;
    if (const auto own = extensions_.quadratics.find(row); own != extensions_.quadratics.end()) {
      for (const auto [a, b, value] : own->second.products)
        terms.push_back(
            fmt::format("o2\nn{}\no{}\n{}{}", value, a == b ? 5 : 2, variable(a), a == b ? "n2\n" : variable(b)));
    }
    return terms;
  }

  /// x1 exp(x2 / x1) - x0, or |the rest| - prod x_k ^ weight_k.
  [[nodiscard]] std::vector<std::string> excess_of(const Cone& cone) const {
    const auto x = [&](int k) {
      const Affine member = problem_.member(cone.first + k);
      return member.terms.empty() ? fmt::format("n{}\n", member.constant) : variable(member.terms[0].index);
    };
    if (cone.kind == ConeKind::exponential) return {"o2\n" + x(1) + "o44\no3\n" + x(2) + x(1), "o16\n" + x(0)};
    std::string mean = "o16\n";
    for (int k = 0; k < cone.heads(); ++k)
      mean += fmt::format("{}o5\n{}n{}\n", k + 1 < cone.heads() ? "o2\n" : "", x(k), cone.weights[k]);
    std::vector<std::string> squares;
    for (int k = cone.heads(); k < cone.size; ++k) squares.push_back("o5\n" + x(k) + "n2\n");
    return {squares.size() == 1 ? "o15\n" + x(cone.heads()) : "o39\n" + nl_sum(squares), mean};
  }

  void write_logic() const {
    int count = 0;
    for (const auto& [i, indicator] : extensions_.indicators) {
      std::vector<std::string> terms = curved_terms(i);
      for (const auto [j, value] : problem_.rows[i]) terms.push_back(fmt::format("o2\nn{}\n{}", value, variable(j)));
      sink_(fmt::format("L{}\no72\no24\n{}n{:d}\n{}n1\n", count++, variable(indicator.column), indicator.value,
                        nl_condition(nl_sum(terms), problem_.row_lower[i], problem_.row_upper[i])));
    }
    for (const auto& [j, place] : extensions_.semicontinuous)
      sink_(fmt::format("L{}\no20\n{}{}", count++, nl_condition(variable(j), 0, 0),
                        nl_condition(variable(j), problem_.lower[j], problem_.upper[j])));
  }

  /// The segment k has the running sums of the columns' counts, but for the last.
  void write_gradients() const {
    std::vector<std::size_t> ends(columns_.size());
    for (const int i : rows_) {
      for (const auto& [place, value] : gradient_of(i)) ++ends[place];
    }
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    if (!ends.empty()) sink_(fmt::format("k{}\n", ends.size() - 1));
    for (std::size_t k = 0; k + 1 < ends.size(); ++k) sink_(fmt::format("{}\n", ends[k]));
    const auto write_gradient = [&](char letter, std::size_t number, int row) {
      const std::map<int, double> gradient = gradient_of(row);
      if (!gradient.empty()) sink_(fmt::format("{}{} {}\n", letter, number, gradient.size()));
      for (const auto& [place, value] : gradient) sink_(fmt::format("{} {}\n", place, value));
    };
    for (std::size_t k = 0; k < rows_.size(); ++k) write_gradient('J', k, rows_[k]);
    write_gradient('G', 0, Extensions::objective);
  }

  ExtendedProblem file_;
  ConicProblem& problem_ = file_.problem;
  const Extensions& extensions_ = file_.extensions;
  const TextSink& sink_;
  std::map<int, int> cone_rows_;
  std::vector<int> rows_;  ///< Those without an indicator, the nonlinear ones first.
  std::size_t nonlinear_rows_ = 0;
  std::vector<int> columns_;
  std::vector<int> places_;
  std::array<int, 8> counts_{};
};

}  // namespace

void write_nl(const ExtendedProblem& problem, const Labels& labels, const TextSink& sink, const TextSink& columns,
              const TextSink& rows) {
  const NlWriter writer(problem, sink);
  writer.write();
  writer.write_names(labels, columns, rows);
}

}  // namespace conifer
