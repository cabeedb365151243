// Declaring tables.

#include "frontend/tables/table.hpp"

#include <algorithm>

#include <filesystem>
#include <functional>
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
    if (declaration_.arguments.empty())
      fail(table_.name.span, "a table needs a driver and a file, as in `\"CSV\" \"data.csv\"`");
    const syntax::Expr& driver = declaration_.arguments[0];
    if (driver.op == syntax::Op::text) require_driver(driver.text, driver.span);
    table_.reads = declaration_.direction != Direction::out && !declaration_.keys.empty();
    table_.writes = declaration_.direction != Direction::in;
    if (!table_.reads && !table_.writes)
      fail(table_.name.span, "a table that is read names its key columns, as in `S <- [name]`");
    if (table_.reads && declaration_.domain) {
      if (table_.writes) fail(declaration_.domain->span, "a table with an indexing expression is either `IN` or `OUT`");
      table_.collection = resolver_.open(*declaration_.domain);
    }
    for (const syntax::Expr& argument : declaration_.arguments) table_.arguments.push_back(resolver_.scalar(argument));
    table_.runs_at_once = declaration_.direction != Direction::in_out && driver.text != "amplcsv" &&
                          driver.text != "amplxl" && table_.reads != declaration_.keys.empty();
    if (table_.reads) resolve_inputs();
    // A sheet or a database's table is replaced as a whole, so what was read from it is written back.
    if (table_.writes) resolve_outputs(table_.reads && driver_named(driver.text).value_or(Driver::csv) != Driver::csv);
    table_.frame_size = resolver_.frame_size;
    for (Entity* used : resolver_.uses) used->in_command = true;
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

  using ColumnResolver = std::function<std::optional<Table::Column>(const syntax::TableColumn&)>;

  std::vector<Table::Group> resolve_groups(const ColumnResolver& resolve) {
    std::vector<Table::Group> groups;
    for (const syntax::TableColumn& written : declaration_.columns) {
      Table::Group& group = groups.emplace_back();
      if (written.loop) group.loop = resolver_.open(*written.loop);
      for (const syntax::TableColumn& single : written.loop ? std::span(written.group) : std::span(&written, 1)) {
        if (written.loop && !single.computed_field)
          fail(single.value.value().span, "a repeated column computes its name, as in `demand[p,m] ~ (m)`");
        if (std::optional<Table::Column> column = resolve(single)) group.columns.push_back(std::move(*column));
      }
      if (group.loop) resolver_.close(*group.loop);
    }
    return groups;
  }

  Formula field_formula(const syntax::TableColumn& column) {
    if (column.computed_field) return resolver_.scalar(*column.computed_field);
    const syntax::Name field = field_of(column);
    return resolver_.literal(model_.symbols->intern(field.text), field.span);
  }

  void require_keys(const Entity& entity, std::size_t dimension, Span span) const {
    if (dimension != table_.keys.size())
      fail(span, "`{}` needs {}, but this table has {}", entity.name, counted(dimension, "key column"),
           table_.keys.size());
  }

  /// Subscripts count only if the table names an index, since MathProg's form has none.
  void resolve_inputs() {
    Scope& scope = resolver_.scope();
    const Indexing keys{.entries = {}, .condition = {}, .first_slot = scope.size(), .names = {}, .span = {}};
    bool has_indices = table_.collection.has_value();
    for (const syntax::TableColumn& key : declaration_.keys) {
      table_.keys.push_back(field_of(key));
      scope.add_dummy(key.value ? key.value->text : "", std::nullopt);
      has_indices = has_indices || key.value;
    }
    resolver_.frame_size = std::max(resolver_.frame_size, scope.size());
    if (declaration_.fills_key_set) {
      const syntax::Expr& set = declaration_.key_set.value();
      table_.key_set = &named_entity(set, "a set");
      if (table_.key_set->dimension() > 0) fail(set.span, "the keys of a table need a set without subscripts");
      require_keys(*table_.key_set, data_set(*table_.key_set, set.span).dimension, set.span);
    }
    table_.inputs = resolve_groups([&](const syntax::TableColumn& column) -> std::optional<Table::Column> {
      if (!column.is_input.value_or(true)) return std::nullopt;
      const syntax::Expr& value = column.value.value();
      Entity& entity = PendingValues(model_, named_entity(value, "a parameter"), value.span).entity();
      entity.in_command = true;
      if (!value.operands.empty() && (has_indices || column.computed_field))
        return Table::Column{resolver_.any(value), &entity, field_formula(column)};
      require_keys(entity, entity.dimension(), value.span);
      return Table::Column{std::nullopt, &entity, field_formula(column)};
    });
    scope.close(keys);
  }

  /// AMPL's form runs over the set before its arrow, or else over the members of its first column.
  Indexing key_domain() {
    if (const auto& set = declaration_.key_set)
      return set->op == syntax::Op::braces ? resolver_.open(*set) : resolver_.open_over(resolver_.set(*set), set->span);
    for (const syntax::TableColumn& column : declaration_.columns) {
      if (column.loop) continue;
      const syntax::Expr* value = &column.value.value();
      if (value->op == syntax::Op::suffix) value = value->operands.data();
      Entity* entity = value->op == syntax::Op::name ? model_.find(value->text) : nullptr;
      if (entity != nullptr && entity->dimension() > 0)
        return resolver_.open_over(resolver_.members_of(*entity, value->span), value->span);
    }
    fail(table_.name.span, "say which rows to write, as in `S -> [name]`");
  }

  void resolve_outputs(bool with_inputs) {
    if (declaration_.domain) {
      table_.domain = resolver_.open(*declaration_.domain);
    } else if (!declaration_.keys.empty()) {
      table_.domain = key_domain();
    }
    if (!declaration_.keys.empty() && table_.domain.value().dimension() != declaration_.keys.size()) {
      fail(table_.domain->span, "this has {}, but the table has {}", counted(table_.domain->dimension(), "component"),
           counted(declaration_.keys.size(), "key column"));
    }
    Table::Group keys;
    for (std::size_t k = 0; k < declaration_.keys.size(); ++k) {
      const syntax::TableColumn& key = declaration_.keys[k];
      if (key.value) resolver_.name_dummy(k, key.value->text);
      keys.columns.push_back({resolver_.dummy(k, field_of(key).span), nullptr, field_formula(key)});
    }
    table_.outputs = resolve_groups([&](const syntax::TableColumn& column) -> std::optional<Table::Column> {
      if (column.is_input.value_or(false) && !with_inputs) return std::nullopt;
      const syntax::Expr& value = column.value.value();
      Formula formula = table_.domain ? resolver_.at(value, *table_.domain) : resolver_.any(value);
      if (formula.type != Formula::Type::scalar) fail(value.span, "a column holds numbers or strings");
      return Table::Column{std::move(formula), nullptr, field_formula(column)};
    });
    table_.outputs.insert(table_.outputs.begin(), std::move(keys));
  }

  Model& model_;
  const syntax::Table& declaration_;
  Resolver resolver_;
  Table table_;
};

}  // namespace

std::optional<Driver> driver_of_file(const std::string& path) {
  const std::string ending = lower_case(std::filesystem::path(path).extension().string());
  if (ending == ".csv") return Driver::csv;
  if (ending == ".xlsx" || ending == ".xlsm" || ending == ".xls") return Driver::workbook;
  return ending == ".db" || ending == ".sqlite" || ending == ".sqlite3" ? std::optional(Driver::database)
                                                                        : std::nullopt;
}

std::optional<Driver> driver_named(const std::string& name) {
  const std::string word = lower_case(name);
  if (word == "csv" || word == "amplcsv" || word.ends_with(".csv")) return Driver::csv;
  if (word == "xlsx" || word == "amplxl") return Driver::workbook;
  return word == "sqlite" || word == "sqlite3" ? Driver::database : driver_of_file(name);
}

Driver require_driver(const std::string& name, Span span) {
  const std::optional<Driver> driver = driver_named(name);
  if (!driver) fail(span, R"(the table driver {} is not supported; there are "CSV", "xlsx" and "SQLite")", name);
  return *driver;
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
