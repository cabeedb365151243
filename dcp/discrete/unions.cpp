#include "dcp/discrete/unions.hpp"

#include <array>
#include <set>

#include "dcp/atom_writer.hpp"
#include "dcp/discrete/recession.hpp"

namespace conifer {
namespace {

using Alternatives = std::vector<Alternative>;

/// Rows of several alternatives over the same form become one, which is never weaker than a big M for each.
void unite_linear(Scaffold& scaffold, AtomWriter writer, const Alternatives& alternatives) {
  std::map<std::uint32_t, std::pair<Ref, std::map<std::size_t, Interval>>> forms;
  for (std::size_t k = 0; k < alternatives.size(); ++k) {
    for (const Row& row : alternatives[k].rows) {
      auto& [body, ranges] = forms[row.body.key()];
      body = row.body;
      ranges[k] = {std::max(ranges[k].lower, row.lower), std::min(ranges[k].upper, row.upper)};
    }
  }
  for (const auto& [key, form] : forms) {
    std::vector<Scaffold::Case> cases;
    Affine others = Affine::number(1);
    for (const auto& [k, range] : form.second) {
      cases.push_back({alternatives[k].indicator, range});
      others.add(alternatives[k].indicator, -1);
    }
    if (cases.size() < alternatives.size()) cases.push_back({others});
    scaffold.bound_by_cases(writer.affine({form.first}), cases);
  }
}

std::set<int> variables_of(const Graph& graph, const Alternatives& alternatives) {
  std::vector<Ref> bodies;
  for (const Alternative& alternative : alternatives) {
    for (const Row& row : alternative.rows) bodies.push_back(row.body);
  }
  return variables_under(graph, std::move(bodies));
}

void write_rows(Scaffold& scaffold, AtomWriter writer, const Alternative& alternative) {
  for (const Row& row : alternative.rows)
    scaffold.keep_between(writer.affine({row.body}), {row.lower, row.upper}, alternative.indicator);
  writer.finish();
}

/// x is the sum of one copy for each set, and each copy lies in its set scaled by its indicator (Lubin, "Mixed-integer
/// convex optimization", lemma 16). A set that is switched off still has its recession cone to offer. That is harmless
/// if every other set recedes that way too; where this cannot be shown, the search has to put the copy to 0.
void unite_by_hull(Scaffold& scaffold, Analysis& analysis, std::span<const Span> sites,
                   const Alternatives& alternatives) {
  const std::set<int> variables = variables_of(analysis.graph(), alternatives);
  std::vector<std::unordered_map<int, int>> copies(alternatives.size());
  std::vector<Recession> recessions;
  for (std::size_t k = 0; k < alternatives.size(); ++k) {
    const Recession::Start start(scaffold.problem);
    for (const int j : variables) {
      copies[k][j] = scaffold.problem.add_variable();
      scaffold.keep_between(Affine::variable(copies[k][j]), scaffold.usable_range(j), alternatives[k].indicator);
    }
    write_rows(scaffold, {scaffold.problem, analysis, sites, {alternatives[k].indicator, &copies[k]}}, alternatives[k]);
    recessions.emplace_back(scaffold.problem, start);
  }
  scaffold.note("the convex hull");
  for (const int j : variables) {
    std::array<bool, 2> is_common{true, true};
    Affine total;
    for (std::size_t k = 0; k < alternatives.size(); ++k) {
      total.add(Affine::variable(copies[k][j]));
      for (const int up : {0, 1}) is_common[up] = is_common[up] && recessions[k].is_free_to_move(copies[k][j], up == 1);
    }
    scaffold.equal(total, Affine::variable(j));
    for (std::size_t k = 0; k < alternatives.size(); ++k) {
      const auto escapes = [&](int up) { return !is_common[up] && recessions[k].may_move(copies[k][j], up == 1); };
      if (!escapes(0) && !escapes(1)) continue;
      scaffold.require_branching(Affine::variable(j), escapes(1));
      scaffold.branch_to_zero(Affine::variable(copies[k][j]), complement(alternatives[k].indicator));
    }
  }
}

}  // namespace

void formulate_union(Scaffold& scaffold, Analysis& analysis, std::span<const Span> sites,
                     const std::vector<Alternative>& alternatives) {
  const auto is_linear = [&](const Alternative& alternative) {
    return std::ranges::all_of(alternative.rows, [&](const Row& row) { return analysis.graph().is_affine(row.body); });
  };
  if (alternatives.size() == 1) {
    scaffold.note("rows");
    write_rows(scaffold, {scaffold.problem, analysis, sites, {}}, alternatives[0]);
  } else if (std::ranges::all_of(alternatives, is_linear)) {
    unite_linear(scaffold, {scaffold.problem, analysis, sites, {}}, alternatives);
  } else {
    unite_by_hull(scaffold, analysis, sites, alternatives);
  }
}

}  // namespace conifer
