// Random small models against the enumeration of their integer points.

#include <fmt/core.h>

#include <cmath>
#include <functional>

#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

/// An expression as text, and as a function that shares no code with Conifer.
struct Expression {
  std::string text;
  std::function<double(const std::vector<double>&)> at;
};

class RandomModel {
 public:
  explicit RandomModel(int seed, bool with_continuous)
      : random_(seed), integers_(random_.integer(2, 4)), continuous_(with_continuous) {
    for (int j = 0; j < integers_; ++j) {
      const int lower = random_.integer(-3, 0);
      bounds_.emplace_back(lower, lower + random_.integer(1, 4));
      text_ += fmt::format("var x{} integer >= {} <= {};\n", j, lower, bounds_.back().second);
    }
    if (continuous_) text_ += fmt::format("var x{} >= -4 <= 4;\n", integers_);
    objective_ = convex();
    text_ += "minimize o: " + objective_.text + ";\n";
    for (int i = random_.integer(0, 3); i > 0; --i) {
      const Expression body = random_.chance(0.4) ? affine() : convex();
      // An odd limit keeps integer points off the boundary, where tolerances would decide.
      const double limit = random_.integer(-2, 14) + 0.377;
      text_ += fmt::format("s.t. c{}: {} <= {};\n", i, body.text, limit);
      constraints_.push_back({"", [=](const auto& x) { return body.at(x) - limit; }});
    }
  }

  [[nodiscard]] const std::string& text() const { return text_; }

  [[nodiscard]] double enumerate(std::vector<double> x = {}) const {
    if (std::ssize(x) == integers_)
      return continuous_ ? best_on_line(x) : worst_violation(x) <= 0 ? objective_.at(x) : HUGE_VAL;
    const auto [lower, upper] = bounds_[x.size()];
    double best = HUGE_VAL;
    for (x.push_back(lower); x.back() <= upper; ++x.back()) best = std::min(best, enumerate(x));
    return best;
  }

 private:
  [[nodiscard]] double worst_violation(const std::vector<double>& x) const {
    double worst = -1;
    for (const Expression& constraint : constraints_) worst = std::max(worst, constraint.at(x));
    return worst;
  }

  /// Ternary search on (violation, objective), which is unimodal in that order.
  [[nodiscard]] double best_on_line(std::vector<double> x) const {
    x.push_back(0);
    const auto merit = [&](double y) {
      x.back() = y;
      return std::pair(std::max(0.0, worst_violation(x)), objective_.at(x));
    };
    double low = -4;
    double high = 4;
    while (high - low > 1e-9) {
      const double third = (high - low) / 3;
      if (merit(low + third) < merit(high - third)) {
        high -= third;
      } else {
        low += third;
      }
    }
    const auto [violation, value] = std::min(merit(low), merit(high));
    return violation > 0 ? HUGE_VAL : value;
  }

  Expression affine() {
    std::vector<double> a(integers_ + (continuous_ ? 1 : 0));
    const double constant = random_.integer(-4, 4) / 2.0;
    std::string text = fmt::format("({}", constant);
    for (std::size_t j = 0; j < a.size(); ++j) {
      a[j] = random_.chance(0.3) ? 0 : random_.integer(-6, 6) / 2.0;
      text += fmt::format(" + {}*x{}", a[j], j);
    }
    return {text + ")", [=](const auto& x) {
              double sum = constant;
              for (std::size_t j = 0; j < a.size(); ++j) sum += a[j] * x[j];
              return sum;
            }};
  }

  Expression atom() {
    const Expression a = affine();
    const Expression b = affine();
    const Expression c = affine();
    const auto call = [&](const char* format) { return fmt::format(fmt::runtime(format), a.text, b.text, c.text); };
    switch (random_.integer(0, 7)) {
      case 0: return {call("abs{0}"), [=](const auto& x) { return std::abs(a.at(x)); }};
      case 1: return {call("{0}^2"), [=](const auto& x) { return a.at(x) * a.at(x); }};
      case 2: return {call("max({0}, {1})"), [=](const auto& x) { return std::max(a.at(x), b.at(x)); }};
      case 3:
        return {call("norm2({0}, {1}, {2})"), [=](const auto& x) { return std::hypot(a.at(x), b.at(x), c.at(x)); }};
      case 4: return {call("norm1({0}, {1})"), [=](const auto& x) { return std::abs(a.at(x)) + std::abs(b.at(x)); }};
      case 5:
        return {call("norm_inf({0}, {1})"),
                [=](const auto& x) { return std::max(std::abs(a.at(x)), std::abs(b.at(x))); }};
      case 6:
        return {call("quad_over_lin({0}, 60 + {1})"),
                [=](const auto& x) { return a.at(x) * a.at(x) / (60 + b.at(x)); }};
      default:
        return {call("(8 - sqrt(60 + min({0}, {1})))"),
                [=](const auto& x) { return 8 - std::sqrt(60 + std::min(a.at(x), b.at(x))); }};
    }
  }

  Expression convex() {
    Expression sum = affine();
    for (int k = random_.integer(1, 2); k > 0; --k) {
      const Expression term = atom();
      sum = {sum.text + " + " + term.text, [=](const auto& x) { return sum.at(x) + term.at(x); }};
    }
    return sum;
  }

  Random random_;
  int integers_;
  bool continuous_;
  std::vector<std::pair<int, int>> bounds_;
  std::string text_;
  Expression objective_;
  std::vector<Expression> constraints_;
};

void compare_with_enumeration(int count, bool with_continuous) {
  int infeasible = 0;
  for (int seed = 0; seed < count; ++seed) {
    const RandomModel model(seed, with_continuous);
    const double expected = model.enumerate();
    if (std::isinf(expected)) {
      ++infeasible;
      EXPECT_EQ(solve(model.text()).status, "infeasible") << model.text();
    } else {
      EXPECT_TRUE(close(optimum(model.text()), expected)) << model.text();
    }
  }
  EXPECT_GT(infeasible, 0);
  EXPECT_LT(infeasible, count / 2);
}

TEST(Enumeration, PureIntegerModels) { compare_with_enumeration(cases(300), false); }
TEST(Enumeration, MixedModels) { compare_with_enumeration(cases(100), true); }

}  // namespace
}  // namespace conifer::test
