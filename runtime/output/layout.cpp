#include "runtime/output/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "grammar/encoding.hpp"

namespace conifer {
namespace {

using Cells = std::vector<std::vector<std::string>>;

/// The first `keys` columns are aligned to the left, the others to the right.
std::string align(const Cells& rows, std::size_t keys) {
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t k = 0; k < row.size(); ++k) widths[k] = std::max(widths[k], count_characters(row[k]));
  }
  std::string text;
  for (const auto& row : rows) {
    for (std::size_t k = 0; k < row.size(); ++k) {
      const std::string padding(widths[k] - count_characters(row[k]), ' ');
      text += (k > 0 ? "  " : "") + (k < keys ? row[k] + padding : padding + row[k]);
    }
    text += '\n';
  }
  return text;
}

std::string cell(const DisplayColumn& column, Tuple key) {
  const std::string* value = column.values.find(key);
  return value != nullptr ? *value : ".";
}

bool is_blank(const std::string& value) { return value == "0" || value == "."; }

Set keys_in_use(TupleMap<int>& counts) {
  Set used(1);
  for (std::size_t k = 0; k < counts.size(); ++k) {
    if (counts.item(k) > 0) used.append(counts.key(k));
  }
  return used;
}

class Layout {
 public:
  Layout(std::span<const DisplayColumn> columns, const Symbols& symbols, const DisplayOptions& options)
      : columns_(columns), first_(columns[0]), symbols_(symbols), options_(options), keys_(first_.dimension) {
    for (const DisplayColumn& column : columns) {
      for (std::size_t k = 0; k < column.values.size(); ++k) keys_.insert(column.values.key(k));
    }
  }

  [[nodiscard]] std::string text() const {
    const bool is_chosen = options_.display_1col >= 0;
    const Cells rows = listed_rows();
    if (columns_.size() > 1 || (is_chosen ? std::ssize(rows) <= options_.display_1col : first_.dimension != 2))
      return list(rows);
    if (first_.dimension == 1) return side_by_side(rows);
    const std::optional<std::string> compact = tables();
    return compact ? *compact : list(rows);
  }

 private:
  [[nodiscard]] Cells listed_rows() const {
    Cells rows;
    for (std::size_t k = 0; k < keys_.size(); ++k) {
      std::vector<std::string> row;
      for (const Value subscript : keys_[k]) row.push_back(symbols_.literal(subscript));
      for (const DisplayColumn& column : columns_) row.push_back(cell(column, keys_[k]));
      if (!options_.omit_zero_rows || !std::ranges::all_of(std::span(row).subspan(first_.dimension), is_blank))
        rows.push_back(std::move(row));
    }
    return rows;
  }

  [[nodiscard]] std::string list(Cells rows) const {
    if (columns_.size() == 1) return first_.label + " :=\n" + align(rows, first_.dimension) + ";\n";
    std::vector<std::string> heading(first_.dimension);
    heading[0] = ":";
    for (const DisplayColumn& column : columns_) heading.push_back(column.label);
    heading.emplace_back(":=");
    rows.insert(rows.begin(), std::move(heading));
    return align(rows, first_.dimension) + ";\n";
  }

  /// A long list, cut into as many columns as the width allows.
  [[nodiscard]] std::string side_by_side(const Cells& rows) const {
    constexpr std::string_view gap = "    ";
    const std::string whole = align(rows, 1);
    std::vector<std::string_view> lines;
    for (std::string_view rest = whole; !rest.empty(); rest.remove_prefix(lines.back().size() + 1))
      lines.push_back(rest.substr(0, rest.find('\n')));
    const std::size_t across =
        std::max<std::size_t>(1, (options_.display_width + gap.size()) / (count_characters(lines[0]) + gap.size()));
    const std::size_t down = (lines.size() + across - 1) / across;
    std::string text = first_.label + " [*] :=\n";
    for (std::size_t i = 0; i < down; ++i) {
      for (std::size_t k = i; k < lines.size(); k += down) text += fmt::format("{}{}", k > i ? gap : "", lines[k]);
      text += '\n';
    }
    return text + ";\n";
  }

