#include "frontend/data/data_loader.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "frontend/resolve/resolver.hpp"
#include "grammar/lexical.hpp"
#include "grammar/watch.hpp"

namespace conifer {
namespace {

using syntax::Data;
using syntax::DataRecord;
using syntax::Datum;

[[noreturn]] void fail_computed(const Entity& entity, Span span) {
  throw InputError(Diagnostic{
      span,
      fmt::format("`{}` is computed by the model, so it takes no data; declare it with `default` in place of `:=`",
                  entity.name),
      {{"it is declared here", entity.span}}});
}

[[noreturn]] void fail_twice(const std::string& name, Span span, Span first) {
  throw InputError(Diagnostic{span, fmt::format("{} is given twice", name), {{"here is the first time", first}}});
}

TupleMap<Given<Value>>& value_store(Entity& entity, Span span) {
  if (auto* variable = entity.as<Variable>()) return variable->given;
  auto* parameter = entity.as<Parameter>();
  if (parameter == nullptr) fail(span, "`{}` is {}, not a parameter", entity.name, entity.noun());
  if (parameter->definition) fail_computed(entity, span);
  return parameter->given;
}

/// Reads the records of one statement as tuples, each with the data that follow it.
class RecordReader {
 public:
  RecordReader(Model& model, std::string name, std::size_t dimension)
      : model_(model), name_(std::move(name)), slice_(dimension) {}

  [[nodiscard]] Value value(const Datum& datum) const {
    if (datum.kind == Datum::Kind::number) return Value(datum.number);
    const std::string_view text = model_.sources.text(datum.span);
    if (datum.kind == Datum::Kind::star || datum.kind == Datum::Kind::dot)
      fail(datum.span, "`{}` cannot stand here; if it is a string, put it in quotes", text);
    return datum.kind == Datum::Kind::quoted ? model_.symbols->intern(lexical::unquote(text))
                                             : model_.symbols->intern(text);
  }

  /// The value of a parameter, which may be infinite.
  [[nodiscard]] Value amount(const Datum& datum, const Entity& entity) const {
    if (datum.kind == Datum::Kind::number) return Value(datum.number);
    const auto* parameter = entity.as<Parameter>();
    if (parameter != nullptr && parameter->symbolic) return value(datum);
    const std::string_view text = model_.sources.text(datum.span);
    if (text == "Infinity" || text == "+Infinity" || text == "-Infinity")
      return Value(text[0] == '-' ? -HUGE_VAL : HUGE_VAL);
    if (text == "param" || text == "set")
      fail(datum.span, "expected a number for `{}`; is the `;` before this `{}` missing?", entity.name, text);
    fail(datum.span, "`{}` takes numbers, but this is `{}`; check the entries before it, or declare it `symbolic`",
         entity.name, text);
  }

  /// Calls `visit(tuple, data, span)` for each entry, where `data` has `width` elements, or one in a table.
  template <typename Visit>
  void read(std::span<const DataRecord> records, std::size_t width, Visit visit) {
    for (const DataRecord& record : records) {
      if (record.kind == DataRecord::Kind::slice) {
        set_slice(record);
        if (width == 0 && stars() == 0) {
          visit(fill({}).tuple(), std::span<const Datum>(), record.span);
          slice_.assign(slice_.size(), std::nullopt);
        }
      } else if (record.kind == DataRecord::Kind::values) {
        read_list(record.values, width, visit);
      } else {
        transposed_ = transposed_ || record.kind == DataRecord::Kind::transposed_table;
        read_table(record, visit);
      }
    }
  }

 private:
  [[nodiscard]] std::size_t stars() const {
    return static_cast<std::size_t>(std::count(slice_.begin(), slice_.end(), std::nullopt));
  }

  void set_slice(const DataRecord& record) {
    if (record.values.size() != slice_.size())
      fail(record.span, "`{}` needs {} here, not {}", name_, counted(slice_.size(), "component"), record.values.size());
    for (std::size_t k = 0; k < slice_.size(); ++k) {
      slice_[k] = record.values[k].kind == Datum::Kind::star ? std::nullopt : std::optional(value(record.values[k]));
    }
    transposed_ = false;
  }

  [[nodiscard]] TupleBuffer fill(std::span<const Datum> free) const {
    TupleBuffer tuple;
    std::size_t next = 0;
    for (const auto& component : slice_) tuple.push_back(component ? *component : value(free[next++]));
    return tuple;
  }

