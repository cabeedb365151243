#include "conifer/document.hpp"

#include <algorithm>
#include <cctype>

#include "conifer/interactive.hpp"
#include "dcp/atoms/atom.hpp"
#include "dcp/explanation.hpp"
#include "grammar/parser.hpp"
#include "runtime/session/session.hpp"
#include "runtime/session/vocabulary.hpp"
#include "runtime/solving/limits.hpp"

namespace conifer {
namespace {

constexpr double seconds_for_a_document = 1;

bool is_word_byte(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_' || (c & 0x80) != 0; }

bool covers(api::Document::Range range, std::size_t offset) { return range.begin <= offset && offset < range.end; }

}  // namespace

struct api::Document::State {
  struct Declared {
    Span name;
    Span statement;
    std::string noun;
  };

  State(const std::string& path, std::string given_text) : text(std::move(given_text)) {
    if (!attempt([&] { file = &sources.add(path, text); })) return;
    if (lower_case(path).ends_with(".dat")) {
      attempt([&] { parse(*file, Mode::data); });
      return;
    }
    Script script;
    if (!attempt([&] { append_model(script, *file); })) {
      learn_names_around_errors(path);
      return;
    }
    const auto learn = [this](const conifer::Model& model) { learn_names(model); };
    if (attempt([&] { check_names(sources, atom_functions(), script.statements, learn); }))
      judge(std::move(script), path);
  }

  /// Returns whether the step had no errors.
  bool attempt(const std::function<void()>& step) {
    try {
      step();
      return true;
    } catch (const InputError& error) {
      for (const conifer::Diagnostic& diagnostic : error.diagnostics()) note(diagnostic, false);
      return false;
    }
  }

  void note(const conifer::Diagnostic& diagnostic, bool is_warning) {
    const std::optional<Range> own = range_of(diagnostic.span);
    std::string message = diagnostic.message;
    if (!own && diagnostic.span.known()) {
      const Location place = sources.locate(diagnostic.span);
      message =
          fmt::format("{}:{}: {}", place.file, place.cell.empty() ? std::to_string(place.line) : place.cell, message);
    }
    for (const Note& remark : diagnostic.notes) message += "\nnote: " + remark.message;
    findings.push_back({own.value_or(Range()), std::move(message), is_warning});
  }

  /// Also for the copy that has its faulty statements blanked.
  [[nodiscard]] std::optional<Range> range_of(Span span) const {
    if (!span.known() || file == nullptr || sources.file(span).name != file->name) return std::nullopt;
    const std::size_t base = sources.file(span).base;
    return Range{std::min(span.begin - base, text.size()), std::min(span.end - base, text.size())};
  }

  void learn_names(const conifer::Model& model) {
    for (const auto& entity : model.entities())
      declared[entity->name] = {entity->span, entity->declaration, std::string(entity->noun())};
    names = names_in(model);
    suffixes = suffixes_in(model);
  }

  /// The statement that is being typed is seldom whole, so the names are those of all the others.
  void learn_names_around_errors(const std::string& path) {
    constexpr int most_tries = 10;
    std::string rest = text;
    std::vector<Range> faults;
    for (const Finding& finding : findings) faults.push_back(finding.range);
    for (int tries = 0; tries < most_tries && !rest.empty(); ++tries) {
      for (const Range& fault : faults) {
        const std::size_t before = fault.begin == 0 ? std::string::npos : text.rfind(';', fault.begin - 1);
        const std::size_t begin = before + 1;
        const std::size_t end = std::min(text.find(';', fault.begin), text.size() - 1) + 1;
        for (std::size_t k = begin; k < end; ++k) rest[k] = rest[k] == '\n' ? '\n' : ' ';
      }
      Script script;
      try {
        append_model(script, sources.add(path, rest));
        ErrorList().attempt([&] {
          check_names(sources, atom_functions(), script.statements,
                      [this](const conifer::Model& model) { learn_names(model); });
        });
        return;
      } catch (const InputError& error) {
        faults.clear();
        for (const conifer::Diagnostic& diagnostic : error.diagnostics())
          faults.push_back(range_of(diagnostic.span).value_or(Range()));
      }
    }
  }

