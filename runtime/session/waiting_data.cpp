#include "runtime/session/waiting_data.hpp"

#include <algorithm>
#include <utility>

#include "frontend/data/data_loader.hpp"
#include "grammar/diagnostic.hpp"

namespace conifer {

void WaitingData::add(syntax::Block statements) { std::ranges::move(statements, std::back_inserter(statements_)); }

void WaitingData::load(Which which) {
  const bool all = which == Which::all;
  ErrorList errors;
  std::deque<syntax::Statement> queue = std::exchange(statements_, {});
  std::deque<syntax::Statement> later;
  for (; !queue.empty(); queue.pop_front()) {
    syntax::Statement& statement = queue.front();
    auto* data = std::get_if<syntax::Data>(&statement.form);
    bool done = data != nullptr || all || later.empty();
    if (data != nullptr && all) {
      errors.attempt([&] { load_data(model_(), *data, statement.span); });
    } else if (data != nullptr) {
      errors.attempt([&] { done = load_declared_data(model_(), *data, statement.span); });
    } else if (done) {
      errors.throw_if_any();
      run_(statement);
    }
    if (!done) later.push_back(std::move(statement));
  }
  statements_ = std::move(later);
  errors.throw_if_any();
}

}  // namespace conifer
