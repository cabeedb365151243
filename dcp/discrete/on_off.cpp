#include "dcp/discrete/on_off.hpp"

#include "dcp/atom_writer.hpp"
#include "dcp/discrete/recession.hpp"

namespace conifer {

Affine formulate_on_off(Scaffold& scaffold, Analysis& analysis, std::span<const Span> sites, const Affine& indicator,
                        Term f) {
  const Affine off = complement(indicator);
  std::unordered_map<int, int> copies;
  std::vector<int> unpinned;
  for (const int j : variables_under(analysis.graph(), {f.ref})) {
    if (const Interval idle = scaffold.range_given(j, off); idle.is_point()) {
      copies[j] = scaffold.column_for(Affine::variable(j) - idle.lower * off);
      scaffold.keep_between(Affine::variable(copies[j]), scaffold.range_given(j, indicator), indicator);
    } else {
      unpinned.push_back(j);
    }
  }
  const Recession::Start start(scaffold.problem);
  for (const int j : unpinned) {
    copies[j] = scaffold.problem.add_variable();
    scaffold.keep_between(Affine::variable(copies[j]), scaffold.range_given(j, indicator), indicator);
  }
  AtomWriter writer(scaffold.problem, analysis, sites, {indicator, &copies});
  Affine value = f.coefficient * writer.affine({f.ref, f.site});
  writer.finish();
  scaffold.note("its perspective");
  if (unpinned.empty()) return value;
  const Recession recession(scaffold.problem, start);
  for (const int j : unpinned) {
    const Affine x = Affine::variable(j);
    const Affine copy = Affine::variable(copies[j]);
    const Interval idle = scaffold.range_given(j, off);
    scaffold.keep_between(x - copy, idle, off);
    if (std::isinf(idle.upper - idle.lower)) {
      scaffold.require_branching(x, std::isinf(idle.upper));
      scaffold.branch_to_zero(x - copy, indicator);
    }
    if (const bool rises = recession.may_move(copies[j], true); rises || recession.may_move(copies[j], false)) {
      scaffold.require_branching(x, rises);
      scaffold.branch_to_zero(copy, off);
    }
  }
  return value;
}

}  // namespace conifer
