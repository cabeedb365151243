#include <fmt/format.h>

#include "dcp/conic/formats/linear_formats.hpp"
#include "dcp/conic/formats/written_problem.hpp"

namespace conifer {
namespace {

/// What stands for no bound where a number must.
constexpr double endless_in_mps = 1e30;

class MpsWriter {
 public:
  MpsWriter(const WrittenProblem& file, const TextSink& sink) : file_(file), problem_(file.problem), sink_(sink) {}

  void write() const {
    sink_(fmt::format("NAME          conifer\n{}ROWS\n", problem_.maximize ? "OBJSENSE\n    MAX\n" : ""));
    line("N", file_.objective);
    for (const WrittenProblem::Side& side : file_.sides) line({&side.relation, 1}, side.name);
    write_columns();
    sink_("RHS\n");
    for (const WrittenProblem::Side& side : file_.sides) {
      if (side.value != 0) line("", "rhs", side.name, side.value);
    }
    sink_("BOUNDS\n");
    for (int j = 0; j < problem_.variable_count(); ++j) write_bounds(j);
    write_sets();
    write_quadratics();
    write_indicators();
    sink_("ENDATA\n");
  }

 private:
  /// Short names stand in the columns of fixed MPS, since some readers guess the form line by line.
  template <typename Last = std::string_view>
  void line(std::string_view kind, std::string_view first, std::string_view second = {}, Last last = {}) const {
    std::string text = fmt::format(" {:2} {:8}  {:8}  {}", kind, first, second, last);
    text.resize(text.find_last_not_of(' ') + 1);
    sink_(text + '\n');
  }

  void write_columns() const {
    sink_("COLUMNS\n");
    SparseRows bodies;
    for (const WrittenProblem::Side& side : file_.sides) bodies.append(problem_.rows[side.row]);
    const int count = problem_.variable_count();
    const SparseRows columns = bodies.transposed(count);
    const auto mark = [&](std::string_view word) { line("", "marker", "'MARKER'", fmt::format("{:>23}", word)); };
    for (int j = 0; j < count; ++j) {
      if (problem_.integer[j] && (j == 0 || !problem_.integer[j - 1])) mark("'INTORG'");
      if (problem_.cost[j] != 0 || columns[j].empty()) line("", file_.variables[j], file_.objective, problem_.cost[j]);
      for (const auto [k, value] : columns[j]) line("", file_.variables[j], file_.sides[k].name, value);
      if (problem_.integer[j] && (j + 1 == count || !problem_.integer[j + 1])) mark("'INTEND'");
    }
  }

  void write_bounds(int j) const {
    const std::string& name = file_.variables[j];
    const double lower = problem_.lower[j];
    const double upper = problem_.upper[j];
    const bool may_be_zero = file_.extensions.semicontinuous.contains(j);
    if (!may_be_zero && lower == upper) return line("FX", "bound", name, lower);
    if (!may_be_zero && std::isinf(lower) && std::isinf(upper)) return line("FR", "bound", name);
    if (std::isinf(lower)) line("MI", "bound", name);
    if (std::isfinite(lower) && (lower != 0 || upper < 0)) line("LO", "bound", name, lower);
    if (may_be_zero) return line(problem_.integer[j] ? "SI" : "SC", "bound", name, std::min(upper, endless_in_mps));
    if (upper < infinity) return line("UP", "bound", name, upper);
    if (problem_.integer[j]) line("PL", "bound", name);
  }

  void write_sets() const {
    if (!file_.set_names.empty()) sink_("SOS\n");
    for (std::size_t s = 0; s < file_.set_names.size(); ++s) {
      const SpecialSet& set = file_.extensions.sets[s].set;
      line(set.order == 1 ? "S1" : "S2", file_.set_names[s]);
      for (std::size_t k = 0; k < set.columns.size(); ++k)
        line("", file_.variables[set.columns[k]], std::to_string(k + 1));
    }
  }

  /// The objective is x'Qx / 2, with one triangle of Q. A row is x'Qx, with both.
  void write_quadratics() const {
    const std::vector<std::string>& names = file_.variables;
    if (!file_.products_of(Extensions::objective).empty()) sink_("QUADOBJ\n");
    for (const auto [a, b, value] : file_.products_of(Extensions::objective))
      line("", names[a], names[b], a == b ? 2 * value : value);
    for (const WrittenProblem::Side& side : file_.sides) {
      if (!file_.products_of(side.row).empty()) sink_(fmt::format("QCMATRIX      {}\n", side.name));
      for (const auto [a, b, value] : file_.products_of(side.row)) {
        line("", names[a], names[b], a == b ? value : value / 2);
        if (a != b) line("", names[b], names[a], value / 2);
      }
    }
  }

  void write_indicators() const {
    const auto& indicators = file_.extensions.indicators;
    if (!indicators.empty()) sink_("INDICATORS\n");
    for (const WrittenProblem::Side& side : file_.sides) {
      if (const auto own = indicators.find(side.row); own != indicators.end())
        line("IF", side.name, file_.variables[own->second.column], own->second.value ? 1 : 0);
    }
  }

  const WrittenProblem& file_;
  const ConicProblem& problem_;
  const TextSink& sink_;
};

}  // namespace

void write_mps(const ExtendedProblem& problem, const Labels& labels, const TextSink& sink) {
  MpsWriter(WrittenProblem(problem, labels), sink).write();
}

}  // namespace conifer
