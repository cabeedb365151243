#include "dcp/exchange/nl_operators.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace conifer::nl {
namespace {

/// To so many digits after the point.
double in_places(double (*whole)(double), double x, double places) {
  return whole(x * std::pow(10, places)) / std::pow(10, places);
}

std::vector<Operator> all_operators() {
  std::vector<Operator> all{{4, 2, "mod", [](double a, double b) { return std::fmod(a, b); }},
                            {13, 1, "floor", [](double a, double) { return std::floor(a); }},
                            {14, 1, "ceil", [](double a, double) { return std::ceil(a); }},
                            {37, 1, "tanh", [](double a, double) { return std::tanh(a); }},
                            {38, 1, "tan", [](double a, double) { return std::tan(a); }},
                            {40, 1, "sinh", [](double a, double) { return std::sinh(a); }},
                            {41, 1, "sin", [](double a, double) { return std::sin(a); }},
                            {46, 1, "cos", [](double a, double) { return std::cos(a); }},
                            {47, 1, "atanh", [](double a, double) { return std::atanh(a); }},
                            {48, 2, "atan2", [](double a, double b) { return std::atan2(a, b); }},
                            {49, 1, "atan", [](double a, double) { return std::atan(a); }},
                            {50, 1, "asinh", [](double a, double) { return std::asinh(a); }},
                            {51, 1, "asin", [](double a, double) { return std::asin(a); }},
                            {52, 1, "acosh", [](double a, double) { return std::acosh(a); }},
                            {53, 1, "acos", [](double a, double) { return std::acos(a); }},
                            {55, 2, "div", [](double a, double b) { return std::trunc(a / b); }},
                            {56, 2, "precision",
                             [](double a, double b) {
                               return a == 0 ? 0
                                             : in_places(std::round, a, b - 1 - std::floor(std::log10(std::abs(a))));
                             }},
                            {57, 2, "round", [](double a, double b) { return in_places(std::round, a, b); }},
                            {58, 2, "trunc", [](double a, double b) { return in_places(std::trunc, a, b); }}};
  for (const Code code :
       {absolute, negate, is_not, root, decimal_logarithm, logarithm, exponential, hyperbolic_cosine, square})
    all.push_back({code, 1});
  for (const Code code : {plus,
                          minus,
                          times,
                          divide,
                          power,
                          positive_difference,
                          either,
                          both,
                          less,
                          at_most,
                          equal,
                          at_least,
                          greater,
                          unequal,
                          count_at_least,
                          count_at_most,
                          count_exactly,
                          count_less,
                          count_more,
                          count_other,
                          equivalent,
                          constant_power,
                          power_of_constant})
    all.push_back({code, 2});
  for (const Code code : {choice, implies}) all.push_back({code, 3});
  for (const Code code :
       {minimum, maximum, sum, count, number_of, piecewise, for_all, exists, all_different, some_same})
    all.push_back({code, Operator::list});
  std::ranges::sort(all, {}, &Operator::code);
  return all;
}

}  // namespace

const Operator* find_operator(int code) {
  static const std::vector<Operator> all = all_operators();
  const auto found = std::ranges::lower_bound(all, code, {}, &Operator::code);
  return found != all.end() && found->code == code ? &*found : nullptr;
}

}  // namespace conifer::nl
