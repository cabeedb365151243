#include "conifer/result.hpp"

#include <algorithm>
#include <cmath>

#include "runtime/api/state.hpp"
#include "runtime/api/translation.hpp"
#include "runtime/explain/report.hpp"
#include "runtime/explain/results_workbook.hpp"
#include "runtime/explain/why.hpp"
#include "runtime/output/answer_text.hpp"
#include "runtime/output/solution_file.hpp"
#include "runtime/solving/duals.hpp"

namespace conifer {
namespace {

using Content = api::Result::Content;

static_assert(static_cast<int>(api::Status::numerical_trouble) == static_cast<int>(Status::numerical_trouble));

/// For a call that explains a result, and begins now.
SolveContext context_of(const Content& content) {
  static const Console silent{[](std::string_view) {}, [](std::string_view) {}, [](std::string_view) {}};
  SolveContext context{content.options, silent, {content.interrupt}};
  context.options.deadline = Deadline::after(content.seconds_left);
  return context;
}

/// They are found when they are first asked for.
const std::vector<double>& known_duals(const Content& content) {
  const Answer& answer = *content.answer;
  if (content.row_duals.empty() && answer.solution.objective && answer.names_rows()) {
    content.row_duals = duals_with_integers_fixed(answer, context_of(content));
    if (answer.model) content.row_duals.resize(std::min(content.row_duals.size(), answer.model->instance.rows.size()));
  }
  return content.row_duals;
}

/// The variables or the constraints of a result, with a number for each.
class Named {
 public:
  Named(const Content& content, bool are_rows) : content_(content), are_rows_(are_rows) {
    const Answer& answer = *content.answer;
    if (answer.model) {
      families_ = are_rows ? &answer.model->instance.constraints : &answer.model->instance.variables;
      symbols_ = answer.model->instance.symbols.get();
    }
  }

  [[nodiscard]] std::vector<std::string> names() const {
    if (families_ == nullptr) return names_in_file();
    std::vector<std::string> list;
    for (const Family& family : *families_) list.push_back(family.name);
    return list;
  }

  [[nodiscard]] std::size_t index_of(const std::string& name, const api::Key& key) const {
    return translating(*content_.sources, [&] {
      const std::size_t k = position_of(name);
      if (families_ == nullptr && key.empty()) return k;
      const int member = families_ != nullptr ? find(*(*families_)[k].members, key) : -1;
      if (member < 0) fail({}, "`{}` has no member with {}", name, key.empty() ? "no subscripts" : "these subscripts");
      return (*families_)[k].first + member;
    });
  }

  [[nodiscard]] double at(const std::string& name, const api::Key& key) const {
    const std::size_t index = index_of(name, key);
    return translating(*content_.sources, [&] { return numbers()[index]; });
  }

  /// Of the members whose magnitude is at least `least`.
  [[nodiscard]] api::Result::Table table(const std::string& name, double least = 0) const {
    if (families_ == nullptr)
      return std::abs(at(name, {})) < least ? api::Result::Table() : api::Result::Table{{{}, at(name, {})}};
    return translating(*content_.sources, [&] {
      const Family& family = (*families_)[position_of(name)];
      const std::vector<double>& all = numbers();
      api::Result::Table rows;
      for (std::size_t k = 0; k < family.members->size(); ++k) {
        if (std::abs(all[family.first + k]) < least) continue;
        api::Key& key = rows.emplace_back(api::Key(), all[family.first + k]).first;
        for (const Value part : (*family.members)[k])
          key.push_back(part.is_number() ? api::Scalar(part.number()) : symbols_->text(part));
      }
      return rows;
    });
  }

 private:
  [[nodiscard]] const std::vector<std::string>& names_in_file() const {
    return are_rows_ ? content_.given->file.row_names : content_.given->file.variable_names;
  }

  [[nodiscard]] std::size_t position_of(const std::string& name) const {
    const auto position = [&](const auto& list, auto name_of) {
      const auto found = std::ranges::find(list, name, name_of);
      return found != list.end() ? std::optional<std::size_t>(found - list.begin()) : std::nullopt;
    };
    const auto found =
        families_ != nullptr ? position(*families_, &Family::name) : position(names_in_file(), std::identity());
    if (!found)
      fail({}, "there is no {} `{}`{}", are_rows_ ? "constraint" : "variable", name, did_you_mean(name, names()));
    return *found;
  }

  [[nodiscard]] int find(const Set& members, const api::Key& key) const {
    if (key.size() != members.dimension()) return -1;
    TupleBuffer tuple;
    for (const api::Scalar& part : key) {
      const double* number = std::get_if<double>(&part);
      const std::optional<Value> value = number == nullptr      ? symbols_->find(std::get<std::string>(part))
                                         : !std::isnan(*number) ? std::optional(Value(*number))
                                                                : std::nullopt;
      if (!value) return -1;
      tuple.push_back(*value);
    }
    return members.find(tuple.tuple());
  }

