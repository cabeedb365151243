// Every method and lift, under the check of a known solution.

#include <cmath>

#include "backend/core/known_solution.hpp"
#include "backend/driver/solve.hpp"
#include "backend/relaxation/outer/polyhedron.hpp"
#include "dcp/conic/violation.hpp"
#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

constexpr int integers = 3;

/// Integers in [-1, 2], and one variable that bounds each kind of cone's function of them.
struct EpigraphProblem {
  explicit EpigraphProblem(int seed) : random(seed) {
    for (int j = 0; j < integers; ++j) problem.add_variable(-1, 2, true);
    for (int j = 0; j < 5; ++j) problem.add_variable();
    for (int j = 0; j < problem.variable_count(); ++j)
      problem.cost[j] = j < integers ? random.real(-6, 6) : random.real(0.1, 1);
    const auto bound = [](int k) { return Affine::variable(integers + k); };
    const Affine one = Affine::number(1);
    problem.add_cone(ConeKind::second_order, {bound(0), form(), form(), form(), form(), form()});
    problem.add_cone(ConeKind::rotated, {bound(1), form() + 9 * one, form(), form(), Affine::variable(0)});
    problem.add_cone(ConeKind::exponential, {bound(2), one, form()});
    problem.add_cone(ConeKind::power, {bound(3), one, form()}, {0.4, 0.6});
    problem.add_cone(ConeKind::semidefinite, {bound(4), form(), one});
    problem.add_row(bound(0), -infinity, random.real(2, 6));
  }

  Affine form() {
    Affine sum = Affine::number(random.real(-1, 1));
    for (int j = 0; j < integers; ++j) sum.terms.push_back({j, random.real(-1, 1)});
    return sum;
  }

  /// The best point, or none, from the closed form of each bound.
  [[nodiscard]] std::vector<double> enumerate() const {
    std::vector<double> best;
    for (int code = 0; code < 64; ++code) {
      std::vector<double> x{code % 4 - 1.0, code / 4 % 4 - 1.0, std::floor(code / 16.0) - 1, 0, 0, 0, 0, 0};
      const auto members = [&](int cone) { return problem.member_values(problem.cones[cone], x); };
      x[3] = norm(Point(members(0)).subspan(1));
      x[4] = std::pow(norm(Point(members(1)).subspan(2)), 2) / (2 * members(1)[1]);
      x[5] = std::exp(members(2)[2]);
      x[6] = std::pow(std::abs(members(3)[2]), 2.5);
      x[7] = std::pow(members(4)[1], 2);
      if (x[3] <= problem.row_upper[0] && (best.empty() || problem.objective(x) < problem.objective(best))) best = x;
    }
    return best;
  }

  Random random;
  ConicProblem problem;
};

TEST(Methods, AllAgreeWithEnumerationAndKeepTheKnownSolution) {
  for (int seed = 0; seed < cases(20); ++seed) {
    const EpigraphProblem example(seed);
    Hooks hooks;
    hooks.known_solution = example.enumerate();
    for (int method = 0; method <= static_cast<int>(Method::conic); ++method) {
      for (const Lift lift : {Lift::separable, Lift::tower, Lift::tower_separable, Lift::none}) {
        SCOPED_TRACE(::testing::Message()
                     << "seed " << seed << ", method " << method << ", lift " << static_cast<int>(lift));
        const Solution solution = conifer::solve(
            example.problem, {.deadline = Deadline::after(60), .method = static_cast<Method>(method), .lift = lift},
            hooks);
        ASSERT_EQ(name_of(solution.status), hooks.known_solution.empty() ? "infeasible" : "optimal");
        EXPECT_TRUE(hooks.known_solution.empty() ||
                    close(solution.objective.value(), example.problem.objective(hooks.known_solution)));
      }
    }
  }
}

TEST(KnownSolution, ObjectsToWhatLosesIt) {
  ConicProblem problem;
  problem.add_variable(0, 5, true);
  problem.cost = {1};
  const KnownSolution known(problem, {2});
  const std::vector<Entry> x{{0, 1}};
  EXPECT_NO_THROW(known.check_box(problem.lower, problem.upper, 2, "step"));
  EXPECT_THROW(known.check_box(problem.lower, problem.upper, 2.1, "step"), LostSolution);
  EXPECT_THROW(known.check_box(std::vector{3.0}, problem.upper, 0, "step"), LostSolution);
  EXPECT_THROW(KnownSolution::check_cut(known.point(), x, 2.5), LostSolution);
}

