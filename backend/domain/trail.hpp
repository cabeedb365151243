#pragma once

#include <cstddef>
#include <vector>

namespace conifer {

struct BoundChange {
  int column = 0;
  bool is_upper = false;
  double value = 0;

  /// Numbers the lower and upper bounds of all columns.
  [[nodiscard]] std::size_t bound() const { return 2 * static_cast<std::size_t>(column) + (is_upper ? 1 : 0); }
  /// Whether this bound at another value is at least as tight.
  [[nodiscard]] bool follows_from(double other) const { return is_upper ? other <= value : other >= value; }
};

/// Why a bound changed. It is only a hint: whoever explains the change checks that the constraint implies it.
struct Reason {
  enum class Kind {
    decision,
    row,
    cone,
    nogood,
    step,  ///< One earlier change is enough.
  };
  Kind kind = Kind::decision;
  int index = 0;
};

/// The changes of a domain, in their order.
class Trail {
 public:
  struct Step {
    BoundChange change;
    double replaced;
    int previous;  ///< The last step of the same bound before this one, or -1.
    int level;     ///< The decisions up to here.
    Reason reason;
  };

  explicit Trail(std::size_t columns) : latest_(2 * columns, -1) {}

  [[nodiscard]] std::size_t size() const { return steps_.size(); }
  [[nodiscard]] const Step& operator[](std::size_t place) const { return steps_[place]; }
  /// The decisions among the first so many steps.
  [[nodiscard]] int level_at(std::size_t count) const { return count == 0 ? 0 : steps_[count - 1].level; }
  /// The last step of a bound before a place, or -1.
  [[nodiscard]] int latest(std::size_t bound, int before) const {
    int place = latest_[bound];
    while (place >= before) place = steps_[place].previous;
    return place;
  }

  void push(const BoundChange& change, double replaced, Reason reason) {
    const int level = level_at(size()) + static_cast<int>(reason.kind == Reason::Kind::decision);
    steps_.push_back({change, replaced, latest_[change.bound()], level, reason});
    latest_[change.bound()] = static_cast<int>(size()) - 1;
  }
  void pop() {
    latest_[steps_.back().change.bound()] = steps_.back().previous;
    steps_.pop_back();
  }

 private:
  std::vector<Step> steps_;
  std::vector<int> latest_;
};

}  // namespace conifer
