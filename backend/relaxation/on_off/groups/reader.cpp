#include "backend/relaxation/on_off/groups/reader.hpp"

#include <algorithm>
#include <utility>

#include "backend/domain/domain.hpp"
#include "backend/relaxation/on_off/groups/segments.hpp"

namespace conifer {
namespace {

class OnOffWriter {
 public:
  OnOffWriter(const ConicProblem& conic, const Grouping& grouping)
      : conic_(conic), grouping_(grouping), slot_of_(conic.variable_count(), -1) {}

  /// All but the segments.
  OnOffProblem run(ConeTerms& cones) {
    for (int group = 0; group < std::ssize(grouping_.groups); ++group) add_slots(group);
    problem_.offset = conic_.offset + cones.objective.constant;
    for (const auto [column, cost] : cones.objective.terms) problem_.slots[slot_of_[column]].cost += cost;
    for (const Affine& head : cones.heads) add_row((-head).terms, {-infinity, head.constant});
    for (const int i : grouping_.shared_rows) add_row(conic_.rows[i], {conic_.row_lower[i], conic_.row_upper[i]});
    for (int group = 0; group < problem_.group_count(); ++group) tie_copies(group);
    problem_.columns = problem_.rows.transposed(static_cast<int>(problem_.slots.size()));
    problem_.terms = std::move(cones.terms);
    for (OnOffProblem::Term& term : problem_.terms) {
      for (Affine& form : term.forms) write_in_leads(form);
    }
    return std::move(problem_);
  }

 private:
  void add_slots(int group) {
    const Grouping::Group& members = grouping_.groups[group];
    const int lead = members.lead[0].index;
    problem_.groups.push_back({.first_slot = static_cast<int>(problem_.slots.size()),
                               .slots = static_cast<int>(members.binaries.size() + members.others.size()),
                               .binaries = static_cast<int>(members.binaries.size()),
                               .integer_column = conic_.integer[lead] && !conic_.is_binary(lead) ? lead : -1});
    for (const std::vector<int>* columns : {&members.binaries, &members.others}) {
      for (const int j : *columns) {
        const bool is_copy = grouping_.group_of[j] != group;
        if (!is_copy) slot_of_[j] = static_cast<int>(problem_.slots.size());
        problem_.slots.push_back({j, is_copy ? 0 : conic_.cost[j], is_copy});
      }
    }
  }

  void add_row(Entries entries, Interval sides) {
    std::vector<Entry> row;
    for (const auto [column, value] : entries) row.push_back({slot_of_[column], value});
    normalize(row);
    problem_.rows.append(row);
    problem_.sides.push_back(sides);
  }

  /// A copy that only loosens its group's rows by rising is at most its binary, and likewise by falling.
  void tie_copies(int group) {
    const OnOffProblem::Group& own = problem_.groups[group];
    for (int slot = own.first_slot; slot < own.first_slot + own.binaries; ++slot) {
      if (!problem_.slots[slot].is_copy) continue;
      const int binary = problem_.slots[slot].column;
      Interval sides;
      for (const int i : grouping_.groups[group].rows) {
        const auto entry = std::ranges::find(conic_.rows[i], binary, &Entry::index);
        if (entry == conic_.rows[i].end()) continue;
        if (conic_.row_upper[i] < infinity) (entry->value < 0 ? sides.upper : sides.lower) = 0;
        if (conic_.row_lower[i] > -infinity) (entry->value > 0 ? sides.upper : sides.lower) = 0;
      }
      std::vector<Entry> row{{slot, 1}, {slot_of_[binary], -1}};
      normalize(row);
      problem_.rows.append(row);
      problem_.sides.push_back(sides);
    }
  }

  /// The first column of a lead has the factor 1, and the others are parallel to it.
  void write_in_leads(Affine& form) const {
    std::erase_if(form.terms, [&](const Entry& term) {
      return grouping_.groups[grouping_.group_of[term.index]].lead[0].index != term.index;
    });
    for (Entry& term : form.terms) term.index = grouping_.group_of[term.index];
  }

  const ConicProblem& conic_;
  const Grouping& grouping_;
  std::vector<int> slot_of_;
  OnOffProblem problem_;
};

ObjectiveMap square_a_lone_norm(OnOffProblem& problem) {
  const auto is_in_objective = [](const OnOffProblem::Term& term) { return term.row < 0; };
  if (std::ranges::count_if(problem.terms, is_in_objective) != 1 ||
      std::ranges::any_of(problem.slots, [](const OnOffProblem::Slot& slot) { return slot.cost != 0; }))
    return {};
  OnOffProblem::Term& term = *std::ranges::find_if(problem.terms, is_in_objective);
  if (term.kind != OnOffProblem::Term::Kind::norm) return {};
  term.kind = OnOffProblem::Term::Kind::squares;
  return {true, std::exchange(problem.offset, 0), std::exchange(term.cost, 1)};
}

/// Whether some form has many of the groups with integers, or many for the size of the problem.
bool couples_discrete_groups(const OnOffProblem& problem) {
  constexpr std::ptrdiff_t many = 10;
  const std::ptrdiff_t discrete = std::ranges::count_if(problem.groups, &OnOffProblem::Group::is_discrete);
  const auto couples = [&](const Affine& form) {
    const auto own =
        std::ranges::count_if(form.terms, [&](const Entry& e) { return problem.groups[e.index].is_discrete(); });
    return own > 1 && own >= std::min(many, discrete / 3);
  };
  return std::ranges::any_of(problem.terms, [&](const auto& term) { return std::ranges::any_of(term.forms, couples); });
}

}  // namespace

std::optional<OnOffReading> read_on_off_problem(const ConicProblem& conic, Budget& budget) {
  std::optional<ConeTerms> cones = read_cone_terms(conic);
  if (!cones) return std::nullopt;
  // Each term keeps vectors over all groups, and passes over them in each step. Many small cones suit the LP.
  constexpr double most_entries_a_nonzero = 4;
  const auto nonzeros = static_cast<double>(conic.rows.nonzeros() + conic.members.nonzeros());
  if (static_cast<double>(cones->terms.size()) * conic.variable_count() > most_entries_a_nonzero * nonzeros)
    return std::nullopt;
  SparseRows forms;
  for (const OnOffProblem::Term& term : cones->terms) {
    for (const Affine& form : term.forms) forms.append(form.terms);
  }
  const Grouping grouping = find_groups(conic, forms, cones->is_column_left_out, cones->is_row_left_out);
  OnOffProblem problem = OnOffWriter(conic, grouping).run(*cones);
  if (!couples_discrete_groups(problem)) return std::nullopt;
  const ObjectiveMap objective = square_a_lone_norm(problem);
  Domain implied(conic, budget, false);
  const bool has_points = implied.propagate();
  const bool has_norm =
      std::ranges::count(problem.terms, OnOffProblem::Term::Kind::norm, &OnOffProblem::Term::kind) > 0;
  const bool is_described =
      has_points && add_segments(conic, grouping, implied.lower(), implied.upper(), has_norm, problem);
  if (!is_described) return std::nullopt;
  return OnOffReading{std::move(problem), std::move(cones->completions), objective};
}

}  // namespace conifer