TEST(Polyhedron, ContainsTheBallAndUsesItsAccuracy) {
  Random random(4);
  for (const double accuracy : {1.0, 0.1, 0.01, 1e-4}) {
    for (const int size : {1, 2, 3, 5, 8, 11, 16}) {
      SCOPED_TRACE(::testing::Message() << "accuracy " << accuracy << ", size " << size);
      ConicProblem problem;
      std::vector<Affine> members{Affine::number(1)};
      for (int k = 0; k < size; ++k) members.push_back(Affine::variable(problem.add_variable()));
      for (double& cost : problem.cost) cost = random.real(-1, 1);
      add_polyhedron(problem, ConeKind::second_order, members, accuracy);
      const Solution solution = conifer::solve(problem);
      EXPECT_GE(-solution.objective.value() / norm(problem.cost), 1 - 1e-9);
      // The optimum is a vertex. In a full tower, all vertices are equally far out.
      const double excess = norm(Point(solution.x).first(size)) - 1;
      EXPECT_LE(excess, accuracy + 1e-9);
      EXPECT_TRUE(size == 1 || excess > accuracy / 10) << excess;
    }
  }
}

TEST(Polyhedron, ItsAccuracyChangesTheWorkButNotTheAnswer) {
  for (const Method method : {Method::lifted_branch, Method::lifted_cut}) {
    int differences = 0;
    for (int seed = 0; seed < cases(6); ++seed) {
      const EpigraphProblem example(seed);
      Hooks hooks;
      hooks.known_solution = example.enumerate();
      if (hooks.known_solution.empty()) continue;
      const auto work = [&](double accuracy) {
        const Solution solution =
            conifer::solve(example.problem, {.method = method, .polyhedron_accuracy = accuracy}, hooks);
        EXPECT_TRUE(close(solution.objective.value(), example.problem.objective(hooks.known_solution))) << seed;
        return solution.work;
      };
      differences += static_cast<int>(work(1) != work(1e-6));
    }
    EXPECT_GT(differences, 0);
  }
}

TEST(Polyhedron, ItsAccuracyIsAnOption) {
  const std::string model =
      "var n{1..3} integer; maximize o: sum{i in 1..3} i*n[i]; s.t. c: norm2{i in 1..3} n[i] <= 3.9;";
  EXPECT_TRUE(close(optimum(model, {"--method", "lifted-branch", "--polyhedron-accuracy", "0.5"}), 14));
  EXPECT_TRUE(contains(refusal("option polyhedron_accuracy 0;" + model), "takes a number from 1e-06 to 1, not `0`"));
}

TEST(Methods, HardStatuses) {
  for (const char* method : {"auto", "branch-cut", "separation", "iterative", "lifted-branch", "lifted-cut", "conic"}) {
    SCOPED_TRACE(method);
    const Arguments flags{"--method", method};
    EXPECT_TRUE(
        close(optimum("var n integer; var m integer; minimize o: (n - 0.4)^2 + (n + m - 7.3)^2 - n;", flags), -0.55));
    EXPECT_TRUE(close(optimum("var x; minimize o: (x + 3e5)^2 / 100 - x;", flags), 3e5 - 25));
    EXPECT_TRUE(close(optimum("var x; var z binary; minimize o: z + exp(-x); s.t. c: x <= 1e7*z;", flags), 1));
    EXPECT_EQ(solve("var x; var n integer >= 0; maximize o: x + n; s.t. c: exp(x) <= n;", flags).status, "unbounded");
    EXPECT_EQ(solve("var x; var y; s.t. a: exp(x) <= y; s.t. b: y <= x + 0.99;", flags).status, "infeasible");
  }
  EXPECT_EQ(solve("var z{1..50} binary; s.t. c: norm2{i in 1..50} (2*z[i] - 1) <= 7;").status, "infeasible");
}

}  // namespace
}  // namespace conifer::test
