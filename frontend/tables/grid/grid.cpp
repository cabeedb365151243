#include "frontend/tables/grid/grid.hpp"

#include <algorithm>

#include "grammar/watch.hpp"

namespace conifer {

void CellGrid::add(std::size_t row, std::size_t column, CellKind kind, std::string_view text, double number) {
  Watch::step();
  if (text.empty() || row + 1 < starts_.size() ||
      (row + 1 == starts_.size() && starts_.back() + column < cells_.size()))
    return;
  while (starts_.size() <= row) {
    if (!starts_.empty()) text_ += '\n';
    starts_.push_back(cells_.size());
  }
  while (cells_.size() <= starts_.back() + column) {
    if (cells_.size() > starts_.back()) text_ += '\t';
    const auto here = static_cast<std::uint32_t>(text_.size());
    cells_.push_back({0, here, here});
  }
  Cell& cell = cells_.back();
  text_ += text;
  cell = {number, cell.begin, static_cast<std::uint32_t>(text_.size()), kind};
  if (kind == CellKind::number || text.find_first_of("\t\r\n") == std::string_view::npos) return;
  with_breaks_.emplace(cell.begin, text);
  std::replace_if(
      text_.begin() + cell.begin, text_.end(), [](char c) { return c == '\t' || c == '\r' || c == '\n'; }, ' ');
}

void CellGrid::fill_down(const CellRange& merged) {
  if (merged.top >= row_count() || merged.left >= row(merged.top).size()) return;
  for (std::size_t i = merged.top + 1; i <= merged.bottom && i < row_count() && merged.left < row(i).size(); ++i) {
    Cell& cell = cells_[starts_[i] + merged.left];
    if (cell.kind != CellKind::spelled) return;
    cell = row(merged.top)[merged.left];
  }
}

void CellGrid::publish(Sources& sources, std::string file, std::string part, bool is_sheet) {
  file_ = &sources.add_part(std::move(file), std::move(part), is_sheet, std::move(text_));
}

std::span<const CellGrid::Cell> CellGrid::row(std::size_t index) const {
  return std::span(cells_).subspan(starts_[index],
                                   (index + 1 < starts_.size() ? starts_[index + 1] : cells_.size()) - starts_[index]);
}

std::string_view CellGrid::text(const Cell& cell) const {
  const auto whole = with_breaks_.find(cell.begin);
  return whole != with_breaks_.end() ? whole->second
                                     : std::string_view(file_->text).substr(cell.begin, cell.end - cell.begin);
}

}  // namespace conifer
