#include "conifer/candidate.hpp"

#include <cmath>

#include "grammar/infinite_bound.hpp"
#include "runtime/api/state.hpp"
#include "runtime/api/translation.hpp"

namespace conifer {

StartValues start_values_of(const api::StartPoint& start) {
  StartValues values{.by_column = start.x, .may_name_others = start.may_name_others};
  values.stands_alone = !start.x.empty() || !start.values.empty();
  Symbols symbols;
  for (const auto& [variable, key, number] : start.values) {
    TupleBuffer tuple;
    for (const api::Scalar& part : key) {
      const double* own = std::get_if<double>(&part);
      if (own != nullptr && std::isnan(*own)) fail({}, "a subscript of `{}` in the start is NaN", variable);
      tuple.push_back(own != nullptr ? Value(*own) : symbols.intern(std::get<std::string>(part)));
    }
    if (std::isfinite(number)) values.by_name[symbols.subscripted(variable, tuple.tuple())] = {number, {}};
  }
  return values;
}

namespace api {

const Result& Candidate::point() const { return state_->point; }

void Candidate::add(const std::string& constraint) {
  translating(*state_->model.sources, [&] {
    if (state_->model.given) fail({}, "a whole problem has no language, so give it rows by their terms");
    Session& session = state_->model.session;
    for (AddedRow& added : session.rows_for(content_of(point()).answer->model->instance, constraint)) {
      if (!added.graph->is_affine(added.row.body)) state_->advice.sites = session.model().sites;
      state_->advice.rows.push_back(std::move(added));
    }
  });
}

void Candidate::add_linear(const std::vector<VariableTerm>& terms, double lower, double upper) {
  std::vector<std::pair<std::size_t, double>> entries;
  for (const auto& [variable, key, number] : terms) entries.emplace_back(point().column(variable, key), number);
  add_row(entries, lower, upper);
}

void Candidate::add_row(const std::vector<std::pair<std::size_t, double>>& terms, double lower, double upper) {
  translating(*state_->model.sources, [&] {
    if (!(as_bound(lower) < infinity && as_bound(upper) > -infinity))
      fail({}, "a row cannot have the sides {} and {}", lower, upper);
    Sum body;
    for (const auto& [column, coefficient] : terms) {
      if (column >= point().x().size()) fail({}, "there is no column {}; there are {}", column, point().x().size());
      if (!std::isfinite(coefficient)) fail({}, "a row cannot have the coefficient {}", coefficient);
      body.terms.push_back({Ref::to_variable(column), 0, coefficient});
    }
    body.normalize();
    std::vector<std::size_t> columns;
    for (conifer::Term& term : body.terms) {
      columns.push_back(term.ref.index());
      term.ref = Ref::to_variable(columns.size() - 1);
    }
    const auto graph = std::make_shared<Graph>();
    const Row row{graph->unshared_sum(body.terms, 0), as_bound(lower), as_bound(upper)};
    state_->advice.rows.push_back({graph, row, std::move(columns)});
  });
}

void Candidate::offer(const StartPoint& point) {
  translating(*state_->model.sources, [&] {
    const Answer& answer = *content_of(state_->point).answer;
    state_->advice.proposal.clear();
    add_start(answer, answer.solution.x.size(), start_values_of(point), state_->advice.proposal);
  });
}

}  // namespace api
}  // namespace conifer
