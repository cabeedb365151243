#include "tests/support/random_problems.hpp"

#include <array>

#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

constexpr int linear_families = 5;
constexpr int families = 8;

class ProblemMaker {
 public:
  explicit ProblemMaker(int seed) : random_(seed) {}

  ConicProblem make(int family) {
    constexpr std::array<void (ProblemMaker::*)(), families> makers{
        &ProblemMaker::knapsacks, &ProblemMaker::packing,      &ProblemMaker::fixed_charges, &ProblemMaker::machines,
        &ProblemMaker::general,   &ProblemMaker::binary_norms, &ProblemMaker::separable,     &ProblemMaker::design};
    (this->*makers[family])();
    return problem_;
  }

 private:
  using Variables = std::vector<Affine>;

  Affine variable(double lower, double upper, bool integer, double cost) {
    const int j = problem_.add_variable(lower, upper, integer);
    problem_.cost[j] = cost;
    return Affine::variable(j);
  }

  Variables binaries(int count, int least_cost, int most_cost) {
    Variables z;
    const double unit = random_.chance(0.5) ? 1 : 0.37;
    for (int j = 0; j < count; ++j) z.push_back(variable(0, 1, true, unit * random_.integer(least_cost, most_cost)));
    return z;
  }

  Affine form(const Variables& x, int least, int most, double density = 0.8) {
    Affine sum;
    for (const Affine& term : x) sum.add(term, random_.chance(density) ? random_.integer(least, most) : 0);
    return sum;
  }

  const Affine& any(const Variables& x) { return x[random_.integer(0, static_cast<int>(x.size()) - 1)]; }

  /// Sometimes in two independent parts.
  void knapsacks() {
    const int parts = random_.chance(0.25) ? 2 : 1;
    for (int part = 0; part < parts; ++part) {
      const Variables z = binaries(12 / parts, -30, -10);
      for (int i = random_.integer(1, 4); i > 0; --i)
        problem_.add_row(form(z, random_.chance(0.3) ? -10 : 5, 30), -infinity,
                         static_cast<double>(random_.integer(40, 90)) / parts);
    }
  }

  void packing() {
    const Variables z = binaries(12, -9, random_.chance(0.5) ? -5 : 3);
    const auto literal = [&] { return random_.chance(0.1) ? Affine::number(1) - any(z) : any(z); };
    for (int i = random_.integer(12, 30); i > 0; --i) problem_.add_row(literal() + literal(), -infinity, 1);
    for (int i = random_.integer(0, 2); i > 0; --i) problem_.add_row(form(z, 1, 1, 0.5), 1, random_.integer(1, 3));
  }

  void fixed_charges() {
    const Variables z = binaries(7, 3, 20);
    Variables flows;
    for (const Affine& open : z) {
      const int capacity = random_.integer(3, 15);
      flows.push_back(variable(0, random_.chance(0.5) ? capacity : infinity, false, random_.real(-0.3, 2)));
      problem_.add_row(flows.back() - (random_.chance(0.3) ? 100 : capacity) * open, -infinity, 0);
      if (random_.chance(0.2)) problem_.add_row(flows.back() - 2 * open, 0, infinity);
    }
    problem_.add_row(form(flows, 1, 1, 1), random_.integer(8, 20), 40);
    for (int i = random_.integer(1, 3); i > 0; --i) {
      const double demand = random_.real(-3, 10);
      const Affine spare = random_.chance(0.3) ? variable(0, 2, false, 0) : Affine{};
      problem_.add_row(form(flows, -1, 2) + spare, demand, random_.chance(0.5) ? demand : infinity);
    }
  }

  /// Jobs on three like machines, with the latest end to minimise.
  void machines() {
    const Affine end = variable(0, infinity, false, 1);
    Variables loads(3);
    for (int job = 0; job < 6; ++job) {
      const Variables z = binaries(3, 0, 0);
      const double length = random_.integer(3, 9) + (job == 0 && random_.chance(0.5) ? 0.5 : 0);
      for (int k = 0; k < 3; ++k) loads[k].add(z[k], length);
      problem_.add_row(z[0] + z[1] + z[2], 1, 1);
    }
    for (const Affine& load : loads) problem_.add_row(load - end, -infinity, 0);
    problem_.upper[0] = random_.chance(0.15) ? 12 : infinity;
  }

