/* Conifer's C interface. docs/library.md introduces it.
 *
 * Its ABI is stable: handles are opaque, the one struct never changes, and a later release only adds functions and
 * constants. A function that can fail returns a code, and `conifer_last_error` then has the message. Inputs are copied.
 * Text is UTF-8. A model and its results belong to one thread at a time, but for `conifer_interrupt`.
 */
#ifndef CONIFER_CONIFER_H
#define CONIFER_CONIFER_H

/* NOLINTBEGIN(modernize-*,readability-identifier-naming): this is C. */
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

enum {
  CONIFER_OK = 0,
  CONIFER_SYNTAX_ERROR = 1,
  CONIFER_MODEL_ERROR = 2,
  CONIFER_CONVEXITY_ERROR = 3,
  CONIFER_FILE_ERROR = 4,
  CONIFER_OPTION_ERROR = 5,
  CONIFER_ARGUMENT_ERROR = 6, /* A null pointer, or an index out of range. */
  CONIFER_MEMORY_ERROR = 7,
  CONIFER_CALLBACK_ERROR = 8, /* A callback did not return CONIFER_OK. */
  CONIFER_INTERNAL_ERROR = 9
};

enum {
  CONIFER_OPTIMAL = 0,
  CONIFER_INFEASIBLE = 1,
  CONIFER_UNBOUNDED = 2,
  CONIFER_TIME_LIMIT = 3,
  CONIFER_NODE_LIMIT = 4,
  CONIFER_MEMORY_LIMIT = 5,
  CONIFER_INTERRUPTED = 6,
  CONIFER_NUMERICAL_TROUBLE = 7
};

/* conifer/conic.hpp defines them. */
enum {
  CONIFER_ZERO = 0,
  CONIFER_NONNEGATIVE = 1,
  CONIFER_SECOND_ORDER = 2,
  CONIFER_ROTATED = 3,
  CONIFER_EXPONENTIAL = 4,
  CONIFER_POWER = 5,
  CONIFER_SEMIDEFINITE = 6
};

typedef struct conifer_problem conifer_problem;
typedef struct conifer_model conifer_model;
typedef struct conifer_result conifer_result;
typedef struct conifer_candidate conifer_candidate;

/* A string, or a number if `text` is null. */
typedef struct conifer_value {
  const char* text;
  double number;
} conifer_value;

/* It rises when functions are added. */
int conifer_abi_version(void);
const char* conifer_version(void);
/* Of the last call on this thread that failed. It lasts until the next that does. */
const char* conifer_last_error(void);

/* A problem as matrices: optimise x'Px/2 + c'x + offset, with A x + b in the cones. A matrix comes by compressed
 * columns, so `starts` has one entry more than there are columns. Each setter replaces what was there. */
int conifer_problem_new(int32_t columns, conifer_problem** problem);
void conifer_problem_free(conifer_problem* problem);
int conifer_problem_set_objective(conifer_problem* problem, const double* c, double offset, int maximize);
int conifer_problem_set_quadratic(conifer_problem* problem, const int32_t* starts, const int32_t* rows,
                                  const double* values);
int conifer_problem_set_constraints(conifer_problem* problem, int32_t row_count, const int32_t* starts,
                                    const int32_t* rows, const double* values, const double* b);
/* Null stands for no bounds on that side. */
int conifer_problem_set_bounds(conifer_problem* problem, const double* lower, const double* upper);
int conifer_problem_set_integers(conifer_problem* problem, const int32_t* columns, size_t count);
/* A cone takes the next `size` rows. Only a power cone has weights. */
int conifer_problem_add_cone(conifer_problem* problem, int kind, int32_t size, const double* weights,
                             size_t weight_count);

int conifer_model_from_problem(const conifer_problem* problem, conifer_model** model);
/* `data` may be null. */
int conifer_model_from_text(const char* text, const char* data, conifer_model** model);
int conifer_model_from_files(const char* const* paths, size_t count, conifer_model** model);
void conifer_model_free(conifer_model* model);

/* For a model from a problem: new data. The next solve starts from the last one. */
int conifer_replace(conifer_model* model, const conifer_problem* problem);
/* `keys` has `count` tuples of `dimension` values each. A single parameter has one tuple, of no values. */
int conifer_set_members(conifer_model* model, const char* set, const conifer_value* keys, size_t dimension,
                        size_t count);
int conifer_set_values(conifer_model* model, const char* parameter, const conifer_value* keys, size_t dimension,
                       const conifer_value* values, size_t count);
int conifer_execute(conifer_model* model, const char* statements);

/* These hold for all later solves. A null function turns its callback off. */
int conifer_set_option(conifer_model* model, const char* name, const char* value);
/* Takes the log, the warnings and what the model prints. */
int conifer_set_output(conifer_model* model, void (*write)(const char* text, size_t length, void* data), void* data);
/* As `Callbacks::lazy` and `cuts` in conifer/model.hpp. Any code but CONIFER_OK ends the solve. */
typedef int (*conifer_callback)(conifer_candidate* candidate, void* data);
int conifer_set_lazy(conifer_model* model, conifer_callback callback, void* data);
int conifer_set_cuts(conifer_model* model, conifer_callback callback, void* data);
/* For the next solve only: a value or NaN for each variable. */
int conifer_set_start(conifer_model* model, const double* x, size_t count);

int conifer_solve(conifer_model* model, conifer_result** result);
/* Any thread, or a signal handler, may stop the solve that is running. */
void conifer_interrupt(conifer_model* model);

/* A result outlives its model. The pointers that it gives last as long as it does. */
void conifer_result_free(conifer_result* result);
int conifer_result_status(const conifer_result* result);
/* NaN where there is none. */
double conifer_result_objective(const conifer_result* result);
double conifer_result_bound(const conifer_result* result);
double conifer_result_gap(const conifer_result* result);
int64_t conifer_result_nodes(const conifer_result* result);
int conifer_result_x(const conifer_result* result, const double** x, size_t* count);
int conifer_result_conic_duals(conifer_result* result, const double** y, size_t* count);
/* The position of a variable's member in x. */
int conifer_result_column(const conifer_result* result, const char* variable, const conifer_value* key,
                          size_t dimension, size_t* column);
int conifer_result_dual(const conifer_result* result, const char* constraint, const conifer_value* key,
                        size_t dimension, double* dual);
int conifer_result_json(conifer_result* result, const char** json);

/* These serve only within the callback, as does the point, which is not to be freed. */
const conifer_result* conifer_candidate_point(const conifer_candidate* candidate);
int conifer_candidate_add(conifer_candidate* candidate, const char* constraint);
int conifer_candidate_add_row(conifer_candidate* candidate, const size_t* columns, const double* coefficients,
                              size_t count, double lower, double upper);
int conifer_candidate_offer(conifer_candidate* candidate, const double* x, size_t count);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*,readability-identifier-naming) */

#endif
