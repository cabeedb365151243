#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "frontend/model/function.hpp"
#include "frontend/tables/grid/grid.hpp"
#include "grammar/syntax.hpp"

namespace conifer {

/// The files of a command line, parsed.
struct Script {
  syntax::Block statements;
  /// MathProg reads all data before it runs anything. So `.dat` files, and a data section that ends its file, do not
  /// wait for their turn: each of their statements is loaded as soon as its names are declared.
  syntax::Block data;
  std::vector<TableSource> sheets;  ///< Of the workbooks, CSV files and databases, which are matched by their names.
};

/// Throws the syntax errors of all files at once.
Script read_script(Sources& sources, std::span<const std::string> paths);

/// These add the text of a model, and of a data file, to a script.
void append_model(Script& script, const SourceFile& file);
void append_data(Script& script, const SourceFile& file);

/// Adds a file of any kind, by its ending.
void append_file(Script& script, Sources& sources, const std::string& path);

/// Resolves a script without running it, so that a misspelt name after a long solve is found before the solve, and one
/// run reports them all. It follows included files as far as their names are known. `look` sees what was declared, even
/// if there are errors.
void check_names(Sources& sources, Functions functions, const syntax::Block& statements,
                 const std::function<void(const Model&)>& look = {});

}  // namespace conifer
