#include <fmt/format.h>

#include <utility>

#include "dcp/conic/formats/linear_formats.hpp"
#include "dcp/conic/formats/written_problem.hpp"

namespace conifer {
namespace {

class LpWriter {
 public:
  LpWriter(const WrittenProblem& file, const TextSink& sink) : file_(file), problem_(file.problem), sink_(sink) {}

  void write() {
    // Every variable is named in the objective, which keeps their order.
    std::vector<Entry> costs;
    for (int j = 0; j < problem_.variable_count(); ++j) costs.push_back({j, problem_.cost[j]});
    sink_(problem_.maximize ? "Maximize\n" : "Minimize\n");
    add(file_.objective + ":");
    add_form(costs, Extensions::objective);
    end_line();
    sink_("Subject To\n");
    for (const WrittenProblem::Side& side : file_.sides) write_row(side);
    sink_("Bounds\n");
    for (int j = 0; j < problem_.variable_count(); ++j) {
      if (!problem_.is_binary(j) && (problem_.lower[j] != 0 || problem_.upper[j] < infinity))
        sink_(fmt::format(" {:+} <= {} <= {:+}\n", problem_.lower[j], file_.variables[j], problem_.upper[j]));
    }
    write_list("Generals", [&](int j) { return problem_.integer[j] && !problem_.is_binary(j); });
    write_list("Binaries", [&](int j) { return problem_.is_binary(j); });
    write_list("Semi-Continuous", [&](int j) { return file_.extensions.semicontinuous.contains(j); });
    write_sets();
    sink_("End\n");
  }

 private:
  void add(std::string_view piece) {
    constexpr std::size_t full_line = 60;
    if (line_.size() > full_line) sink_(std::exchange(line_, " ") + "\n");
    line_.append(" ").append(piece);
  }
  void end_line() { sink_(std::exchange(line_, "") + "\n"); }
  void add_term(double value, std::string_view factors) {
    add(fmt::format("{} {} {}", value < 0 ? '-' : '+', std::abs(value), factors));
  }

  /// The objective's products stand doubled in their brackets, which are then halved.
  void add_form(Entries entries, int row) {
    const std::vector<std::string>& names = file_.variables;
    const std::span<const Product> products = file_.products_of(row);
    if (entries.empty() && products.empty()) add("0 " + names[0]);
    for (const auto [j, value] : entries) add_term(value, names[j]);
    if (products.empty()) return;
    const bool is_halved = row == Extensions::objective;
    add("+ [");
    for (const auto [a, b, value] : products)
      add_term(is_halved ? 2 * value : value, a == b ? names[a] + "^2" : names[a] + " * " + names[b]);
    add(is_halved ? "] / 2" : "]");
  }

  void write_row(const WrittenProblem::Side& side) {
    add(side.name + ":");
    if (const auto own = file_.extensions.indicators.find(side.row); own != file_.extensions.indicators.end())
      add(fmt::format("{} = {:d} ->", file_.variables[own->second.column], own->second.value));
    add_form(problem_.rows[side.row], side.row);
    line_ += fmt::format(" {} {}", side.relation == 'E' ? "=" : side.relation == 'G' ? ">=" : "<=", side.value);
    end_line();
  }

  void write_list(std::string_view header, const auto& is_listed) const {
    for (int j = 0; j < problem_.variable_count(); ++j) {
      if (!is_listed(j)) continue;
      if (!header.empty()) sink_(fmt::format("{}\n", std::exchange(header, {})));
      sink_(" " + file_.variables[j] + "\n");
    }
  }

  void write_sets() {
    if (!file_.set_names.empty()) sink_("SOS\n");
    for (std::size_t s = 0; s < file_.set_names.size(); ++s) {
      const SpecialSet& set = file_.extensions.sets[s].set;
      add(fmt::format("{}: S{}::", file_.set_names[s], set.order));
      for (std::size_t k = 0; k < set.columns.size(); ++k)
        add(fmt::format("{}:{}", file_.variables[set.columns[k]], k + 1));
      end_line();
    }
  }

  const WrittenProblem& file_;
  const ConicProblem& problem_;
  const TextSink& sink_;
  std::string line_;
};

}  // namespace

void write_lp(const ExtendedProblem& problem, const Labels& labels, const TextSink& sink) {
  LpWriter(WrittenProblem(problem, labels), sink).write();
}

}  // namespace conifer
