#include "frontend/tables/matching.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include <array>
#include <climits>
#include "frontend/data/data_loader.hpp"
#include "frontend/evaluate/sets.hpp"
#include "frontend/tables/csv_numbers.hpp"
#include "frontend/tables/keys.hpp"
#include "frontend/tables/reading.hpp"
#include "frontend/tables/spellings.hpp"

namespace conifer {
namespace {

using Places = std::vector<std::size_t>;

/// Whether a heading is a set's name, in the singular or the plural.
bool names_set(const std::string& heading, const std::string& set) {
  const auto stem = [](const std::string& text) {
    std::string key = header_key(text);
    if (key.size() > 2 && key.ends_with('s')) key.pop_back();
    if (key.size() > 2 && key.ends_with("ie")) key.replace(key.size() - 2, 2, "y");
    if (key.size() > 2 && key.ends_with('e')) key.pop_back();
    return key;
  };
  return !heading.empty() && !set.empty() && stem(heading) == stem(set);
}

template <typename Kind>
bool awaits_data(const Entity& entity) {
  const Kind* kind = entity.as<Kind>();
  return kind != nullptr && !kind->definition && kind->given.size() == 0 && !kind->given_default;
}

/// A named set that some consecutive subscripts run over.
struct SetUse {
  Entity* set;
  std::size_t first;
};

/// Also those that a set of tuples lies `within`.
void add_uses(const Formula& formula, std::size_t first, std::vector<SetUse>& uses) {
  if (formula.code == Formula::Code::set && formula.operands.empty()) {
    uses.push_back({formula.entity, first});
    for (const Formula& superset : formula.entity->as<SetEntity>()->supersets) add_uses(superset, first, uses);
  } else if (formula.code == Formula::Code::set_operation && formula.op == syntax::Op::cross) {
    add_uses(formula.operands[0], first, uses);
    add_uses(formula.operands[1], first + formula.operands[0].dimension, uses);
  } else if (formula.code == Formula::Code::indexed) {
    for (const Indexing::Entry& entry : formula.indexing->entries) {
      if (entry.fixed.empty()) add_uses(entry.set, first + entry.first_slot - formula.indexing->first_slot, uses);
    }
  }
}

std::size_t width_of(const Entity& set) { return set.as<SetEntity>()->dimension; }

/// What the subscripts of a parameter, or the components of a set, run over.
struct KeySignature {
  explicit KeySignature(Entity& entity)
      : names(entity.as<SetEntity>() != nullptr ? width_of(entity) : entity.dimension()) {
    if (const auto* set = entity.as<SetEntity>()) {
      uses.push_back({&entity, 0});
      for (const Formula& superset : set->supersets) add_uses(superset, 0, uses);
    }
    for (const Indexing::Entry& entry :
         entity.domain ? std::span(entity.domain->entries) : std::span<Indexing::Entry>()) {
      if (entry.fixed.empty()) add_uses(entry.set, entry.first_slot, uses);
    }
    for (std::size_t k = 0; k < entity.dimension(); ++k) names[k].push_back(entity.domain->names[k]);
    for (const auto& [set, first] : uses) {
      if (width_of(*set) == 1) names[first].push_back(set->name);
    }
  }

  /// For each key, the first of some columns that has one of its names. No column serves twice.
  [[nodiscard]] std::vector<std::optional<std::size_t>> named_among(Places columns, const CsvHeader& header) const {
    std::vector<std::optional<std::size_t>> found(names.size());
    for (std::size_t k = 0; k < names.size(); ++k) {
      const auto column = std::ranges::find_if(columns, [&](std::size_t position) {
        return std::ranges::any_of(
            names[k], [&](const std::string& name) { return names_set(header.cells[position].text, name); });
      });
      if (column == columns.end()) continue;
      found[k] = *column;
      columns.erase(column);
    }
    return found;
  }

  std::vector<std::vector<std::string>> names;
  std::vector<SetUse> uses;
};

class Matcher {
 public:
  Matcher(Evaluator& evaluator, std::set<std::string>& tried) : evaluator_(evaluator), model_(evaluator.model()) {
    for (const auto& entity : model_.entities()) {
      const bool is_open =
          (awaits_data<SetEntity>(*entity) && entity->dimension() == 0) || awaits_data<Parameter>(*entity);
      if (is_open && tried.insert(entity->name).second) open_.push_back(entity.get());
      if (entity->as<Parameter>() != nullptr || entity->as<SetEntity>() != nullptr) names_.push_back(entity->name);
    }
  }

