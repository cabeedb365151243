// Declaring tables.

#include "frontend/tables/table.hpp"

#include <algorithm>

#include "frontend/data/data_loader.hpp"
#include "frontend/resolve/resolver.hpp"

namespace conifer {
namespace {

class TableResolver {
 public:
  TableResolver(Model& model, const syntax::Table& declaration)
      : model_(model), declaration_(declaration), resolver_(model) {}

  Table run() {
    using Direction = syntax::Table::Direction;
    table_.name = declaration_.name;
    for (const syntax::Expr& argument : declaration_.arguments) table_.arguments.push_back(resolver_.scalar(argument));
    if (table_.arguments.empty())
      fail(table_.name.span, "a table needs a driver and a file, as in `\"CSV\" \"data.csv\"`");
    const syntax::Expr& driver = declaration_.arguments[0];
    if (driver.op == syntax::Op::text) require_csv_driver(driver.text, driver.span);
    table_.reads = declaration_.direction != Direction::out && !declaration_.keys.empty();
    table_.writes = declaration_.direction != Direction::in;
    if (!table_.reads && !table_.writes)
      fail(table_.name.span, "a table that is read names its key columns, as in `S <- [name]`");
    if (table_.reads && declaration_.domain)
      fail(declaration_.domain->span, "only a table that is written takes an indexing expression");
    table_.runs_at_once = declaration_.direction != Direction::in_out && driver.text != "amplcsv" &&
                          table_.reads != declaration_.keys.empty();
    if (table_.reads) resolve_inputs();
    if (table_.writes) resolve_outputs();
    table_.frame_size = resolver_.frame_size;
    for (Entity* used : resolver_.uses) used->in_command = true;
    for (const Table::Input& input : table_.inputs) input.entity->in_command = true;
    if (table_.key_set != nullptr) table_.key_set->in_command = true;
    return std::move(table_);
  }

 private:
  [[nodiscard]] syntax::Name field_of(const syntax::TableColumn& column) const {
    if (column.field) return *column.field;
    const syntax::Expr& value = column.value.value();
    return {value.op == syntax::Op::name ? value.text : std::string(model_.sources.text(value.span)), value.span};
  }

  Entity& named_entity(const syntax::Expr& expr, std::string_view what) {
    if (expr.op != syntax::Op::name) fail(expr.span, "a table is read into {}, by its name", what);
    return resolver_.entity({expr.text, expr.span});
  }

  void resolve_inputs() {
    for (const syntax::TableColumn& key : declaration_.keys) table_.keys.push_back(field_of(key));
    const auto require_keys = [&](const Entity& entity, std::size_t dimension, Span span) {
      if (dimension != table_.keys.size())
        fail(span, "`{}` needs {}, but this table has {}", entity.name, counted(dimension, "key column"),
             table_.keys.size());
    };
    if (declaration_.fills_key_set) {
      const syntax::Expr& set = declaration_.key_set.value();
      table_.key_set = &named_entity(set, "a set");
      if (table_.key_set->dimension() > 0) fail(set.span, "the keys of a table need a set without subscripts");
      require_keys(*table_.key_set, data_set(*table_.key_set, set.span).dimension, set.span);
    }
    for (const syntax::TableColumn& column : declaration_.columns) {
      if (!column.is_input.value_or(true)) continue;
      const syntax::Expr& value = column.value.value();
      Entity& entity = named_entity(value, "a parameter");
      require_keys(PendingValues(model_, entity, value.span).entity(), entity.dimension(), value.span);
      table_.inputs.push_back({&entity, field_of(column)});
    }
  }

  /// AMPL's form runs over the set before its arrow, or else over the members of its first column.
  Indexing key_domain() {
    if (const auto& set = declaration_.key_set)
      return set->op == syntax::Op::braces ? resolver_.open(*set) : resolver_.open_over(resolver_.set(*set), set->span);
    for (const syntax::TableColumn& column : declaration_.columns) {
      const syntax::Expr* value = &column.value.value();
      if (value->op == syntax::Op::suffix) value = value->operands.data();
      Entity* entity = value->op == syntax::Op::name ? model_.find(value->text) : nullptr;
      if (entity != nullptr && entity->dimension() > 0)
        return resolver_.open_over(resolver_.members_of(*entity, value->span), value->span);
    }
    fail(table_.name.span, "say which rows to write, as in `S -> [name]`");
  }

  void resolve_outputs() {
    if (declaration_.domain) {
      table_.domain = resolver_.open(*declaration_.domain);
    } else if (!declaration_.keys.empty()) {
      table_.domain = key_domain();
    }
    if (!declaration_.keys.empty() && table_.domain.value().dimension() != declaration_.keys.size()) {
      fail(table_.domain->span, "this has {}, but the table has {}", counted(table_.domain->dimension(), "component"),
           counted(declaration_.keys.size(), "key column"));
    }
    for (std::size_t k = 0; k < declaration_.keys.size(); ++k) {
      const syntax::TableColumn& key = declaration_.keys[k];
      if (key.value) resolver_.name_dummy(k, key.value->text);
      table_.outputs.push_back({resolver_.dummy(k, field_of(key).span), field_of(key).text});
    }
    for (const syntax::TableColumn& column : declaration_.columns) {
      if (column.is_input.value_or(false)) continue;
      const syntax::Expr& value = column.value.value();
      table_.outputs.push_back(
          {table_.domain ? resolver_.at(value, *table_.domain) : resolver_.any(value), field_of(column).text});
      if (table_.outputs.back().value.type != Formula::Type::scalar)
        fail(value.span, "a column holds numbers or strings");
    }
  }

  Model& model_;
  const syntax::Table& declaration_;
  Resolver resolver_;
  Table table_;
};

}  // namespace

void require_csv_driver(const std::string& driver, Span span) {
  const std::string name = lower_case(driver);
  if (name == "csv" || name == "amplcsv" || name.ends_with(".csv")) return;
  fail(span, "the table driver {} is not supported; export the data to CSV, and use \"CSV\"", driver);
}

const Table& declare_table(Model& model, const syntax::Table& declaration) {
  if (const auto earlier = model.tables.find(declaration.name.text); earlier != model.tables.end()) {
    throw InputError(Diagnostic{declaration.name.span,
                                fmt::format("the table `{}` is already declared", declaration.name.text),
                                {{"here is its declaration", earlier->second->name.span}}});
  }
  auto table = std::make_shared<const Table>(TableResolver(model, declaration).run());
  return *model.tables.emplace(declaration.name.text, std::move(table)).first->second;
}

const Table& find_table(const Model& model, const syntax::Name& name) {
  if (const auto found = model.tables.find(name.text); found != model.tables.end()) return *found->second;
  std::vector<std::string> names;
  for (const auto& [known, table] : model.tables) names.push_back(known);
  throw UnknownName(name, fmt::format("there is no table `{}`{}", name.text, did_you_mean(name.text, names)));
}

}  // namespace conifer
