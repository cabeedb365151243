#pragma once

#include <variant>
#include <vector>

#include "frontend/data/assignment.hpp"
#include "frontend/model/problem.hpp"
#include "runtime/output/display.hpp"

namespace conifer {

/// A statement other than a declaration, with its expressions resolved. A loop is resolved once, with all inside it.
struct Command {
  using Block = std::vector<Command>;

  struct Output {
    syntax::Output::Kind kind = syntax::Output::Kind::display;
    std::optional<Indexing> domain;
    bool has_colon = false;
    std::vector<DisplayItem> items;
    std::vector<Formula> values;  ///< In place of the items, for `print`, `printf` and `read`.
    std::optional<Formula> file;
    bool append = false;
  };
  struct Check {
    std::optional<Indexing> domain;
    Formula condition;
  };
  struct For {
    std::string label;
    Indexing domain;
    Block body;
  };
  struct Repeat {
    std::string label;
    std::optional<Formula> before;
    Block body;
    std::optional<Formula> after;
  };
  struct If {
    Formula condition;
    Block then;
    Block otherwise;
  };
  struct Directive {
    syntax::Directive::Kind kind = syntax::Directive::Kind::solve;
    std::vector<syntax::Name> names;
    std::optional<Formula> argument;
    std::optional<NamedPart> subject = {};
    std::optional<Formula> file = {};
    bool append = false;
  };
  struct Option {
    struct Setting {
      syntax::Name name;
      std::optional<Formula> value;
      std::optional<NamedPart> environment;
    };
    std::vector<Setting> settings;
  };

  std::variant<Directive, Output, Check, Assignment, Option, For, Repeat, If> form;
  Span span;
  std::size_t frame_size = 0;  ///< Of an outermost command.
  std::vector<Entity*> uses = {};
};

Command resolve_command(Model& model, const syntax::Statement& statement);

}  // namespace conifer