  template <typename Visit>
  void read_list(std::span<const Datum> data, std::size_t width, Visit visit) {
    const std::size_t keys = stars();
    for (; !data.empty(); data = data.subspan(keys + width)) {
      Watch::step(keys + width);
      if (data.size() < keys + width) {
        fail({data.front().span.begin, data.back().span.end}, "each entry of `{}` has {}, but the last one has only {}",
             name_, counted(keys + width, "item"), data.size());
      }
      visit(fill(data.first(keys)).tuple(), data.subspan(keys, width),
            Span{data[0].span.begin, data[keys + width - 1].span.end});
    }
  }

  template <typename Visit>
  void read_table(const DataRecord& record, Visit visit) {
    // As in AMPL, a row has as many labels as the columns leave open.
    const std::size_t keys = stars();
    if (keys < 2) fail(record.span, "a table gives two subscripts, but `{}` has {} open here", name_, keys);
    const std::size_t width = keys - 1 + record.header.size();
    std::vector<Datum> labels;
    for (std::span<const Datum> row = record.values; !row.empty(); row = row.subspan(width)) {
      Watch::step(width);
      if (row.size() < width) {
        fail({row.front().span.begin, row.back().span.end},
             "each row of this table has {} with its label, but the last one has only {}", counted(width, "item"),
             row.size());
      }
      for (std::size_t column = 0; column < record.header.size(); ++column) {
        labels.assign(row.begin(), row.begin() + static_cast<std::ptrdiff_t>(keys) - 1);
        labels.insert(transposed_ ? labels.begin() : labels.end(), record.header[column]);
        visit(fill(labels).tuple(), row.subspan(keys - 1 + column, 1), row[keys - 1 + column].span);
      }
    }
  }

  Model& model_;
  std::string name_;
  std::vector<std::optional<Value>> slice_;
  bool transposed_ = false;
};

void add_member(Set& set, Tuple tuple, const Model& model, Span span) {
  if (set.contains(tuple)) fail(span, "{} is listed twice", model.symbols->literal(tuple));
  set.append(tuple);
}

void require_no_data(const Model& model, Entity& entity, Tuple subscripts, Span span) {
  if (const auto* earlier = data_set(entity, span).given.find(subscripts); earlier != nullptr && !earlier->replaceable)
    fail_twice(model.symbols->subscripted(entity.name, subscripts), span, earlier->span);
}

void load_set(Model& model, const Data& data, Span statement) {
  const syntax::Name& name = data.name.value();
  Entity& entity = Resolver(model).entity(name);
  auto members = std::make_shared<Set>(data_set(entity, name.span).dimension);
  RecordReader reader(model, entity.name, members->dimension());
  std::span<const DataRecord> records = data.records;
  TupleBuffer subscripts;
  if (entity.dimension() > 0) {
    if (records.empty() || records[0].kind != DataRecord::Kind::slice ||
        records[0].values.size() != entity.dimension()) {
      fail(name.span, "`{0}` takes {1}, as in `set {0}[...] := ...;`", entity.name,
           counted(entity.dimension(), "subscript"));
    }
    for (const Datum& datum : records[0].values) subscripts.push_back(reader.value(datum));
    records = records.subspan(1);
  }
  require_no_data(model, entity, subscripts.tuple(), name.span);
  reader.read(records, 0, [&](Tuple tuple, std::span<const Datum> mark, Span span) {
    const std::string_view sign = mark.empty() ? "+" : model.sources.text(mark[0].span);
    if (sign != "+" && sign != "-") fail(span, "a table of a set has `+` for a member and `-` for none");
    if (sign == "+") add_member(*members, tuple, model, span);
  });
  store_set(model, entity, subscripts.tuple(), members, {name.span.begin, statement.end});
}

/// The set that a table of several parameters defines, if there is one to load.
Entity* key_set_of(Model& model, const Data& data) {
  if (data.columns.empty() || !data.name) return nullptr;
  Entity& entity = Resolver(model).entity(*data.name);
  if (entity.dimension() > 0) fail(data.name->span, "the keys of a table need a set without subscripts");
  require_no_data(model, entity, {}, data.name->span);
  return &entity;
}

void load_parameters(Model& model, const Data& data) {
  const bool tabbing = !data.columns.empty();
  const std::vector<syntax::Name> names = tabbing ? data.columns : std::vector{data.name.value()};
  Entity* key_set = key_set_of(model, data);
  std::optional<std::size_t> dimension;
  if (key_set != nullptr) dimension = key_set->as<SetEntity>()->dimension;
  std::vector<std::pair<std::size_t, PendingValues>> columns;
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (names[k].text.empty()) continue;
    Entity& entity = Resolver(model).entity(names[k]);
    columns.emplace_back(k, PendingValues(model, entity, names[k].span));
    if (dimension && entity.dimension() != *dimension)
      fail(names[k].span, "`{}` takes {}, but the keys of this table have {}", entity.name,
           counted(entity.dimension(), "subscript"), *dimension);
    dimension = entity.dimension();
  }
  if (!dimension) return;
  RecordReader reader(model, tabbing ? "param:" : names[0].text, *dimension);
  auto keys = std::make_shared<Set>(*dimension);
  reader.read(data.records, names.size(), [&](Tuple tuple, std::span<const Datum> values, Span span) {
    if (values.size() != names.size()) fail(span, "a table of several parameters cannot have a second header");
    if (key_set != nullptr) add_member(*keys, tuple, model, span);
    for (auto& [k, column] : columns) {
      if (values[k].kind != Datum::Kind::dot)
        column.add(tuple, reader.amount(values[k], column.entity()), tabbing ? values[k].span : span);
    }
  });
  for (auto& [k, column] : columns) {
    if (data.default_value)
      column.set_default(reader.amount(*data.default_value, column.entity()), data.default_value->span);
  }
  if (key_set != nullptr) store_set(model, *key_set, {}, keys, data.name->span);
  for (auto& [k, column] : columns) column.commit();
}

}  // namespace

