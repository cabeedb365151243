#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "backend/cuts/separator.hpp"

namespace conifer {
namespace {

constexpr double work_per_ordered_pair = 0.03;

/// Tasks of which no two overlap: for each pair, a binary says which starts first, and the other then starts at least
/// that one's length later.
struct Machine {
  std::vector<int> starts;
  std::vector<double> lengths;
  std::vector<std::vector<Literal>> goes_before;
};

/// A task starts after all that go before it have run, and ends before all that follow it do (Applegate and Cook, "A
/// computational study of the job-shop scheduling problem"). With the lengths p, and any time r up to task j's
/// earliest,
///
///     start_j >= r + the sum of p_i [i goes before j] over the tasks that cannot start before r.
///
/// The same holds in reversed time, with the latest ends. The hull of one pair knows nothing of these sums.
class Sequencing final : public Separator {
 public:
  void separate(const CutContext& context, const CutSink& emit) override {
    if (!std::exchange(has_looked_, true)) find_machines(context);
    for (const Machine& machine : machines_) {
      context.lp.budget().spend(work_per_ordered_pair * std::pow(machine.starts.size(), 2));
      for (const bool is_reversed : {false, true}) separate(machine, is_reversed, context, emit);
    }
  }

 private:
  /// Where a literal is true, the second task starts at least `lag` after the first.
  struct Arc {
    Literal literal;
    double lag;
  };

  static void separate(const Machine& machine, bool is_reversed, const CutContext& context, const CutSink& emit) {
    std::vector<std::pair<double, int>> latest_first;
    for (int i = 0; i < std::ssize(machine.starts); ++i) {
      const int start = machine.starts[i];
      latest_first.emplace_back(is_reversed ? -context.upper[start] - machine.lengths[i] : context.lower[start], i);
    }
    std::ranges::sort(latest_first, std::greater());
    for (const auto& [earliest, j] : latest_first) {
      const Affine start =
          is_reversed ? Affine{{{machine.starts[j], -1}}, -machine.lengths[j]} : Affine::variable(machine.starts[j]);
      const auto before = [&, j = j](int i) {
        return is_reversed ? machine.goes_before[j][i] : machine.goes_before[i][j];
      };
      double queue = 0;
      double best = start.at(context.x());
      std::size_t count = 0;
      for (std::size_t k = 0; k < latest_first.size(); ++k) {
        const auto [release, i] = latest_first[k];
        if (i == j) continue;
        const double value = context.x()[column_of(before(i))];
        queue += machine.lengths[i] * (value_of(before(i)) ? value : 1 - value);
        if (std::min(release, earliest) + queue <= best) continue;
        best = std::min(release, earliest) + queue;
        count = k + 1;
      }
      if (count == 0) continue;
      Affine form = Affine::number(std::min(latest_first[count - 1].first, earliest)) - start;
      for (const auto& [release, i] : std::span(latest_first).first(count)) {
        if (i != j) form.add(indicator(before(i)), machine.lengths[i]);
      }
      emit(std::move(form));
    }
  }

  /// Reads  a (s - t) + c z <= b  with a > 0, where z has the value that makes it tighter.
  void read_side(const CutContext& context, Entries row, double sign, double side) {
    std::array<const Entry*, 3> roles{};
    for (const Entry& entry : row)
      roles[context.problem.is_binary(entry.index) ? 2 : sign * entry.value > 0 ? 0 : 1] = &entry;
    const auto [first, second, binary] = roles;
    if (std::ranges::count(roles, nullptr) > 0 || first->value != -second->value) return;
    const double lag = (std::max(0.0, sign * binary->value) - side) / (sign * first->value);
    if (lag > 0) arcs_[{first->index, second->index}] = {literal_of(binary->index, sign * binary->value > 0), lag};
  }

  [[nodiscard]] bool are_ordered(int first, int second) const {
    const auto there = arcs_.find({first, second});
    const auto back = arcs_.find({second, first});
    return there != arcs_.end() && back != arcs_.end() && there->second.literal == negation(back->second.literal);
  }

  /// A machine grows greedily from each pair that none has yet.
  void find_machines(const CutContext& context) {
    const ConicProblem& problem = context.problem;
    for (int i = 0; i < problem.rows.size(); ++i) {
      if (problem.rows[i].size() != 3) continue;
      read_side(context, problem.rows[i], 1, problem.row_upper[i]);
      read_side(context, problem.rows[i], -1, -problem.row_lower[i]);
    }
    std::set<std::pair<int, int>> covered;
    for (const auto& [pair, arc] : arcs_) {
      if (covered.contains(pair) || !are_ordered(pair.first, pair.second)) continue;
      std::vector<int> tasks{pair.first, pair.second};
      for (auto at = arcs_.lower_bound({pair.first, 0}); at != arcs_.end() && at->first.first == pair.first; ++at) {
        const int next = at->first.second;
        if (std::ranges::all_of(tasks, [&](int task) { return are_ordered(task, next); })) tasks.push_back(next);
      }
      Machine machine{tasks, {}, {}};
      for (const int first : tasks) {
        double& length = machine.lengths.emplace_back(infinity);
        std::vector<Literal>& literals = machine.goes_before.emplace_back();
        for (const int second : tasks) {
          const Arc own = first == second ? Arc{0, infinity} : arcs_.at({first, second});
          covered.emplace(first, second);
          length = std::min(length, own.lag);
          literals.push_back(own.literal);
        }
      }
      if (tasks.size() > 2) machines_.push_back(std::move(machine));
    }
  }

  bool has_looked_ = false;
  std::map<std::pair<int, int>, Arc> arcs_;
  std::vector<Machine> machines_;
};

}  // namespace

std::unique_ptr<Separator> make_sequencing() { return std::make_unique<Sequencing>(); }

}  // namespace conifer