  std::vector<std::string> run(std::span<const TableSource> sheets) {
    if (open_.empty()) return {};
    std::vector<Page> pages;
    for (const TableSource& source : sheets) {
      Page page{&source, {}, {}};
      const bool has_rows = ErrorList().attempt([&] { page.header = find_header(source, names_); });
      if (!has_rows) continue;
      page.filled = filled_columns(source, page.header);
      pages.push_back(std::move(page));
    }
    // Single values go first, since sets may depend on them, and then the sets that say how to read keys.
    for (const auto step : {&Matcher::match_single_values, &Matcher::match_own_set, &Matcher::match_columns,
                            &Matcher::match_own_parameter, &Matcher::match_set_columns}) {
      for (const Page& page : pages) (this->*step)(page);
    }
    for (Entity* entity : std::vector(open_)) fill_from_keys(*entity);
    return std::move(lines_);
  }

 private:
  struct Page {
    const TableSource* source;
    CsvHeader header;
    Places filled;
  };

  /// The keys that were read for a set. Those of tables that have no other key say most.
  struct Sighting {
    std::shared_ptr<Set> members;
    bool is_alone = false;
    std::string place;
    Span span;
  };

  static std::string page_name(const Page& page) {
    return page.source->file->is_sheet && page.source->name == page.source->file->part ? "sheet " + page.source->name
                                                                                       : page.source->name;
  }

  void note_match(const std::vector<Entity*>& entities, const std::string& how) {
    std::vector<std::string> names;
    for (Entity* entity : entities) {
      names.push_back(entity->name);
      std::erase(open_, entity);
    }
    lines_.push_back(fmt::format("{} from {}", fmt::join(names, ", "), how));
  }

  template <typename Kind>
  Entity* open_named(const std::string& text, bool has_subscripts) {
    const auto found = std::ranges::find_if(open_, [&](const Entity* entity) {
      return entity->as<Kind>() != nullptr && (entity->dimension() > 0) == has_subscripts &&
             (std::is_same_v<Kind, SetEntity> ? names_set(text, entity->name)
                                              : !matching_columns({{text, {}}}, entity->name).empty());
    });
    const auto exact = std::ranges::find(open_, text, &Entity::name);
    if (exact != open_.end() && (*exact)->as<Kind>() != nullptr && ((*exact)->dimension() > 0) == has_subscripts)
      return *exact;
    return found == open_.end() ? nullptr : *found;
  }

  [[nodiscard]] bool is_parameter_name(const std::string& text) const {
    return std::ranges::any_of(model_.entities(), [&](const auto& entity) {
      return entity->template as<Parameter>() != nullptr && !matching_columns({{text, {}}}, entity->name).empty();
    });
  }

  void store_single(Entity& entity, const CsvCell& cell, const Page& page) {
    const CsvNumbers numbers({*page.source, page.header.separator, {cell}, INT_MAX, {{cell}}}, {true});
    require_value(cell);
    const std::optional<double> number =
        entity.as<Parameter>()->symbolic ? numbers.plain_number(cell) : numbers.number(cell);
    PendingValues value(model_, entity, cell.span);
    value.add({}, number ? Value(*number) : model_.symbols->intern(cell.text), cell.span, true);
    value.commit();
    const Location place = model_.sources.locate(cell.span);
    note_match({&entity}, place.cell.empty() ? fmt::format("{}, line {}", place.file, place.line) : place.cell);
  }

