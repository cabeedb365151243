#pragma once

#include "dcp/conic/formats/problem_file.hpp"

namespace conifer {

/// A problem in the shape that MPS and LP files share, with names that every solver takes, all distinct.
struct WrittenProblem : ExtendedProblem {
  WrittenProblem(const ExtendedProblem& given, const Labels& labels);

  /// A row with two sides is written as two rows, which loses no digit to a difference.
  struct Side {
    int row;
    std::string name;
    char relation;  ///< E, G or L.
    double value;
  };

  [[nodiscard]] std::span<const Product> products_of(int row) const;

  std::string objective;
  std::vector<std::string> variables;
  std::vector<Side> sides;
  std::vector<std::string> set_names;
};

}  // namespace conifer
