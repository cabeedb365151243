#include "runtime/output/display.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "grammar/encoding.hpp"
#include "grammar/lexical.hpp"

namespace conifer {
namespace {

constexpr std::size_t page_width = 100;

using Cells = std::vector<std::vector<std::string>>;

/// The values of one item, by subscripts.
struct Column {
  std::string label;
  std::size_t dimension = 0;
  TupleMap<std::string> values;
};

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

class Displayer {
 public:
  Displayer(Evaluator& evaluator, int digits)
      : evaluator_(evaluator), symbols_(*evaluator.model().symbols), digits_(digits) {}

  void add(const std::optional<Indexing>& domain, const DisplayItem& item) {
    const bool is_set = item.formula.type == Formula::Type::set;
    Column column{item.label, (domain ? domain->dimension() : 0) + (item.members ? item.members->dimension() : 0), {}};
    if (column.dimension > limits::dimension) fail(item.formula.span, "this has too many subscripts to display");
    if (is_set || column.dimension == 0 || (!table_.empty() && table_[0].dimension != column.dimension)) flush();
    evaluator_.for_each(domain, [&] {
      evaluator_.for_each(item.members, [&] {
        TupleBuffer key = domain ? evaluator_.indices(*domain) : TupleBuffer();
        if (item.members) key.append(evaluator_.indices(*item.members).tuple());
        if (item.members && lacks_data(item.formula)) return;
        if (is_set) {
          add_set(item.members || !domain ? symbols_.subscripted(item.label, key.tuple())
                                          : item.label + " at " + symbols_.literal(key.tuple()),
                  *evaluator_.set(item.formula));
        } else if (column.dimension == 0 && item.formula.code == Formula::Code::literal) {
          text_ += symbols_.text(item.formula.value) + "\n";
        } else if (column.dimension == 0) {
          text_ += item.label + " = " + value_text(item.formula) + "\n";
        } else {
          column.values[key.tuple()] = value_text(item.formula);
        }
      });
    });
    if (!is_set && column.dimension > 0) table_.push_back(std::move(column));
  }

  std::string finish() {
    flush();
    return std::move(text_);
  }

 private:
  bool lacks_data(const Formula& formula) {
    const bool takes_data = formula.code == Formula::Code::parameter || formula.code == Formula::Code::set;
    return takes_data && !evaluator_.has_value(*formula.entity, evaluator_.operands(formula).tuple());
  }

  std::string value_text(const Formula& formula) {
    if (formula.type == Formula::Type::tuple) return symbols_.literal(evaluator_.operands(formula).tuple());
    const Value value = evaluator_.value(formula);
    return value.is_number() ? display_number(value.number(), digits_) : symbols_.literal(value);
  }

  void add_set(const std::string& label, const Set& set) {
    std::string line = "set " + label + " :=";
    for (std::size_t k = 0; k < set.size(); ++k) {
      const std::string member = symbols_.literal(set[k]);
      if (line.size() + member.size() >= page_width) text_ += std::exchange(line, " ") + "\n";
      line += " " + member;
    }
    text_ += line + ";\n";
  }

  void flush() {
    if (table_.empty()) return;
    if (table_.size() > 1 || table_[0].dimension != 2 || !add_matrix(table_[0])) add_list();
    table_.clear();
  }

  void add_list() {
    const std::size_t dimension = table_[0].dimension;
    Set keys(dimension);
    Cells rows;
    if (table_.size() > 1) rows.emplace_back(dimension).front() = ":";
    for (Column& column : table_) {
      if (table_.size() > 1) rows[0].push_back(column.label);
      for (std::size_t k = 0; k < column.values.size(); ++k) keys.insert(column.values.key(k));
    }
    if (table_.size() > 1) rows[0].emplace_back(":=");
    if (table_.size() == 1) text_ += table_[0].label + " :=\n";
    for (std::size_t k = 0; k < keys.size(); ++k) {
      std::vector<std::string>& row = rows.emplace_back();
      for (const Value subscript : keys[k]) row.push_back(symbols_.literal(subscript));
      for (Column& column : table_) row.push_back(cell(column, keys[k]));
    }
    text_ += align(rows, dimension) + ";\n";
  }

  static std::string cell(Column& column, Tuple key) {
    const std::string* value = column.values.find(key);
    return value != nullptr ? *value : ".";
  }

  /// Returns false if the values are too sparse for a table. A wide one is cut into blocks of columns.
  bool add_matrix(Column& column) {
    Set down(1);
    Set across(1);
    std::size_t widest = 1;
    for (std::size_t k = 0; k < column.values.size(); ++k) {
      down.insert(column.values.key(k).first(1));
      across.insert(column.values.key(k).last(1));
      widest = std::max({widest, column.values.item(k).size(), symbols_.literal(column.values.key(k)[1]).size()});
    }
    if (down.empty() || 2 * column.values.size() < down.size() * across.size()) return false;
    text_ += column.label + " [*,*]\n";
    const std::size_t per_block = std::max<std::size_t>(1, (page_width - 12) / (widest + 2));
    for (std::size_t first = 0; first < across.size(); first += per_block) {
      Cells rows(down.size() + 1, {":"});
      for (std::size_t i = 0; i < down.size(); ++i) rows[i + 1][0] = symbols_.literal(down[i]);
      for (std::size_t j = first; j < std::min(first + per_block, across.size()); ++j) {
        rows[0].push_back(symbols_.literal(across[j]));
        for (std::size_t i = 0; i < down.size(); ++i)
          rows[i + 1].push_back(cell(column, std::array{down[i][0], across[j][0]}));
      }
      rows[0].emplace_back(":=");
      text_ += align(rows, 1);
    }
    text_ += ";\n";
    return true;
  }

  Evaluator& evaluator_;
  const Symbols& symbols_;
  int digits_;
  std::vector<Column> table_;
  std::string text_;
};

}  // namespace

DisplayItem resolve_display_item(Resolver& resolver, const Sources& sources, const syntax::Expr& expr) {
  DisplayItem item;
  for (std::string_view text = sources.text(expr.span); !text.empty();) {
    const std::size_t blank = lexical::scan_blank(text);
    const std::size_t size = blank > 0 ? blank : lexical::scan_token(text);
    item.label += blank > 0 ? " " : text.substr(0, size);
    text.remove_prefix(size);
  }
  if (Entity* whole = resolver.whole_entity(expr))
    item.members = resolver.open_over(resolver.members_of(*whole, expr.span), expr.span);
  item.formula = item.members ? resolver.at(expr, *item.members) : resolver.any(expr);
  if (item.members) resolver.close(*item.members);
  return item;
}

std::string display(Evaluator& evaluator, const std::optional<Indexing>& domain, const std::vector<DisplayItem>& items,
                    int digits) {
  Displayer displayer(evaluator, digits);
  for (const DisplayItem& item : items) displayer.add(domain, item);
  return displayer.finish();
}

std::string display_number(double number, int digits) {
  if (std::isinf(number) || (number == std::floor(number) && std::abs(number) < 1e15)) return format_number(number);
  return digits == 0 ? fmt::format("{}", number) : format_number(number, digits);
}

}  // namespace conifer
