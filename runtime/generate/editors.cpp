// Syntax colouring, from the tables of keywords, atoms and built-in functions.

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <set>

#include "dcp/atoms/atom.hpp"
#include "frontend/evaluate/builtins.hpp"
#include "grammar/keywords.hpp"
#include "runtime/generate/generators.hpp"

namespace conifer {
namespace {

using Words = std::set<std::string_view>;

struct WordClass {
  std::string_view vim_group;
  std::string_view textmate_scope;
  Words words;
};

/// Without `s.t.`, which is no word to an editor.
std::vector<WordClass> word_classes() {
  const auto words_of = [](const auto& list) { return Words(std::begin(list), std::end(list)); };
  Words statements = words_of(keywords::statements);
  statements.erase("s.t.");
  Words functions = words_of(keywords::functions);
  Words constants;
  for (const Atom* atom : atoms()) {
    if (atom->function.shape != Function::Shape::internal) functions.insert(atom->function.name);
  }
  for (const Builtin& builtin : builtins())
    (builtin.kind >= Builtin::Kind::constant ? constants : functions).insert(builtin.name);
  Words others = words_of(keywords::others);
  std::erase_if(others, [&](std::string_view word) { return functions.contains(word); });
  return {{"Statement", "keyword.control", statements},
          {"Operator", "keyword.operator.word", words_of(keywords::reserved)},
          {"Type", "storage.modifier", others},
          {"Function", "support.function", functions},
          {"Constant", "constant.language", constants}};
}

constexpr std::string_view generated_notice = "Written by conifer_generate, from runtime/generate/editors.cpp.";

}  // namespace

std::string textmate_grammar() {
  using Json = nlohmann::ordered_json;
  const auto scope = [](std::string_view name) { return fmt::format("{}.conifer", name); };
  const auto match = [&](std::string_view name, const std::string& pattern) {
    return Json{{"name", scope(name)}, {"match", pattern}};
  };
  const auto region = [&](std::string_view name, const char* begin, const char* end) {
    return Json{{"name", scope(name)}, {"begin", begin}, {"end", end}};
  };
  Json patterns{match("comment.line.number-sign", "#.*$"),
                region("comment.block", R"(/\*)", R"(\*/)"),
                region("string.quoted.double", "\"", "\""),
                region("string.quoted.single", "'", "'"),
                match("keyword.control", R"(\bs\.t\.)"),
                match("constant.numeric", R"((?<!\w)(\d+(\.(?!\.)\d*)?|(?<!\.)\.\d+)([eE][-+]?\d+)?)")};
  for (const WordClass& each : word_classes())
    patterns.push_back(match(each.textmate_scope, fmt::format(R"(\b({})\b)", fmt::join(each.words, "|"))));
  return Json{{"comment", generated_notice},
              {"name", "Conifer"},
              {"scopeName", "source.conifer"},
              {"fileTypes", {"mod", "dat", "run"}},
              {"patterns", patterns}}
             .dump(2) +
         "\n";
}

std::string vim_syntax() {
  std::string text = fmt::format("\" {}\n", generated_notice) + R"(if exists('b:current_syntax')
  finish
endif
let b:current_syntax = 'conifer'

syntax match coniferComment /#.*/
syntax region coniferComment start=+/\*+ end=+\*/+
syntax region coniferString start=/"/ end=/"/
syntax region coniferString start=/'/ end=/'/
syntax match coniferNumber /\v(<\d+(\.\.@!\d*)?|[[:alnum:]_.]@<!\.\d+)([eE][-+]?\d+)?/
syntax match coniferStatement /\<s\.t\./
)";
  // `syntax keyword` would take some of the words, such as `display`, for its own options.
  for (const WordClass& each : word_classes())
    text += fmt::format("syntax match conifer{} /\\v<({})>/\n", each.vim_group, fmt::join(each.words, "|"));
  text += "\n";
  for (const std::string_view group : {"Comment", "String", "Number"})
    text += fmt::format("highlight default link conifer{0} {0}\n", group);
  for (const WordClass& each : word_classes())
    text += fmt::format("highlight default link conifer{0} {0}\n", each.vim_group);
  return text;
}

}  // namespace conifer
