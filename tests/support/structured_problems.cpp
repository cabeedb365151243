#include "tests/support/structured_problems.hpp"

#include <array>

#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

class StructureMaker {
 public:
  explicit StructureMaker(int seed) : random_(seed) {}

  ConicProblem make(int turn) {
    constexpr std::array makers{&StructureMaker::job_shop, &StructureMaker::rectangles, &StructureMaker::processes,
                                &StructureMaker::bins,     &StructureMaker::plants,     &StructureMaker::covers,
                                &StructureMaker::norms};
    (this->*makers[turn % makers.size()])();
    return problem_;
  }

 private:
  static constexpr double big = 100;

  Affine amount(double upper, double cost = 0, bool integer = false) {
    const int j = problem_.add_variable(0, upper, integer);
    problem_.cost[j] = cost;
    return Affine::variable(j);
  }
  Affine binary(double cost = 0) { return amount(1, cost, true); }
  Affine whole(int least, int most) { return Affine::number(random_.integer(least, most)); }
  void at_most(const Affine& left, const Affine& right) { problem_.add_row(left - right, -infinity, 0); }
  void equal(const Affine& left, const Affine& right) { problem_.add_row(left - right, 0, 0); }
  void at_most_if(const Affine& on, const Affine& left, const Affine& right) {
    at_most(left, right + big * (one_ - on));
  }

  /// Four jobs on one machine, or three on three, which each visits in its own order.
  void job_shop() {
    const int jobs = random_.integer(3, 4);
    const int machines = jobs == 3 ? 3 : 1;
    const Affine end = amount(big, 1);
    std::vector<std::vector<std::pair<Affine, Affine>>> tasks(machines);
    for (int job = 0; job < jobs; ++job) {
      Affine ready = whole(0, 6);
      const int first = random_.integer(0, machines - 1);
      for (int step = 0; step < machines; ++step) {
        const Affine start = amount(60, 0.1 * random_.integer(0, 2));
        at_most(ready, start);
        ready = start + whole(1, 9);
        for (const auto& [other_start, other_end] : tasks[(first + step) % machines]) {
          const Affine goes_first = binary();
          at_most_if(goes_first, ready, other_start);
          at_most_if(one_ - goes_first, other_end, start);
        }
        tasks[(first + step) % machines].emplace_back(start, ready);
      }
      at_most(ready + whole(0, 5), end);
    }
  }

  /// Three in the smallest frame. Their sides are given, or their areas.
  void rectangles() {
    const bool has_areas = random_.chance(0.4);
    const std::array frame{amount(25, 1), amount(random_.integer(5, 25), random_.real(0.5, 2))};
    std::vector<std::array<std::pair<Affine, Affine>, 2>> placed;
    for (int k = 0; k < 3; ++k) {
      const std::array sides{has_areas ? amount(9) : whole(1, 7), has_areas ? amount(9) : whole(1, 7)};
      if (has_areas) problem_.add_cone(ConeKind::rotated, {sides[0], sides[1], whole(2, 7)});
      std::array<std::pair<Affine, Affine>, 2> own;
      for (const int axis : {0, 1}) {
        const Affine low = amount(25, random_.real(0, 0.2));
        own[axis] = {low, low + sides[axis]};
        at_most(own[axis].second, frame[axis]);
      }
      for (const auto& other : placed) {
        Affine ways;
        for (const int axis : {0, 1}) {
          const std::array sides_taken{binary(), binary()};
          at_most_if(sides_taken[0], own[axis].second, other[axis].first);
          at_most_if(sides_taken[1], other[axis].second, own[axis].first);
          ways.add(sides_taken[0] + sides_taken[1]);
        }
        equal(ways, one_);
      }
      placed.push_back(own);
    }
  }

  /// Each of three stages uses one of three processes, with its own yield, range and price.
  void processes() {
    Affine input = amount(20, 1);
    for (int stage = 0; stage < 3; ++stage) {
      const Affine output = amount(30, stage == 2 ? -random_.real(2, 6) : 0);
      const Affine price = amount(big, 1);
      Affine chosen;
      for (int way = 0; way < 3; ++way) {
        const Affine on = binary(random_.integer(0, 4));
        at_most_if(on, output, random_.real(0.6, 1.3) * input);
        at_most_if(on, input, whole(4, 20));
        at_most_if(on, random_.real(0, 0.6) * input + whole(0, 3), price);
        chosen.add(on);
      }
      equal(chosen, one_);
      input = output;
    }
  }

  void bins() {
    const int count = random_.integer(3, 4);
    std::vector<Affine> loads(count);
    for (int item = 0; item < 8 - count; ++item) {
      const int size = random_.integer(3, 8);
      Affine places;
      for (Affine& load : loads) {
        const Affine here = binary();
        load.add(here, size);
        places.add(here);
      }
      equal(places, one_);
    }
    const int capacity = random_.integer(7, 12);
    const double overtime = random_.real(0.5, 3);
    for (const Affine& load : loads) at_most(load, capacity * binary(5) + amount(2, overtime));
  }

  /// Like plants on one concave curve of cost, each of which may be shut.
  void plants() {
    const std::array costs{random_.real(0, 2), random_.real(5, 8), random_.real(8, 10)};
    const int order = random_.integer(1, 2);
    Affine made;
    for (int plant = 0; plant < 3; ++plant) {
      SpecialSet set{order, {}};
      Affine weights;
      for (int k = 0; k < 3; ++k) {
        const Affine weight = amount(1, costs[k]);
        set.columns.push_back(weight.terms[0].index);
        weights.add(weight);
        made.add(weight, 1 + 3 * k);
      }
      equal(weights, binary(1.5));
      problem_.sets.push_back(set);
    }
    at_most(whole(5, 18), made + 0.5 * binary(0.4) + binary(0.9));
  }

  void covers() {
    std::vector<Affine> z(11);
    for (Affine& own : z) own = binary(random_.integer(1, 4));
    for (int i = 0; i < 9; ++i) {
      Affine sum;
      for (int k = 0; k < 3; ++k) sum.add(z[random_.integer(0, 10)]);
      at_most(one_, sum);
    }
    for (int i = 0; i < 3; ++i) at_most(z[i] + z[(i + 1) % 3], one_);
    Affine shared;
    for (int k = 0; k < 4; ++k) shared.add(amount(4, random_.real(-1, 1)), random_.integer(1, 3));
    equal(shared + z[3], whole(3, 9));
    at_most(2 * shared + 3 * z[4] + amount(5, -0.7), whole(12, 22));
  }

  void norms() {
    std::vector<Affine> members{amount(infinity, 1)};
    for (int k = 0; k < 3; ++k) {
      members.push_back(amount(3, random_.real(-1, 1), true) + binary(random_.real(-1, 1)) - random_.real(0, 3) * one_);
      if (random_.chance(0.7)) members.push_back(random_.integer(-3, 3) * members.back());
    }
    problem_.add_cone(ConeKind::second_order, members);
  }

  const Affine one_ = Affine::number(1);
  Random random_;
  ConicProblem problem_;
};

}  // namespace

ConicProblem structured_problem(int seed) { return StructureMaker(seed).make(seed); }

}  // namespace conifer::test