PendingValues::PendingValues(Model& model, Entity& entity, Span span)
    : model_(model), entity_(entity), target_(value_store(entity, span)) {}

void PendingValues::add(Tuple subscripts, Value value, Span span, bool replace) {
  Given<Value>& entry = values_[subscripts];
  const Given<Value>* earlier = entry.span.known() ? &entry : replace ? nullptr : target_.find(subscripts);
  if (earlier != nullptr && !earlier->replaceable)
    fail_twice(model_.symbols->subscripted(entity_.name, subscripts), span, earlier->span);
  entry = {value, span};
}

void PendingValues::set_default(Value value, Span span) {
  const auto* parameter = entity_.as<Parameter>();
  if (parameter == nullptr) fail(span, "the default start of a variable belongs in its declaration");
  if (parameter->fallback)
    fail_twice(fmt::format("the default of `{}`", entity_.name), span, parameter->fallback->span);
  default_ = {value, span};
}

void PendingValues::commit() {
  if (target_.size() == 0) {
    target_ = std::move(values_);
  } else {
    for (std::size_t k = 0; k < values_.size(); ++k) target_[values_.key(k)] = values_.item(k);
  }
  if (auto* parameter = entity_.as<Parameter>()) {
    if (default_) parameter->given_default = default_;
    parameter->checked = false;
    model_.data_changed(entity_);
  } else {
    model_.values_changed();
  }
}

SetEntity& data_set(Entity& entity, Span span) {
  auto* set = entity.as<SetEntity>();
  if (set == nullptr) fail(span, "`{}` is {}, not a set", entity.name, entity.noun());
  if (set->definition) fail_computed(entity, span);
  return *set;
}

void store_set(Model& model, Entity& entity, Tuple subscripts, SetHandle members, Span span) {
  SetEntity& set = data_set(entity, span);
  set.given[subscripts] = {std::move(members), span};
  set.checked = false;
  model.data_changed(entity);
}

bool load_declared_data(Model& model, Data& data, Span statement) {
  const auto is_ready = [&](const syntax::Name& name) { return model.find(name.text) != nullptr; };
  const auto is_waiting = [&](const syntax::Name& name) { return !name.text.empty() && !is_ready(name); };
  const bool name_waits = data.name && is_waiting(*data.name);
  if (!name_waits && std::none_of(data.columns.begin(), data.columns.end(), is_waiting)) {
    load_data(model, data, statement);
    return true;
  }
  if (data.columns.empty()) return false;
  // A table can define a set that is needed now, beside parameters that are declared later. A column without a name
  // is passed over.
  std::optional<syntax::Name> later_set = name_waits ? std::exchange(data.name, std::nullopt) : std::nullopt;
  std::vector<syntax::Name> later_columns = data.columns;
  for (std::size_t k = 0; k < later_columns.size(); ++k)
    (is_ready(later_columns[k]) ? later_columns : data.columns)[k].text.clear();
  load_data(model, data, statement);
  data.name = std::move(later_set);
  data.columns = std::move(later_columns);
  return false;
}

void load_data(Model& model, const Data& data, Span statement) {
  if (data.is_set) {
    load_set(model, data, statement);
  } else {
    load_parameters(model, data);
  }
}

}  // namespace conifer