  /// A list of names and values, a table with one row, or a range of one cell.
  void match_single_values(const Page& page) {
    constexpr std::size_t searched_rows = 200;
    if (std::ranges::none_of(
            open_, [](const Entity* entity) { return entity->as<Parameter>() != nullptr && entity->dimension() == 0; }))
      return;
    std::vector<std::vector<CsvCell>> rows;
    scan_records(*page.source, page.header.separator, [&](const CsvRecord& record) {
      rows.push_back(record.cells);
      return rows.size() < searched_rows;
    });
    if (Entity* entity = open_named<Parameter>(page.source->name, false);
        entity != nullptr && rows.size() == 1 && rows[0].size() == 1)
      store_single(*entity, rows[0][0], page);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      for (std::size_t k = 0; k < rows[i].size(); ++k) {
        Entity* entity = rows[i][k].kind == CellKind::number ? nullptr : open_named<Parameter>(rows[i][k].text, false);
        if (entity == nullptr) continue;
        const auto is_value = [&](std::size_t row, std::size_t column) {
          if (row >= rows.size() || column >= rows[row].size() || rows[row][column].text.empty() ||
              is_parameter_name(rows[row][column].text))
            return false;
          return entity->as<Parameter>()->symbolic || rows[row][column].kind >= CellKind::error ||
                 rows[row][column].kind == CellKind::number ||
                 rows[row][column].text.find_first_of("0123456789") != std::string::npos;
        };
        const bool is_last_below = i + 2 >= rows.size() || !is_value(i + 2, k);
        if (is_value(i, k + 1)) {
          store_single(*entity, rows[i][k + 1], page);
        } else if (is_value(i + 1, k) && is_last_below) {
          store_single(*entity, rows[i + 1][k], page);
        }
      }
    }
  }

  /// The columns without a heading, such as the row numbers that pandas writes, come last.
  [[nodiscard]] std::optional<Places> key_columns(const KeySignature& signature, const Page& page,
                                                  const Places& taken) const {
    Places free = page.filled;
    std::erase_if(free, [&](std::size_t k) {
      return std::ranges::count(taken, k) > 0 || is_parameter_name(page.header.cells[k].text);
    });
    const std::vector<std::optional<std::size_t>> named = signature.named_among(free, page.header);
    std::erase_if(free, [&](std::size_t k) { return std::ranges::count(named, k) > 0; });
    std::stable_partition(free.begin(), free.end(), [&](std::size_t k) { return !page.header.cells[k].text.empty(); });
    const auto unnamed = static_cast<std::size_t>(std::ranges::count(named, std::optional<std::size_t>()));
    if (free.size() < unnamed) return std::nullopt;
    free.resize(unnamed);
    std::ranges::sort(free);
    Places keys;
    auto next = free.begin();
    for (const std::optional<std::size_t>& position : named) keys.push_back(position ? *position : *next++);
    return keys;
  }

  void read(const Page& page, ReadingPlan plan, const std::vector<Entity*>& entities) {
    plan.wants_keys = true;
    plan.span = entities[0]->span;
    const SetHandle keys = read_rows(evaluator_, *page.source, plan);
    std::vector<std::string> headings;
    for (const std::size_t k : plan.keys)
      headings.push_back(plan.header.cells[k].text.empty() ? "column " + std::to_string(k + 1)
                                                           : "`" + plan.header.cells[k].text + "`");
    if (plan.across) headings.insert(headings.begin() + static_cast<std::ptrdiff_t>(*plan.across), "the headings");
    for (Entity* entity : entities) {
      for (const SetUse& use : KeySignature(*entity).uses) note_sighting(use, *keys, page);
    }
    if (entities[0]->as<SetEntity>() != nullptr)
      store_set(model_, *entities[0], {}, keys, plan.header.cells[plan.keys[0]].span);
    note_match(entities, fmt::format("{}, by {}", page_name(page), fmt::join(headings, " and ")));
  }

  void note_sighting(const SetUse& use, const Set& keys, const Page& page) {
    const std::size_t width = width_of(*use.set);
    const bool is_alone = width == keys.dimension();
    Sighting& seen = sightings_[use.set];
    if (!seen.members || (is_alone && !seen.is_alone))
      seen = {std::make_shared<Set>(width), is_alone, page_name(page), page.header.cells[0].span};
    for (std::size_t k = 0; seen.is_alone == is_alone && k < keys.size(); ++k)
      seen.members->insert(keys[k].subspan(use.first, width));
  }

  void match_own_set(const Page& page) {
    Entity* set = open_named<SetEntity>(page.source->name, false);
    const std::optional<Places> keys = set != nullptr ? key_columns(KeySignature(*set), page, {}) : std::nullopt;
    if (!keys) return;
    ReadingPlan plan{page.header, *keys, {}};
    // A bare list has no heading above its first member.
    const bool is_bare = page.header.matches == 0 && page.filled.size() == 1 &&
                         !names_set(page.header.cells[(*keys)[0]].text, set->name) &&
                         header_key(page.header.cells[(*keys)[0]].text) != "name";
    if (is_bare) --plan.header.row;
    read(page, std::move(plan), {set});
  }

