// The C interface, on the C++ one. No exception leaves it.

#include <cmath>
#include <span>

#include "conifer/conic.hpp"
#include "conifer/conifer.h"
#include "conifer/model.hpp"

// NOLINTBEGIN(readability-identifier-naming): the names are C's.
struct conifer_problem {
  conifer::api::ConicProblem problem;
};

struct conifer_model {
  std::optional<conifer::api::Model> model;
  conifer::api::Options options;
  conifer::api::Callbacks callbacks;
  conifer::api::Sink output;
  std::atomic<bool> stop = false;
};

struct conifer_result {
  conifer::api::Result result;
  std::optional<std::vector<double>> conic_duals = {};
  std::string json = {};
};

struct conifer_candidate {
  conifer::api::Candidate& candidate;
  conifer_result point;
};
// NOLINTEND(readability-identifier-naming)

namespace {

namespace api = conifer::api;

static_assert(CONIFER_NUMERICAL_TROUBLE == static_cast<int>(api::Status::numerical_trouble));
static_assert(CONIFER_SEMIDEFINITE == static_cast<int>(api::Cone::Kind::semidefinite));

struct BadArgument : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

struct FailedCallback : std::runtime_error {
  using std::runtime_error::runtime_error;
};

std::string& last_error() {
  thread_local std::string message;
  return message;
}

int code_of(const std::exception& error) {
  const auto is = [&]<typename Kind>(Kind* /*tag*/) { return dynamic_cast<const Kind*>(&error) != nullptr; };
  return is(static_cast<api::SyntaxError*>(nullptr))      ? CONIFER_SYNTAX_ERROR
         : is(static_cast<api::ConvexityError*>(nullptr)) ? CONIFER_CONVEXITY_ERROR
         : is(static_cast<api::FileError*>(nullptr))      ? CONIFER_FILE_ERROR
         : is(static_cast<api::OptionError*>(nullptr))    ? CONIFER_OPTION_ERROR
         : is(static_cast<api::Error*>(nullptr))          ? CONIFER_MODEL_ERROR
         : is(static_cast<BadArgument*>(nullptr))         ? CONIFER_ARGUMENT_ERROR
         : is(static_cast<FailedCallback*>(nullptr))      ? CONIFER_CALLBACK_ERROR
         : is(static_cast<std::bad_alloc*>(nullptr))      ? CONIFER_MEMORY_ERROR
                                                          : CONIFER_INTERNAL_ERROR;
}

int guarded(const auto& step) {
  try {
    step();
    return CONIFER_OK;
  } catch (const std::exception& error) {
    last_error() = error.what();
    return code_of(error);
  } catch (...) {
    last_error() = "an unknown fault";
    return CONIFER_INTERNAL_ERROR;
  }
}

template <typename Pointee>
Pointee* present(Pointee* pointer) {
  if (pointer == nullptr) throw BadArgument("a pointer is null");
  return pointer;
}

template <typename Item>
std::span<const Item> items(const Item* first, std::size_t count) {
  return {count > 0 ? present(first) : first, count};
}

template <typename Item>
std::vector<Item> copied(const Item* first, std::size_t count) {
  const std::span<const Item> all = items(first, count);
  return {all.begin(), all.end()};
}

Eigen::VectorXd vector_of(const double* first, Eigen::Index count) {
  return Eigen::Map<const Eigen::VectorXd>(items(first, count).data(), count);
}

Eigen::SparseMatrix<double> matrix_of(Eigen::Index height, Eigen::Index width, const std::int32_t* starts,
                                      const std::int32_t* rows, const double* values) {
  if (height < 0) throw BadArgument("a matrix cannot have fewer than 0 rows");
  std::vector<Eigen::Triplet<double>> entries;
  for (int j = 0; j < width; ++j) {
    if (present(starts)[j] < 0 || starts[j + 1] < starts[j]) throw BadArgument("the starts of the columns must ascend");
    for (std::int32_t k = starts[j]; k < starts[j + 1]; ++k) {
      if (present(rows)[k] < 0 || rows[k] >= height) throw BadArgument("an entry lies outside the matrix");
      entries.emplace_back(rows[k], j, present(values)[k]);
    }
  }
  Eigen::SparseMatrix<double> matrix(height, width);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

api::Scalar scalar_of(const conifer_value& value) {
  return value.text != nullptr ? api::Scalar(value.text) : api::Scalar(value.number);
}

api::Key key_of(const conifer_value* keys, std::size_t dimension, std::size_t position = 0) {
  api::Key key;
  for (const conifer_value& part : items(keys, (position + 1) * dimension).last(dimension))
    key.push_back(scalar_of(part));
  return key;
}

api::Model& model_of(conifer_model* handle) { return present(handle)->model.value(); }

int make_model(conifer_model** made, const std::function<api::Model(api::Streams)>& load) {
  return guarded([&] {
    *present(made) = nullptr;
    auto handle = std::make_unique<conifer_model>();
    const api::Sink sink = [own = handle.get()](std::string_view text) {
      if (own->output) own->output(text);
    };
    handle->model = load({sink, sink, sink});
    handle->callbacks.stop = &handle->stop;
    *made = handle.release();
  });
}

std::function<void(api::Candidate&)> adviser(conifer_callback callback, void* data) {
  if (callback == nullptr) return {};
  return [=](api::Candidate& candidate) {
    conifer_candidate handle{candidate, {candidate.point()}};
    last_error().clear();
    if (const int code = callback(&handle, data); code != CONIFER_OK)
      throw FailedCallback("a callback returned " + std::to_string(code) + (last_error().empty() ? "" : " after: ") +
                           last_error());
  };
}

double number_of(const conifer_result* handle, std::optional<double> api::Progress::*member) {
  return handle != nullptr ? (handle->result.*member).value_or(NAN) : NAN;
}

}  // namespace

extern "C" {

int conifer_abi_version() { return 1; }

const char* conifer_version() {
  static const std::string version = api::version();
  return version.c_str();
}

const char* conifer_last_error() { return last_error().c_str(); }

int conifer_problem_new(int32_t columns, conifer_problem** problem) {
  return guarded([&] {
    if (columns < 0) throw BadArgument("a problem cannot have fewer than 0 columns");
    auto handle = std::make_unique<conifer_problem>();
    handle->problem.c = Eigen::VectorXd::Zero(columns);
    conifer_problem*& place = *present(problem);
    place = handle.release();
  });
}

void conifer_problem_free(conifer_problem* problem) { std::default_delete<conifer_problem>()(problem); }

int conifer_problem_set_objective(conifer_problem* problem, const double* c, double offset, int maximize) {
  return guarded([&] {
    api::ConicProblem& own = present(problem)->problem;
    own.c = vector_of(c, own.c.size());
    own.offset = offset;
    own.maximize = maximize != 0;
  });
}

int conifer_problem_set_quadratic(conifer_problem* problem, const int32_t* starts, const int32_t* rows,
                                  const double* values) {
  return guarded([&] {
    api::ConicProblem& own = present(problem)->problem;
    own.p = matrix_of(own.c.size(), own.c.size(), starts, rows, values);
  });
}

int conifer_problem_set_constraints(conifer_problem* problem, int32_t row_count, const int32_t* starts,
                                    const int32_t* rows, const double* values, const double* b) {
  return guarded([&] {
    api::ConicProblem& own = present(problem)->problem;
    own.a = matrix_of(row_count, own.c.size(), starts, rows, values);
    own.b = vector_of(b, row_count);
  });
}

int conifer_problem_set_bounds(conifer_problem* problem, const double* lower, const double* upper) {
  return guarded([&] {
    api::ConicProblem& own = present(problem)->problem;
    own.lower = vector_of(lower, lower != nullptr ? own.c.size() : 0);
    own.upper = vector_of(upper, upper != nullptr ? own.c.size() : 0);
  });
}

int conifer_problem_set_integers(conifer_problem* problem, const int32_t* columns, size_t count) {
  return guarded([&] { present(problem)->problem.integers = copied(columns, count); });
}

int conifer_problem_add_cone(conifer_problem* problem, int kind, int32_t size, const double* weights,
                             size_t weight_count) {
  return guarded([&] {
    if (kind < CONIFER_ZERO || kind > CONIFER_SEMIDEFINITE) throw BadArgument("there is no such kind of cone");
    present(problem)->problem.cones.push_back(
        {static_cast<api::Cone::Kind>(kind), size, copied(weights, weight_count)});
  });
}

int conifer_model_from_problem(const conifer_problem* problem, conifer_model** model) {
  return make_model(model, [&](api::Streams streams) {
    return api::Model::from_matrices(present(problem)->problem, std::move(streams));
  });
}

int conifer_model_from_text(const char* text, const char* data, conifer_model** model) {
  return make_model(model, [&](api::Streams streams) {
    return api::Model::from_text(present(text), data != nullptr ? data : "", std::move(streams));
  });
}

int conifer_model_from_files(const char* const* paths, size_t count, conifer_model** model) {
  return make_model(model, [&](api::Streams streams) {
    std::vector<std::string> names;
    for (const char* path : items(paths, count)) names.emplace_back(present(path));
    return api::Model::from_files(names, std::move(streams));
  });
}

void conifer_model_free(conifer_model* model) { std::default_delete<conifer_model>()(model); }

int conifer_replace(conifer_model* model, const conifer_problem* problem) {
  return guarded([&] { model_of(model).replace(present(problem)->problem); });
}

int conifer_set_members(conifer_model* model, const char* set, const conifer_value* keys, size_t dimension,
                        size_t count) {
  return guarded([&] {
    std::vector<api::Key> members;
    for (std::size_t k = 0; k < count; ++k) members.push_back(key_of(keys, dimension, k));
    model_of(model).set_members(present(set), members);
  });
}

int conifer_set_values(conifer_model* model, const char* parameter, const conifer_value* keys, size_t dimension,
                       const conifer_value* values, size_t count) {
  return guarded([&] {
    std::vector<std::pair<api::Key, api::Scalar>> pairs;
    for (const conifer_value& value : items(values, count))
      pairs.emplace_back(key_of(keys, dimension, pairs.size()), scalar_of(value));
    model_of(model).set_values(present(parameter), pairs);
  });
}

int conifer_execute(conifer_model* model, const char* statements) {
  return guarded([&] { model_of(model).execute(present(statements)); });
}

int conifer_set_option(conifer_model* model, const char* name, const char* value) {
  return guarded([&] { present(model)->options.set(present(name), present(value)); });
}

int conifer_set_output(conifer_model* model, void (*write)(const char*, size_t, void*), void* data) {
  return guarded([&] {
    present(model)->output = nullptr;
    if (write != nullptr) model->output = [=](std::string_view text) { write(text.data(), text.size(), data); };
  });
}

int conifer_set_lazy(conifer_model* model, conifer_callback callback, void* data) {
  return guarded([&] { present(model)->callbacks.lazy = adviser(callback, data); });
}

int conifer_set_cuts(conifer_model* model, conifer_callback callback, void* data) {
  return guarded([&] { present(model)->callbacks.cuts = adviser(callback, data); });
}

int conifer_set_start(conifer_model* model, const double* x, size_t count) {
  return guarded([&] { present(model)->options.start_values.x = copied(x, count); });
}

int conifer_solve(conifer_model* model, conifer_result** result) {
  return guarded([&] {
    *present(result) = nullptr;
    // A callback may change the handle, so the solve gets copies.
    const api::Options options = present(model)->options;
    const api::Callbacks callbacks = model->callbacks;
    model->options.start_values = {};
    model->stop = false;
    *result = std::make_unique<conifer_result>(conifer_result{model_of(model).solve(options, callbacks)}).release();
  });
}

void conifer_interrupt(conifer_model* model) {
  if (model != nullptr) model->stop = true;
}

void conifer_result_free(conifer_result* result) { std::default_delete<conifer_result>()(result); }

int conifer_result_status(const conifer_result* result) {
  return result != nullptr ? static_cast<int>(result->result.status) : CONIFER_NUMERICAL_TROUBLE;
}

double conifer_result_objective(const conifer_result* result) { return number_of(result, &api::Progress::objective); }
double conifer_result_bound(const conifer_result* result) { return number_of(result, &api::Progress::bound); }
double conifer_result_gap(const conifer_result* result) { return number_of(result, &api::Progress::gap); }
int64_t conifer_result_nodes(const conifer_result* result) { return result != nullptr ? result->result.nodes : 0; }

int conifer_result_x(const conifer_result* result, const double** x, size_t* count) {
  return guarded([&] {
    *present(x) = present(result)->result.x().data();
    *present(count) = result->result.x().size();
  });
}

int conifer_result_conic_duals(conifer_result* result, const double** y, size_t* count) {
  return guarded([&] {
    std::optional<std::vector<double>>& duals = present(result)->conic_duals;
    if (!duals) duals = result->result.conic_duals();
    *present(y) = duals->data();
    *present(count) = duals->size();
  });
}

int conifer_result_column(const conifer_result* result, const char* variable, const conifer_value* key,
                          size_t dimension, size_t* column) {
  return guarded([&] { *present(column) = present(result)->result.column(present(variable), key_of(key, dimension)); });
}

int conifer_result_dual(const conifer_result* result, const char* constraint, const conifer_value* key,
                        size_t dimension, double* dual) {
  return guarded([&] { *present(dual) = present(result)->result.dual(present(constraint), key_of(key, dimension)); });
}

int conifer_result_json(conifer_result* result, const char** json) {
  return guarded([&] {
    if (present(result)->json.empty()) result->result.write_json([&](std::string_view part) { result->json += part; });
    *present(json) = result->json.c_str();
  });
}

const conifer_result* conifer_candidate_point(const conifer_candidate* candidate) {
  return candidate != nullptr ? &candidate->point : nullptr;
}

int conifer_candidate_add(conifer_candidate* candidate, const char* constraint) {
  return guarded([&] { present(candidate)->candidate.add(present(constraint)); });
}

int conifer_candidate_add_row(conifer_candidate* candidate, const size_t* columns, const double* coefficients,
                              size_t count, double lower, double upper) {
  return guarded([&] {
    std::vector<std::pair<std::size_t, double>> terms;
    for (std::size_t k = 0; k < count; ++k) terms.emplace_back(present(columns)[k], present(coefficients)[k]);
    present(candidate)->candidate.add_row(terms, lower, upper);
  });
}

int conifer_candidate_offer(conifer_candidate* candidate, const double* x, size_t count) {
  return guarded([&] { present(candidate)->candidate.offer({.x = copied(x, count)}); });
}
}