  /// Without data, an error of the expansion is no fault of the text.
  void judge(Script script, const std::string& path) {
    for (const char* ending : {".dat", ".xlsx"}) {
      const std::filesystem::path beside = std::filesystem::path(path).replace_extension(ending);
      std::error_code ignored;
      if (script.data.empty() && std::filesystem::is_regular_file(beside, ignored) &&
          !attempt([&] { append_file(script, sources, beside.string()); }))
        return;
    }
    const bool has_data = !script.data.empty() || !script.sheets.empty();
    const auto drop = [](std::string_view /*text*/) {};
    const Console silent{drop, drop, drop};
    Session session(sources, silent);
    const Deadline deadline = Deadline::after(seconds_for_a_document);
    session.begin_run({.deadline = deadline, .translate_only = true});
    const Watch watch(look_at_limits(deadline, infinity, nullptr));
    Instance instance;
    const auto expand = [&] {
      session.open(std::move(script));
      session.run();
      instance = session.instance();
    };
    try {
      if (!(has_data ? attempt(expand) : ErrorList().attempt(expand))) return;
      attempt([&] {
        if (const Formulation formulation = formulate(instance, session.options()); formulation.warning)
          note(*formulation.warning, true);
      });
      ErrorList().attempt([&] { judgements = judge_expressions(instance, session.options()); });
    } catch (const Stopped&) {
      return;  // A large model keeps the checks that need no data.
    }
  }

  [[nodiscard]] Range word_at(std::size_t offset) const {
    Range word{std::min(offset, text.size()), std::min(offset, text.size())};
    while (word.begin > 0 && is_word_byte(text[word.begin - 1])) --word.begin;
    while (word.end < text.size() && is_word_byte(text[word.end])) ++word.end;
    return word;
  }

  [[nodiscard]] std::string text_in(Range range) const { return text.substr(range.begin, range.end - range.begin); }

  [[nodiscard]] const Declared* declared_at(std::size_t offset) const {
    const auto found = declared.find(text_in(word_at(offset)));
    return found != declared.end() ? &found->second : nullptr;
  }

  /// Of the smallest expression around an offset.
  [[nodiscard]] std::optional<Hover> judgement_at(std::size_t offset) const {
    std::optional<Hover> best;
    for (const Judgement& judgement : judgements) {
      const std::optional<Range> range = range_of(judgement.span);
      if (range && covers(*range, offset) && (!best || range->end - range->begin < best->range.end - best->range.begin))
        best = {*range, {}, judgement.text};
    }
    return best;
  }

  std::string text;
  Sources sources;
  const SourceFile* file = nullptr;
  std::vector<Finding> findings;
  std::map<std::string, Declared> declared;
  std::vector<std::string> names;
  std::vector<std::string> suffixes;
  std::vector<Judgement> judgements;
};

namespace api {

Document::Document(const std::string& path, std::string text)
    : state_(std::make_unique<State>(path, std::move(text))) {}
Document::Document(Document&& other) noexcept = default;
Document& Document::operator=(Document&& other) noexcept = default;
Document::~Document() = default;

const std::vector<Document::Finding>& Document::findings() const { return state_->findings; }

std::optional<Document::Hover> Document::hover(std::size_t offset) const {
  std::optional<Hover> judged = state_->judgement_at(offset);
  Hover about{state_->word_at(offset), {}, {}};
  const std::string word = state_->text_in(about.range);
  if (const State::Declared* declared = state_->declared_at(offset)) {
    about.code = state_->sources.text(declared->statement);
  } else if (std::ranges::count(help_topics(), word) > 0) {
    const std::string lines = help(word);
    const std::size_t usage_end = lines.find('\n');
    about.code = lines.substr(2, usage_end - 2);
    about.text = lines.substr(usage_end + 1);
  } else {
    return judged;
  }
  if (judged) about.text += (about.text.empty() ? "" : "\n") + judged->text;
  return about;
}

std::optional<Document::Place> Document::definition(std::size_t offset) const {
  const State::Declared* declared = state_->declared_at(offset);
  if (declared == nullptr) return std::nullopt;
  const Location place = state_->sources.locate(declared->name);
  return Place{place.file, place.line, place.column, place.width};
}

std::vector<Document::Completion> Document::completions(std::size_t offset) const {
  const std::string& text = state_->text;
  const std::size_t begin = state_->word_at(offset).begin;
  const std::string prefix = state_->text_in({begin, std::min(offset, text.size())});
  const bool is_suffix = begin > 1 && text[begin - 1] == '.' && text[begin - 2] != '.';
  std::set<std::string> words(is_suffix ? state_->suffixes.begin() : state_->names.begin(),
                              is_suffix ? state_->suffixes.end() : state_->names.end());
  for (const std::string& topic : is_suffix ? std::vector<std::string>() : help_topics()) words.insert(topic);
  std::vector<Completion> list;
  for (const std::string& word : words) {
    const auto declared = state_->declared.find(word);
    if (word.starts_with(prefix))
      list.push_back({word, is_suffix ? "a suffix" : declared != state_->declared.end() ? declared->second.noun : ""});
  }
  return list;
}

}  // namespace api
}  // namespace conifer