  void match_columns(const Page& page) {
    std::map<Places, std::pair<ReadingPlan, std::vector<Entity*>>> by_keys;
    for (std::size_t k = 0; k < page.header.cells.size(); ++k) {
      Entity* entity = open_named<Parameter>(page.header.cells[k].text, true);
      if (entity == nullptr || matching_columns(page.header.cells, entity->name)[0] != k) continue;
      // The name in the corner is the title of a matrix.
      if (entity->dimension() > 1 && !page.filled.empty() && k == page.filled[0]) return read_wide(page, *entity);
      const std::optional<Places> keys = key_columns(KeySignature(*entity), page, {});
      if (!keys) continue;
      auto& [plan, entities] =
          by_keys.try_emplace(*keys, ReadingPlan{page.header, *keys, {}}, std::vector<Entity*>()).first->second;
      plan.columns.push_back(
          {entity, columns_of(page.header, std::array{syntax::Name{entity->name, entity->span}})[0], entity->span});
      entities.push_back(entity);
    }
    for (auto& [keys, group] : by_keys) read(page, std::move(group.first), group.second);
  }

  void read_wide(const Page& page, Entity& entity) {
    std::vector<std::optional<std::size_t>> down = KeySignature(entity).named_among(page.filled, page.header);
    const auto unnamed = std::find(down.rbegin(), down.rend(), std::nullopt);
    const auto across = unnamed == down.rend() ? down.end() - 1 : unnamed.base() - 1;
    const auto place = static_cast<std::size_t>(across - down.begin());
    down.erase(across);
    read(page, plan_two_dimensions(*page.source, page.header, std::move(down), place, &entity, entity.span), {&entity});
  }

  /// With one column more than keys, a sheet could be a list or a matrix. It is a list if its last key is text, or has
  /// a name, or if its last heading says so.
  static bool is_list(const Page& page, const KeySignature& signature) {
    const std::vector<CsvCell>& headings = page.header.cells;
    const std::size_t keys = signature.names.size();
    if (keys == 1 ||
        std::ranges::count(signature.named_among(page.filled, page.header), std::optional<std::size_t>()) == 0)
      return true;
    if (header_key(headings[page.filled.back()].text) == "value") return true;
    if (page.filled.size() != keys + 1 || headings[page.filled[0]].text.empty()) return false;
    const CsvTable table = read_columns(*page.source, page.header, std::array{page.filled[keys - 1]});
    return std::ranges::any_of(table.rows, [](const auto& row) {
      return row[0].kind == CellKind::date ||
             (row[0].kind != CellKind::number &&
              bare_amount(row[0].text).digits.find_first_not_of("0123456789.,-+eE' ") != std::string::npos);
    });
  }

  void match_own_parameter(const Page& page) {
    Entity* entity = open_named<Parameter>(page.source->name, true);
    if (entity == nullptr || page.filled.size() < 2) return;
    const KeySignature signature(*entity);
    if (!is_list(page, signature)) return read_wide(page, *entity);
    if (const std::optional<Places> keys = key_columns(signature, page, {page.filled.back()}))
      read(page, {page.header, *keys, {{entity, page.filled.back(), entity->span}}}, {entity});
  }

  /// A set that no parameter has shown may still have a column.
  void match_set_columns(const Page& page) {
    for (const std::size_t k : page.filled) {
      Entity* set = open_named<SetEntity>(page.header.cells[k].text, false);
      if (set != nullptr && width_of(*set) == 1 && !sightings_.contains(set)) read(page, {page.header, {k}, {}}, {set});
    }
  }

  void fill_from_keys(Entity& entity) {
    const auto seen = sightings_.find(&entity);
    if (seen == sightings_.end() || entity.as<SetEntity>()->fallback) return;
    store_set(model_, entity, {}, seen->second.members, seen->second.span);
    note_match({&entity}, "the keys of " + seen->second.place);
  }

  Evaluator& evaluator_;
  Model& model_;
  std::vector<Entity*> open_;
  std::vector<std::string> names_;
  std::map<Entity*, Sighting> sightings_;
  std::vector<std::string> lines_;
};

}  // namespace

std::vector<std::string> match_sheets(Evaluator& evaluator, std::span<const TableSource> sheets,
                                      std::set<std::string>& tried) {
  return Matcher(evaluator, tried).run(sheets);
}

}  // namespace conifer
