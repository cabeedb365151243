// The answer belongs to the problem: other units, another origin, idle bounds and another order change nothing.
#include <fmt/format.h>

#include <cmath>

#include "backend/driver/solve.hpp"
#include "tests/support/harness.hpp"
#include "tests/support/random_problems.hpp"
#include "tests/support/restatements.hpp"

namespace conifer::test {
namespace {

constexpr int restatements_of_each = 5;

/// Counts the solves that end without a proof, which are no wrong answers but must be rare.
class Tally {
 public:
  void add(const Solution& solution, double objective_factor, const Truth& truth, const std::string& which) {
    EXPECT_EQ(contradiction(solution, objective_factor, truth), "") << which;
    ++runs_;
    unproven_ += static_cast<int>(solution.status > Status::unbounded);
  }
  void finish() const {
    fmt::print("{} restatements, {} without a proof\n", runs_, unproven_);
    EXPECT_LT(unproven_, 0.005 * runs_);
  }

 private:
  int runs_ = 0;
  int unproven_ = 0;
};

TEST(Restatement, OfAConicProblem) {
  Tally tally;
  std::map<Status, int> kinds;
  for (int seed = 0; seed < cases(200); ++seed) {
    const ConicProblem plain = seed % 20 == 19 ? random_problem(seed / 20) : wild_problem(seed);
    const Truth truth = enumerated_truth(plain);
    ++kinds[truth.status];
    for (int k = 0; k < restatements_of_each && truth.status != Status::numerical_trouble; ++k) {
      const Restated other = k == 0 ? Restated{plain} : restated(plain, truth, restatements_of_each * seed + k);
      tally.add(conifer::solve(other.problem, {.node_limit = 5000}), other.objective_factor, truth,
                fmt::format("seed {}, restatement {}", seed, k));
    }
  }
  tally.finish();
  for (const Status kind : {Status::optimal, Status::infeasible, Status::unbounded}) EXPECT_GT(kinds[kind], 10);
  EXPECT_LT(kinds[Status::numerical_trouble], cases(2));
}

/// A discrete construct over X, Y and a binary z, and the convex alternatives that it is a choice among. In its text,
/// R multiplies a constraint, and a number v is at S + U*v for the variable x behind X.
struct Choice {
  struct Part {
    std::string term;  ///< Of the objective.
    std::string constraints;
  };
  Part whole;
  std::vector<Part> alternatives;
  bool needs_bounds = false;
};

Choice random_construct(Random& random) {
  const double a = random.real(-3, 0);
  const double b = random.real(0.5, 3);
  const double c = random.real(0.5, 2);
  const std::vector<Choice> all{
      {{"0", "s.t. c: R*X <= R*{a} or R*(X + Y) >= R*{b};"},
       {{"0", "s.t. c: X <= {a};"}, {"0", "s.t. c: X + Y >= {b};"}}},
      {{"{c}*z", "s.t. c: z = 1 ==> R*X >= R*{b} else R*Y <= R*{a};"},
       {{"{c}", "s.t. c: X >= {b};"}, {"0", "s.t. c: Y <= {a};"}}},
      {{"0", "s.t. c: sos1(X, Y);"}, {{"0", "s.t. c: X = 0;"}, {"0", "s.t. c: Y = 0;"}}},
      {{"0", "s.t. c: sos2(X, Y, X + Y - {b});"}, {{"0", "s.t. c: X = 0;"}, {"0", "s.t. c: X + Y = {b};"}}},
      {{"0", "s.t. c: R*norm2(X - {a}, Y) <= R*{c} or R*((X - {b})^2 + Y^2) <= R;"},
       {{"0", "s.t. c: norm2(X - {a}, Y) <= {c};"}, {"0", "s.t. c: (X - {b})^2 + Y^2 <= 1;"}}},
      {{"0", "s.t. c: atleast 2 {{s in 1..3}} (R*X >= R*s*{c} and R*Y >= R*(3 - s)*{b});"},
       {{"0", "s.t. c: X >= 2*{c}; s.t. d: Y >= 2*{b};"}, {"0", "s.t. c: X >= 3*{c}; s.t. d: Y >= {b};"}}},
      {{"z*({c} + (X - 1)^2) - 4*z", ""}, {{"0", ""}, {"{c} + (X - 1)^2 - 4", ""}}},
      {{"<<S + U*{b}; {c}/U, -0.2/U>> (x, S)", ""},
       {{"{c}*X", "s.t. c: X <= {b};"}, {"{c}*{b} - 0.2*(X - {b})", "s.t. c: X >= {b};"}},
       true},
      {{"interp{{k in 1..3}} (x, S + U*(k - 2)*{b}, if k = 2 then {c})", ""},
       {{"{c}*(1 + X/{b})", "s.t. c: -{b} <= X <= 0;"}, {"{c}*(1 - X/{b})", "s.t. c: 0 <= X <= {b};"}}},
      {{"-0.2*abs(X - {a})", ""}, {{"0.2*(X - {a})", ""}, {"-0.2*(X - {a})", ""}}, true},
      {{"(if z = 1 then 0.2*X else 0.2*Y)", ""}, {{"0.2*X", ""}, {"0.2*Y", ""}}, true}};
  Choice chosen = all[random.integer(0, static_cast<int>(all.size()) - 1)];
  const auto fill = [&](Choice::Part& part) {
    for (std::string* text : {&part.term, &part.constraints})
      *text = fmt::format(fmt::runtime(*text), fmt::arg("a", a), fmt::arg("b", b), fmt::arg("c", c));
  };
  fill(chosen.whole);
  std::ranges::for_each(chosen.alternatives, fill);
  return chosen;
}

/// It grows in every direction, and faster than the constructs' terms fall.
std::string random_cost(Random& random) {
  constexpr std::array<const char*, 7> atoms{
      "abs({0}) + abs({1})",
      "{0}^2 + {1}^2",
      "norm2({0}, {1}, 0.5)",
      "exp({0}) + exp(-{0}) + abs({1})",
      "abs({0})^1.5 + abs({1})^2.5",
      "log(exp({0}) + exp({1}) + exp(-{0} - {1})) * 3",
      "lambda_max{{i in 1..2, j in 1..2}} (if i <> j then {0} else (2*i - 3)*{1})"};
  const std::string first = fmt::format("(X - {})", random.real(-3, 3));
  const std::string second = fmt::format("(Y - {})", random.real(-3, 3));
  return fmt::format(fmt::runtime(atoms[random.integer(0, atoms.size() - 1)]), first, second);
}

struct Spelling {
  double unit = 1;
  double shift = 0;
  double row_factor = 1;
  double objective_factor = 1;
  double idle_bound = 0;  ///< Or 0 for the bounds -10 <= X, Y <= 10, which are idle too.
};

std::string model_text(const std::string& cost, const Choice::Part& part, const Spelling& spelling) {
  const std::string bounds =
      spelling.idle_bound > 0 ? fmt::format(">= -{0}, <= {0}", spelling.idle_bound) : ">= S - 10*U, <= S + 10*U";
  std::string text =
      fmt::format("param U := {0}; param S := {1}*U; param R := {2}; var x {3}; var y {3}; var z binary;",
                  spelling.unit, spelling.shift, spelling.row_factor, bounds);
  for (const char letter :
       fmt::format("minimize o: {} * (1 + {} + {}); {}", spelling.objective_factor, cost, part.term, part.constraints))
    text += letter == 'X' ? "((x - S)/U)" : letter == 'Y' ? "((y - S)/U)" : std::string(1, letter);
  return text;
}

Spelling random_spelling(Random& random, bool needs_bounds) {
  const auto factor = [&] { return random.chance(0.6) ? std::pow(10.0, random.integer(-9, 9)) : 1; };
  Spelling spelling{factor(), random.chance(0.4) ? std::pow(10.0, random.integer(1, 6)) : 0, factor(), factor()};
  const double idle = std::pow(10.0, random.integer(10, 30));
  if (!needs_bounds && random.chance(0.5) && idle > 100 * spelling.unit * (spelling.shift + 10))
    spelling.idle_bound = idle;
  return spelling;
}

Solution as_solution(const Result& result) {
  Solution solution;
  for (const Status status : {Status::optimal, Status::infeasible, Status::unbounded}) {
    if (result.status == name_of(status)) solution.status = status;
  }
  if (!std::isnan(result.objective)) solution.objective = result.objective;
  if (!std::isnan(result.bound)) solution.bound = result.bound;
  return solution;
}

TEST(Restatement, OfAModelWithADiscreteConstruct) {
  Tally tally;
  for (int seed = 0; seed < cases(50); ++seed) {
    Random random(seed);
    const Choice construct = random_construct(random);
    const std::string cost = random_cost(random);
    Truth truth{Status::optimal};
    for (const Choice::Part& alternative : construct.alternatives) {
      const Result own = solve(model_text(cost, alternative, {}), {"--gap", "1e-6"});
      ASSERT_EQ(own.status, "optimal") << model_text(cost, alternative, {});
      truth.value = std::min(truth.value, own.objective);
    }
    for (int k = 0; k < restatements_of_each; ++k) {
      const Spelling spelling = k == 0 ? Spelling() : random_spelling(random, construct.needs_bounds);
      const std::string model = model_text(cost, construct.whole, spelling);
      tally.add(as_solution(solve(model, {"--node-limit", "5000"})), spelling.objective_factor, truth, model);
    }
  }
  tally.finish();
}

}  // namespace
}  // namespace conifer::test
