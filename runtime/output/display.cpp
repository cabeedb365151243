#include "runtime/output/display.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "frontend/resolve/references.hpp"
#include "grammar/encoding.hpp"
#include "grammar/lexical.hpp"
#include "runtime/output/layout.hpp"

namespace conifer {
namespace {

class Displayer {
 public:
  Displayer(Evaluator& evaluator, const DisplayOptions& options)
      : evaluator_(evaluator), symbols_(*evaluator.model().symbols), options_(options) {}

  void add(const std::optional<Indexing>& domain, const DisplayItem& item) {
    const bool is_set = item.formula.type == Formula::Type::set;
    DisplayColumn column{item.label, domain ? domain->dimension() : 0, {}};
    for (const Indexing& loop : item.loops) column.dimension += loop.dimension();
    if (column.dimension > limits::dimension) fail(item.formula.span, "this has too many subscripts to display");
    if (is_set || column.dimension == 0 || (!table_.empty() && table_[0].dimension != column.dimension)) flush();
    evaluator_.for_each(domain, [&] {
      for_each_value(evaluator_, item.loops, [&] {
        TupleBuffer key = domain ? evaluator_.indices(*domain) : TupleBuffer();
        for (const Indexing& loop : item.loops) key.append(evaluator_.indices(loop).tuple());
        if (item.is_whole && lacks_data(item.formula)) return;
        if (is_set) {
          add_set(item.is_whole || column.dimension == 0 ? symbols_.subscripted(item.label, key.tuple())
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
    if (!value.is_number()) return symbols_.literal(value);
    return display_number(std::abs(value.number()) < options_.display_eps ? 0 : value.number(),
                          static_cast<int>(options_.display_precision));
  }

  void add_set(const std::string& label, const Set& set) {
    std::string line = "set " + label + " :=";
    for (std::size_t k = 0; k < set.size(); ++k) {
      const std::string member = symbols_.literal(set[k]);
      if (std::cmp_greater_equal(line.size() + member.size(), options_.display_width))
        text_ += std::exchange(line, " ") + "\n";
      line += " " + member;
    }
    text_ += line + ";\n";
  }

  void flush() {
    if (!table_.empty()) text_ += lay_out(table_, symbols_, options_);
    table_.clear();
  }

  Evaluator& evaluator_;
  const Symbols& symbols_;
  const DisplayOptions& options_;
  std::vector<DisplayColumn> table_;
  std::string text_;
};

std::string label_of(std::string_view text) {
  std::string label;
  while (!text.empty()) {
    const std::size_t blank = lexical::scan_blank(text);
    const std::size_t size = blank > 0 ? blank : lexical::scan_token(text);
    label += blank > 0 ? " " : text.substr(0, size);
    text.remove_prefix(size);
  }
  return label;
}

/// `_var.lb` as the list `{k in 1.._nvars} _var[k].lb`, if it is such a name.
std::optional<syntax::Expr> generic_as_list(const Resolver& resolver, syntax::Expr expr) {
  using syntax::Op;
  syntax::Expr& name = expr.op == Op::suffix ? expr.operands[0] : expr;
  const std::optional<std::size_t> list = name.op == Op::name && name.operands.empty() && !resolver.knows(name.text)
                                              ? generic_list(name.text)
                                              : std::nullopt;
  if (!list) return std::nullopt;
  const auto node = [span = expr.span](Op op, std::string text, std::vector<syntax::Expr> operands = {}) {
    return syntax::Expr{.op = op, .span = span, .number = 1, .text = std::move(text), .operands = std::move(operands)};
  };
  // No user can write this name.
  const syntax::Expr index = node(Op::name, "its number");
  name.operands.push_back(index);
  const syntax::Expr range =
      node(Op::range, "", {node(Op::number, ""), node(Op::name, std::array{"_nvars", "_ncons", "_nobjs"}[*list])});
  return node(Op::listed, "", {node(Op::braces, "", {node(Op::in, "", {index, range})}), expr});
}

}  // namespace

std::vector<DisplayItem> resolve_display_items(Resolver& resolver, const syntax::Expr& expr, bool splits_tuples) {
  std::vector<DisplayItem> items;
  if (const std::optional<syntax::Expr> list = generic_as_list(resolver, expr))
    return resolve_display_items(resolver, *list, true);
  if (expr.op == syntax::Op::listed) {
    const Indexing loop = resolver.open(expr.operands[0]);
    items = resolve_display_items(resolver, expr.operands[1], true);
    resolver.close(loop);
    for (DisplayItem& item : items) item.loops.insert(item.loops.begin(), loop);
    return items;
  }
  if (expr.op == syntax::Op::tuple && splits_tuples) {
    for (const syntax::Expr& inner : expr.operands)
      std::ranges::move(resolve_display_items(resolver, inner, true), std::back_inserter(items));
    return items;
  }
  DisplayItem& item = items.emplace_back();
  item.label = label_of(resolver.model().sources.text(expr.span));
  Entity* whole = resolver.whole_entity(expr);
  item.is_whole = whole != nullptr;
  if (item.is_whole) item.loops.push_back(resolver.open_over(resolver.members_of(*whole, expr.span), expr.span));
  item.formula = item.is_whole ? resolver.at(expr, item.loops[0]) : resolver.any(expr);
  if (item.is_whole) resolver.close(item.loops[0]);
  return items;
}

void for_each_value(Evaluator& evaluator, std::span<const Indexing> loops, Visitor visit) {
  if (loops.empty()) {
    visit();
  } else {
    evaluator.for_each(loops[0], [&] { for_each_value(evaluator, loops.subspan(1), visit); });
  }
}

std::string display(Evaluator& evaluator, const std::optional<Indexing>& domain, const std::vector<DisplayItem>& items,
                    const DisplayOptions& options) {
  Displayer displayer(evaluator, options);
  for (const DisplayItem& item : items) displayer.add(domain, item);
  return displayer.finish();
}

std::string display_number(double number, int digits) {
  if (std::isinf(number) || (number == std::floor(number) && std::abs(number) < 1e15)) return format_number(number);
  return digits == 0 ? fmt::format("{}", number) : format_number(number, digits);
}

}  // namespace conifer