  /// With a repeated row, and columns that only appear together.
  void general() {
    Variables x;
    for (int j = 0; j < 4; ++j)
      x.push_back(variable(random_.integer(-2, 0), random_.integer(1, 3), true, random_.integer(-9, 9)));
    const double sign = random_.chance(0.5) ? 1 : -1;
    x[0].add(variable(0, 1, true, sign * problem_.cost[0]), sign);
    if (random_.chance(0.5)) x.push_back(variable(-2, 3, false, -1) + 2 * variable(-1, 0.5, false, -2));
    for (int i = 0; i < 3; ++i) {
      const Affine row = form(x, -7, 7);
      problem_.add_row(row, random_.chance(0.3) ? -3 : -infinity, random_.integer(0, 8) + 0.5 * random_.integer(0, 1));
      if (random_.chance(0.2)) problem_.add_row(-2 * row, -9, infinity);
    }
    if (random_.chance(0.4)) problem_.add_row(form(x, -2, 2) + variable(-3, 3.5, false, random_.integer(-2, 2)), 1, 1);
  }

  void binary_norms() {
    const Variables z = binaries(11, -30, -5);
    for (int i = random_.integer(1, 3); i > 0; --i) {
      Variables members{Affine::number(random_.real(25, 70)) - form(z, 1, 12), Affine::number(random_.integer(0, 3))};
      for (const Affine& item : z)
        members.push_back(random_.real(1, 12) * item - Affine::number(random_.chance(0.2) ? random_.real(0, 12) : 0));
      problem_.add_cone(ConeKind::second_order, members);
    }
  }

  void separable() {
    Variables x;
    for (int j = 0; j < 3; ++j) x.push_back(variable(random_.integer(0, 1), 5, true, random_.real(-1, 1)));
    const Affine one = Affine::number(1);
    for (const Affine& own : x) {
      const Affine t = variable(-infinity, infinity, false, random_.real(0.5, 3));
      switch (random_.integer(0, 4)) {
        case 0: problem_.add_cone(ConeKind::rotated, {own + one, t, 3 * one}); break;
        case 1: problem_.add_cone(ConeKind::second_order, {t + one, t - one, own - 2.3 * one}); break;
        case 2: problem_.add_cone(ConeKind::exponential, {t, one, 0.4 * own - 0.2 * any(x)}); break;
        case 3: problem_.add_cone(ConeKind::exponential, {own + 0.5 * one, one, -t}); break;
        default: problem_.add_cone(ConeKind::power, {t, one, own - 1.6 * one}, {0.6, 0.4});
      }
    }
    problem_.add_row(form(x, 1, 5), random_.integer(0, 8), random_.integer(8, 20));
  }

  /// The least eigenvalue of a sum of outer products, to maximise.
  void design() {
    constexpr int order = 4;
    const Affine least = variable(-infinity, infinity, false, -1);
    const Variables z = binaries(7, 0, 0);
    Variables entries(order * (order + 1) / 2);
    for (const Affine& used : z) {
      std::array<double, order> v{};
      for (double& component : v) component = random_.real(-1, 1);
      for (int i = 0; i < order; ++i) {
        for (int j = 0; j <= i; ++j) entries[triangle_index(i, j)].add(used, v[i] * v[j]);
      }
    }
    for (int i = 0; i < order; ++i) entries[triangle_index(i, i)].add(least, -1);
    problem_.add_cone(ConeKind::semidefinite, entries);
    problem_.add_row(form(z, 1, 1, 1), 5, 5);
  }

  Random random_;
  ConicProblem problem_;
};

}  // namespace

ConicProblem random_problem(int seed) { return ProblemMaker(seed).make(seed % families); }

bool is_linear_seed(int seed) { return seed % families < linear_families; }

}  // namespace conifer::test
