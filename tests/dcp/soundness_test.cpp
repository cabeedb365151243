// Random expressions: what the DCP stage says of them must hold at sampled points.

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "dcp/convex_model.hpp"
#include "frontend/expand/instantiate.hpp"
#include "frontend/resolve/declare.hpp"
#include "grammar/parser.hpp"
#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

using Coordinates = std::array<double, 4>;
const std::array<Interval, 4> box{{{-2, 3}, {0, 4}, {0.5, 2}, {-3, -0.25}}};

std::string random_expression(Random& random, int depth) {
  static const std::vector<std::string> forms{
      "({0} + {1})",
      "({0} - {1})",
      "(-2*{0})",
      "({0} + 1.5)",
      "({0}*{1})",
      "({0}*{1})",
      "({0}/{1})",
      "(3/{0})",
      "({0}^2)",
      "({0}^2 + {1}^2)",
      "({0}^3)",
      "({0}^-2)",
      "({0}^1.5)",
      "({0}^0.25)",
      "({0}^-0.5)",
      "({0}^2 + {0}*{1} + {1}*{1})",
      "sqrt({0})",
      "abs({0})",
      "exp({0})",
      "(0.5^{0})",
      "log({0})",
      "entropy({0})",
      "logistic({0})",
      "huber({0}, 1)",
      "rel_entropy({0}, {1})",
      "quad_over_lin({0}, {1})",
      "max({0}, {1})",
      "min({0}, {1})",
      "norm1({0}, {1})",
      "norm2({0}, {1})",
      "pnorm({0}, {1}, 3)",
      "pnorm({0}, {1}, 0.5)",
      "geomean({0}, {1})",
      "harmonic_mean({0}, {1})",
      "logsumexp({0}, {1})",
      "sum_largest({0}, {1}, 1, 2)",
      "({0}*log({0}/{1}))",
      "({0}*exp({1}/{0}))",
      "perspective({0}^2 - log(b), c)",
      "(lambda_max{{i{2} in 1..2, j{2} in 1..2}} (if i{2} = j{2} then i{2}*{0} else {1}))"};
  if (depth == 0 || random.chance(0.15)) return std::string(1, static_cast<char>('a' + random.integer(0, 3)));
  const std::string first = random_expression(random, depth - 1);
  const std::string second = random_expression(random, depth - 1);
  return fmt::format(fmt::runtime(forms[random.integer(0, static_cast<int>(forms.size()) - 1)]), first, second, depth);
}

/// NaN if any part is undefined or huge.
double evaluate(const Graph& graph, Ref ref, const Coordinates& x) {
  if (ref.is_variable()) return x[ref.index()];
  std::vector<double> nodes(graph.size());
  for (const Term& operand : graph.operands(ref)) {
    const double value = evaluate(graph, operand.ref, x);
    if (!(std::abs(value) < 1e6)) return std::nan("");
    if (!operand.ref.is_variable()) nodes[operand.ref.index()] = value;
  }
  return graph.value(ref, x, nodes, atom_functions());
}

/// Returns whether the expression was given a curvature.
bool check_claims(const std::string& expression, Random& random) {
  Sources sources;
  Model model(sources, atom_functions());
  std::string text;
  for (std::size_t j = 0; j < box.size(); ++j)
    text += fmt::format("var {} >= {} <= {};", static_cast<char>('a' + j), box[j].lower, box[j].upper);
  Evaluator evaluator(model);
  Instance instance;
  try {
    for (const auto& statement :
         parse(sources.add("t", fmt::format("{}minimize o: {};", text, expression)), Mode::model))
      declare(model, std::get<syntax::Declaration>(statement.form), statement.span);
    instance = instantiate(evaluator);
    const ConvexModel trial(instance);
  } catch (const InputError&) {
    return false;  // Such as log(a - a).
  }
  ConvexModel convex(instance);
  if (convex.parts().empty() || convex.parts()[0].origin != Part::Origin::written) return false;
  const Ref body = convex.parts()[0].form.body;
  const Curvature curvature = convex.analysis().curvature(body);
  const Interval range = convex.analysis().range(body);
  for (int sample = 0; sample < 30; ++sample) {
    std::array<Coordinates, 3> points{};
    for (std::size_t j = 0; j < box.size(); ++j) {
      points[0][j] = random.real(box[j].lower, box[j].upper);
      points[1][j] = random.real(box[j].lower, box[j].upper);
      points[2][j] = (points[0][j] + points[1][j]) / 2;
    }
    std::array<double, 3> f{};
    for (std::size_t k = 0; k < 3; ++k) f[k] = evaluate(*instance.graph, instance.objective, points[k]);
    const double noise = 1e-7 * (1 + std::abs(f[0]) + std::abs(f[1]));
    if (!std::isfinite(noise)) continue;
    EXPECT_TRUE(f[0] >= range.lower - noise && f[0] <= range.upper + noise) << expression << " = " << f[0];
    EXPECT_FALSE(std::abs(evaluate(convex.graph(), body, points[0]) - f[0]) > noise)
        << expression << " was rewritten wrongly";
    const double bulge = f[2] - (f[0] + f[1]) / 2;
    EXPECT_FALSE(fits(curvature, Curvature::convex) && bulge > noise) << expression << " is not convex";
    EXPECT_FALSE(fits(curvature, Curvature::concave) && bulge < -noise) << expression << " is not concave";
  }
  return curvature != Curvature::unknown;
}

TEST(Soundness, CurvaturesRangesAndRewritesHoldAtSampledPoints) {
  const int count = cases(4000);
  int classified = 0;
  for (int seed = 0; seed < count && !HasFailure(); ++seed) {
    Random random(seed);
    classified += check_claims(random_expression(random, 1 + seed % 3), random) ? 1 : 0;
  }
  EXPECT_GT(classified, count / 4);
}

}  // namespace
}  // namespace conifer::test
