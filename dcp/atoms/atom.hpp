#pragma once

#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "dcp/conic/interval.hpp"
#include "dcp/conic/problem.hpp"
#include "frontend/model/function.hpp"

namespace conifer {

enum class Curvature { affine, convex, concave, unknown };
enum class Monotonicity { increasing, decreasing, none };

/// What is known about the arguments of a call.
struct Arguments {
  std::span<const Interval> ranges;
  Numbers parameters;
};

/// Where an atom writes its conic form: constraints on `x` and `t` that can be met exactly when f(x) <= t for a convex
/// atom, or f(x) >= t for a concave one.
struct ConicForm {
  ConicProblem& problem;
  Affine t;
  std::vector<Affine> x;
  Arguments arguments;
  /// Every constant of a form is a multiple of this. For a perspective it is the scale, and otherwise 1.
  Affine one;

  [[nodiscard]] Affine variable() const { return Affine::variable(problem.add_variable()); }
  void at_most(Affine smaller, const Affine& larger) const {
    problem.add_row(std::move(smaller) - larger, -infinity, 0);
  }
  void equal(Affine a, const Affine& b) const { problem.add_row(std::move(a) - b, 0, 0); }
  /// |values| <= bound.
  void norm_at_most(std::vector<Affine> values, Affine bound) const;
  /// |values|^2 <= a b, with a, b >= 0.
  void squares_at_most(std::vector<Affine> values, Affine a, const Affine& b) const;
  /// |value| <= the weighted geometric mean of the factors, which are nonnegative. Weights need not sum to 1, and a
  /// factor of weight 0 is left out.
  void mean_at_least(const std::vector<Affine>& factors, const std::vector<double>& weights, Affine value) const;
  /// scale exp(exponent / scale) <= bound.
  void exp_at_most(Affine exponent, Affine scale, Affine bound) const;
  /// The symmetric matrix with these entries for j <= i is positive semidefinite.
  void semidefinite(int order, const std::function<Affine(int i, int j)>& entry) const;
};

/// Everything about one function of the language. Adding an atom means defining one of these and listing it in
/// `table.cpp`.
struct Atom {
  Function function;
  std::string_view usage;    ///< For the manual: a call, in the language.
  std::string_view meaning;  ///< For the manual: the formula and the domain.
  /// Holds every value on the part of the ranges that lies in the domain.
  Interval (*range)(Arguments);
  Curvature (*curvature)(Arguments);
  /// In one argument, over the ranges. It must also hold past them on the side that the conic form leaves open, and
  /// be `none` if the domain cuts the range on the other side.
  Monotonicity (*monotonicity)(std::size_t argument, Arguments);
  void (*formulate)(const ConicForm&);
  /// For a refusal: why the curvature is unknown when it is, and the cure.
  std::string_view condition = {};
};

inline const char* needs_a_value(std::size_t size, Numbers /*unused*/) {
  return size == 0 ? "over an empty set has no value" : nullptr;
}
inline Curvature always_convex(Arguments /*unused*/) { return Curvature::convex; }
inline Curvature always_concave(Arguments /*unused*/) { return Curvature::concave; }
inline Monotonicity always_increasing(std::size_t /*unused*/, Arguments /*unused*/) { return Monotonicity::increasing; }
inline Monotonicity never_monotone(std::size_t /*unused*/, Arguments /*unused*/) { return Monotonicity::none; }

/// Of a function that grows with the magnitude of each argument.
inline Monotonicity grows_with_magnitude(std::size_t argument, Arguments arguments) {
  const Interval range = arguments.ranges[argument];
  return range.nonnegative()   ? Monotonicity::increasing
         : range.nonpositive() ? Monotonicity::decreasing
                               : Monotonicity::none;
}

/// The range of a function that increases in each argument once `transform` is applied to it.
Interval monotone_range(double (*value)(Numbers, Numbers), Arguments arguments,
                        Interval (*transform)(Interval) = nullptr);

/// All atoms. A call in an expression graph names its atom by its position here.
std::span<const Atom* const> atoms();
/// Their signatures in the same order, for the frontend.
Functions atom_functions();
std::size_t index_of(const Atom& atom);

}  // namespace conifer