  /// A table over the last two subscripts for each choice of the others. Nothing if the values are too sparse.
  [[nodiscard]] std::optional<std::string> tables() const {
    struct Slice {
      TupleMap<int> rows;  ///< With the count of their cells that are shown.
      TupleMap<int> columns;
      Set down{1};
      Set across{1};
    };
    const std::size_t outer = first_.dimension - 2;
    TupleMap<Slice> slices;
    for (std::size_t k = 0; k < keys_.size(); ++k) {
      Slice& slice = slices[keys_[k].first(outer)];
      const bool is_zero = is_blank(cell(first_, keys_[k]));
      slice.rows[keys_[k].subspan(outer, 1)] += static_cast<int>(!is_zero || !options_.omit_zero_rows);
      slice.columns[keys_[k].last(1)] += static_cast<int>(!is_zero || !options_.omit_zero_cols);
    }
    for (std::size_t k = 0; k < slices.size(); ++k) {
      slices.item(k).down = keys_in_use(slices.item(k).rows);
      slices.item(k).across = keys_in_use(slices.item(k).columns);
    }
    std::size_t cells = 0;
    for (std::size_t k = 0; k < slices.size(); ++k) cells += slices.item(k).down.size() * slices.item(k).across.size();
    if (cells == 0 || 2 * keys_.size() < cells) return std::nullopt;
    std::string text = first_.label;
    for (std::size_t k = 0; k < slices.size(); ++k) {
      if (slices.item(k).down.empty() || slices.item(k).across.empty()) continue;
      text += " [";
      for (const Value subscript : slices.key(k)) text += symbols_.literal(subscript) + ",";
      text += "*,*]\n" + table(slices.key(k), slices.item(k).down, slices.item(k).across);
    }
    return text + ";\n";
  }

  /// A wide one is cut into blocks of columns.
  [[nodiscard]] std::string table(Tuple outer, const Set& down, const Set& across) const {
    constexpr std::int64_t room_for_keys = 12;
    const auto value = [&](std::size_t i, std::size_t j) {
      TupleBuffer key;
      for (const Tuple part : {outer, down[i], across[j]}) key.append(part);
      return cell(first_, key.tuple());
    };
    std::size_t widest = 1;
    for (std::size_t j = 0; j < across.size(); ++j) {
      widest = std::max(widest, symbols_.literal(across[j]).size());
      for (std::size_t i = 0; i < down.size(); ++i) widest = std::max(widest, value(i, j).size());
    }
    const auto per_block = static_cast<std::size_t>(
        std::max<std::int64_t>(1, (options_.display_width - room_for_keys) / static_cast<std::int64_t>(widest + 2)));
    std::string text;
    for (std::size_t first = 0; first < across.size(); first += per_block) {
      Cells rows(down.size() + 1, {":"});
      for (std::size_t i = 0; i < down.size(); ++i) rows[i + 1][0] = symbols_.literal(down[i]);
      for (std::size_t j = first; j < std::min(first + per_block, across.size()); ++j) {
        rows[0].push_back(symbols_.literal(across[j]));
        for (std::size_t i = 0; i < down.size(); ++i) rows[i + 1].push_back(value(i, j));
      }
      rows[0].emplace_back(":=");
      text += align(rows, 1);
    }
    return text;
  }

  std::span<const DisplayColumn> columns_;
  const DisplayColumn& first_;
  const Symbols& symbols_;
  const DisplayOptions& options_;
  Set keys_;
};

}  // namespace

std::string lay_out(std::span<const DisplayColumn> columns, const Symbols& symbols, const DisplayOptions& options) {
  return Layout(columns, symbols, options).text();
}

}  // namespace conifer