  [[nodiscard]] const std::vector<double>& numbers() const {
    const Answer& answer = *content_.answer;
    if (!answer.solution.objective)
      fail({}, "this result has no values: its status is {}, without a feasible point",
           name_of(answer.solution.status));
    if (!are_rows_) return answer.solution.x;
    if (known_duals(content_).empty() && (answer.file || !answer.model->instance.rows.empty()))
      fail({}, "the solver found no dual values for this point");
    return content_.row_duals;
  }

  const Content& content_;
  bool are_rows_;
  const std::vector<Family>* families_ = nullptr;
  const Symbols* symbols_ = nullptr;
};

}  // namespace

namespace api {

std::string_view to_string(Status status) { return name_of(static_cast<conifer::Status>(status)); }

Result::Result(std::shared_ptr<const Content> content)
    : Progress(published(content->answer->solution)),
      status(static_cast<Status>(content->answer->solution.status)),
      max_violation(content->answer->solution.max_violation),
      content_(std::move(content)) {}

std::vector<std::string> Result::variables() const { return Named(*content_, false).names(); }
std::vector<std::string> Result::constraints() const { return Named(*content_, true).names(); }
double Result::value(const std::string& variable, const Key& key) const {
  return Named(*content_, false).at(variable, key);
}
Result::Table Result::values(const std::string& variable) const { return Named(*content_, false).table(variable); }
double Result::dual(const std::string& constraint, const Key& key) const {
  return Named(*content_, true).at(constraint, key);
}
Result::Table Result::duals(const std::string& constraint) const { return Named(*content_, true).table(constraint); }
Result::Table Result::nonzeros(const std::string& variable) const {
  constexpr double rounding_of_a_zero = 1e-9;  // What a simplex method leaves in a basic variable that is 0.
  return Named(*content_, false).table(variable, rounding_of_a_zero);
}
std::size_t Result::column(const std::string& variable, const Key& key) const {
  return Named(*content_, false).index_of(variable, key);
}

StartPoint Result::as_start() const {
  StartPoint start{.may_name_others = true};
  if (!objective) return start;
  if (!content_->answer->model) start.x = x();
  for (const std::string& name : content_->answer->model ? variables() : std::vector<std::string>()) {
    for (auto& [key, number] : values(name)) start.values.push_back({name, std::move(key), number});
  }
  return start;
}

std::vector<Result> Result::pool() const {
  std::vector<Result> results;
  const Answer& best = *content_->answer;
  for (const PooledPoint& point : best.solution.pool) {
    auto answer = std::make_shared<Answer>(best);
    answer->solution.pool.clear();
    answer->solution.objective = point.objective;
    if (point.x != best.solution.x) {
      answer->solution.status = conifer::Status::interrupted;
      answer->solution.x = answer->full_point = point.x;
      answer->node_values.clear();
    }
    auto content = std::make_shared<Content>(*content_);
    content->answer = std::move(answer);
    content->outline.defined.clear();
    content->row_duals.clear();
    results.emplace_back(std::move(content));
  }
  return results;
}

const std::vector<double>& Result::x() const { return content_->answer->solution.x; }

const std::vector<double>& Result::row_duals() const { return known_duals(*content_); }
const std::vector<double>& Result::reduced_costs() const { return content_->answer->solution.reduced_costs; }

std::vector<double> Result::conic_duals() const {
  const Answer& answer = *content_->answer;
  if (!answer.file)
    throw ModelError({make_diagnostic(
        "only a problem that was given as matrices or as a file of a linear or conic problem has conic duals")});
  if (!answer.file->problem.is_continuous() && !content_->options.relax) return {};
  return status == Status::infeasible ? infeasibility_certificate(*answer.file, context_of(*content_).options)
                                      : conifer::conic_duals(answer);
}

std::string Result::listing() const {
  return variable_listing(*content_->answer, static_cast<int>(content_->options.display_precision));
}

std::string Result::why() const {
  return translating(*content_->sources, [&] {
    if (!content_->answer->model) fail({}, "`why` speaks in a model's names, and this is a conic problem");
    return conifer::why(*content_->answer, *content_->sources, context_of(*content_));
  });
}

void Result::write_json(const Sink& sink) const { conifer::write_json(*content_->answer, sink); }
void Result::write_solution(const Sink& sink) const { write_solution_csv(*content_->answer, sink); }

void Result::write_report(const Sink& sink) const {
  translating(*content_->sources, [&] {
    sink(report_page(*content_->answer, content_->outline, content_->title, *content_->sources, context_of(*content_)));
  });
}

void Result::write_workbook(const Sink& sink) const {
  translating(*content_->sources, [&] {
    sink(results_workbook(*content_->answer, content_->outline, content_->title, context_of(*content_)));
  });
}

}  // namespace api
}  // namespace conifer
