#pragma once

#include <vector>

#include "backend/cuts/separator.hpp"

namespace conifer {

/// All cuts that rest on integrality. They stay here when the LP drops them, until they go unused for long.
class CutPool {
 public:
  explicit CutPool(const Pieces& pieces);

  /// Runs the separators, each for as long as it pays.
  void separate(const CutContext& context);
  /// The cuts that the point violates most for their length, without those that are nearly parallel to a better one.
  std::vector<RowHandle> select(const CutContext& context);
  [[nodiscard]] bool contains(const LpRow& row) const;

  /// The cuts of its own that were first selected since the last call.
  std::vector<LpRow> take_news();
  /// Takes in a cut from elsewhere, and returns it as it is kept.
  RowHandle adopt(LpRow cut, const LinearProgram& lp);

 private:
  struct Source {
    Piece piece;
    std::unique_ptr<Separator> separator;
    int calls = 0;
    int failures = 0;  ///< In a row.
  };

  struct Cut {
    RowHandle row;  ///< Of length 1 in the LP's scale.
    int age = 0;
    enum class Fame { unused, news, known } fame = Fame::unused;
  };

  bool add(const CutContext& context, Affine form);

  std::vector<Source> sources_;
  std::vector<Cut> cuts_;
  bool is_deep_ = false;
};

}  // namespace conifer
