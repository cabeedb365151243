#pragma once

#include <span>
#include <vector>

#include "backend/domain/trail.hpp"

namespace conifer {

class Domain;

/// Bounds that no wanted point has all at once: the negation of a clause.
struct Nogood {
  std::vector<BoundChange> bounds;  ///< The one that came to hold last goes first.
  int levels = 0;                   ///< The decisions that they followed. With few, it is likely to act again.
};

/// The nogoods of a domain. Each watches two of its bounds that do not hold, and is not looked at until one does
/// (Moskewicz, Madigan, Zhao, Zhang and Malik, "Chaff: engineering an efficient SAT solver").
class Nogoods {
 public:
  explicit Nogoods(std::size_t columns) : watches_(2 * columns) {}

  /// None for one that was forgotten.
  [[nodiscard]] std::span<const BoundChange> operator[](int index) const { return kept_[index].nogood.bounds; }

  /// When there are more than `capacity`, the worse half is forgotten.
  void add(Nogood nogood, std::size_t capacity);
  /// Denies the last open bound of each nogood that a step has brought so far. These return the bounds looked at.
  std::size_t follow(const Trail::Step& step, Domain& domain);
  /// A nogood is learnt deep in a search, and may act higher up too, where no step tells it to. So it is checked after
  /// each return, until two of its bounds are open.
  std::size_t check_young(Domain& domain);

 private:
  struct Kept {
    Nogood nogood;
    std::size_t last_use = 0;
  };
  struct Watch {
    double value;
    BoundChange other;  ///< While this bound is impossible, the nogood is idle.
    int index;
  };

  void watch(int index, std::size_t position);
  void forget_half();

  std::vector<Kept> kept_;
  std::vector<int> vacant_;
  std::vector<int> young_;
  std::vector<std::vector<Watch>> watches_;  ///< By bound.
  std::size_t clock_ = 0;
};

}  // namespace conifer
