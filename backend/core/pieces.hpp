#pragma once

#include <array>
#include <bitset>
#include <string_view>

namespace conifer {

/// The parts of the solver whose time the log reports. From `first_optional_piece` on, each can be switched off.
enum class Piece {
  search,
  presolve,
  strengthening,
  relaxations,
  cone_cuts,
  propagation,

  coefficients,
  duplicates,
  implied_integers,
  probing,
  components,
  cone_propagation,
  objective_propagation,
  conflicts,
  lazy_rows,
  gomory,
  mir,
  covers,
  flow_covers,
  cliques,
  implied_bounds,
  polymatroid,
  strong_branching,
  inference,
  restarts,
  rounding,
  diving,
  swapping,
  pump,
  rens,
  rins,
  symmetry,
  nogoods,
  clause_search,
  zero_half,
  disjunctions,
  sequencing,
  jumping,
  mutation,
  dominated_columns,
  clique_merging,
  orbitopes,
};

inline constexpr std::array<std::string_view, 42> piece_names{
    "search",
    "presolve",
    "strengthening",
    "relaxations",
    "cone-cuts",
    "propagation",
    "coefficients",
    "duplicates",
    "implied-integers",
    "probing",
    "components",
    "cone-propagation",
    "objective-propagation",
    "conflicts",
    "lazy-rows",
    "gomory",
    "mir",
    "covers",
    "flow-covers",
    "cliques",
    "implied-bounds",
    "polymatroid",
    "strong-branching",
    "inference",
    "restarts",
    "rounding",
    "diving",
    "swapping",
    "pump",
    "rens",
    "rins",
    "symmetry",
    "nogoods",
    "clause-search",
    "zero-half",
    "disjunctions",
    "sequencing",
    "jumping",
    "mutation",
    "dominated-columns",
    "clique-merging",
    "orbitopes",
};
static_assert(piece_names.size() == static_cast<std::size_t>(Piece::orbitopes) + 1);
inline constexpr Piece first_optional_piece = Piece::coefficients;

/// Which optional pieces are in use: all, to begin with.
class Pieces {
 public:
  [[nodiscard]] static Pieces none() {
    Pieces pieces;
    pieces.off_.set();
    return pieces;
  }

  [[nodiscard]] bool has(Piece piece) const { return !off_[static_cast<std::size_t>(piece)]; }
  [[nodiscard]] Pieces without(std::initializer_list<Piece> pieces) const {
    Pieces rest = *this;
    for (const Piece piece : pieces) rest.set(piece, false);
    return rest;
  }
  void set(Piece piece, bool on) { off_[static_cast<std::size_t>(piece)] = !on; }

 private:
  std::bitset<piece_names.size()> off_;
};

}  // namespace conifer
