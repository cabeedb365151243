#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "frontend/evaluate/evaluator.hpp"
#include "frontend/tables/csv.hpp"

namespace conifer {

/// Which columns of a source hold what.
struct ReadingPlan {
  /// In place of a position: the number of the row, which the source does not hold.
  static constexpr std::size_t row_number = SIZE_MAX;

  struct Column {
    Entity* entity;
    std::size_t position;
    Span span;
    /// The member that gets the cell of a row with these keys. Without it, the keys are the subscripts.
    std::function<TupleBuffer(Tuple)> subscripts = {};
  };

  CsvHeader header;
  std::vector<std::size_t> keys;
  std::vector<Column> columns;
  /// For a table of two dimensions: where among the keys a column's own heading goes.
  std::optional<std::size_t> across = {};
  Entity* key_set = nullptr;  ///< It gets the keys, which must then differ.
  bool wants_keys = false;
  Span span = {};
};

/// The plan for a table with one key across its top, and the others down its first columns. `down` has the positions of
/// those that were found by their names.
ReadingPlan plan_two_dimensions(const TableSource& source, CsvHeader header,
                                std::vector<std::optional<std::size_t>> down, std::size_t across, Entity* entity,
                                Span span);

/// The positions of the columns that have anything below the header.
std::vector<std::size_t> filled_columns(const TableSource& source, const CsvHeader& header);

/// Stores the rows, in place of earlier values of the same members. An error leaves the model as it was. Returns the
/// distinct keys, if the plan wants them.
SetHandle read_rows(Evaluator& evaluator, const TableSource& source, const ReadingPlan& plan);

}  // namespace conifer
