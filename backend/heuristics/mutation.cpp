#include <algorithm>
#include <array>
#include <cmath>

#include "backend/heuristics/heuristic_context.hpp"

namespace conifer {
namespace {

constexpr double first_free_share = 0.25;
/// A neighbourhood that was searched to its end grows by this factor, and one that was not shrinks.
constexpr double neighbourhood_growth = 1.25;
constexpr double largest_free_share = 0.8;
constexpr double work_per_neighbour = 0.01;

/// Frees a part of the incumbent, and searches that. There are three ways to choose the part. Each finds the size that
/// a short search can just finish, and they take turns by their success so far (Hendel, "Adaptive large neighborhood
/// search for mixed integer programming").
class Mutation final : public Heuristic {
 public:
  [[nodiscard]] bool applies(const Incumbent& incumbent) const override { return !incumbent.point().empty(); }
  [[nodiscard]] bool is_global() const override { return true; }

  void run(HeuristicContext& context) override {
    ++runs_;
    // The upper confidence bound of a way's rate of success.
    Way& way = *std::ranges::max_element(ways_, {}, [&](const Way& own) {
      return own.successes / (own.runs + 1) + std::sqrt(std::log(runs_) / (own.runs + 1) / 8);
    });
    const Point best = context.incumbent().point();
    std::vector<int> order = way.kind == Kind::connected
                                 ? by_distance(context)
                                 : std::vector(context.integers().begin(), context.integers().end());
    if (way.kind != Kind::connected) std::ranges::shuffle(order, context.random());
    std::erase_if(order,
                  [&](int j) { return context.domain().is_fixed(j) || (way.kind == Kind::choices && best[j] == 0); });
    const auto free_count = static_cast<std::size_t>(std::ceil(way.free_share * static_cast<double>(order.size())));
    std::vector<HeuristicContext::Wish> wishes;
    for (const int j : std::span(order).subspan(free_count)) wishes.push_back({j, {best[j], best[j]}});
    std::ranges::reverse(wishes);
    const double before = context.incumbent().value();
    context.grant(wishes, [](const HeuristicContext::Wish& /*wish*/) { return true; });
    const bool has_ended = context.search();
    const bool has_improved = context.incumbent().value() < before;
    ++way.runs;
    way.successes += has_improved ? 1 : 0;
    if (!has_improved)
      way.free_share =
          std::min(largest_free_share, way.free_share * (has_ended ? neighbourhood_growth : 1 / neighbourhood_growth));
  }

 private:
  enum class Kind {
    connected,  ///< Those that rows tie to a random one.
    choices,    ///< All zeros, and some of the others, as a few assignments or a few arcs of a tour.
    scattered,
  };
  struct Way {
    Kind kind;
    double free_share = first_free_share;
    double runs = 0;
    double successes = 0;
  };

  /// The integers, as a walk from a random one meets them. It opens the rows of what it has met in random order.
  std::vector<int> by_distance(HeuristicContext& context) {
    const ConicProblem& problem = context.problem();
    if (columns_.size() == 0) columns_ = problem.rows.transposed(problem.variable_count());
    context.spend(work_per_neighbour * static_cast<double>(columns_.nonzeros()));
    std::vector<int> seeds(context.integers().begin(), context.integers().end());
    std::ranges::shuffle(seeds, context.random());
    std::vector<bool> is_met(problem.variable_count());
    std::vector<bool> is_opened(problem.rows.size());
    std::vector<int> met;
    std::size_t next = 0;
    const auto meet = [&](int j) {
      if (!is_met[j]) met.push_back(j);
      is_met[j] = true;
    };
    for (const int seed : seeds) {
      for (meet(seed); next < met.size(); ++next) {
        const auto first_new = std::ssize(met);
        for (const Entry& use : columns_[met[next]]) {
          for (const Entry& entry : is_opened[use.index] ? Entries() : problem.rows[use.index]) meet(entry.index);
          is_opened[use.index] = true;
        }
        std::shuffle(met.begin() + first_new, met.end(), context.random());
      }
    }
    std::erase_if(met, [&](int j) { return !problem.integer[j]; });
    return met;
  }

  std::array<Way, 3> ways_{{{Kind::connected}, {Kind::choices}, {Kind::scattered}}};
  double runs_ = 0;
  SparseRows columns_;
};

}  // namespace

std::unique_ptr<Heuristic> make_mutation() { return std::make_unique<Mutation>(); }

}  // namespace conifer
