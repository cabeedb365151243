#include "runtime/actions.hpp"

#include <algorithm>

#include "backend/solve.hpp"
#include "backend/wire/bytes.hpp"
#include "dcp/explanation.hpp"
#include "dcp/formulation.hpp"
#include "runtime/answer_text.hpp"
#include "runtime/checkpoints.hpp"
#include "runtime/construct_text.hpp"
#include "runtime/output_file.hpp"
#include "runtime/problem_files.hpp"
#include "runtime/repl.hpp"
#include "runtime/report.hpp"
#include "runtime/solution_file.hpp"
#include "runtime/why.hpp"

namespace conifer {
namespace {

std::string render(const FileMessage& message, std::string_view label, bool colour) {
  return render(Location{message.file, message.line, message.column, message.width, message.line_text}, label,
                message.message, colour);
}

class Run {
 public:
  Run(const Request& request, const Console& console, const Host& host, Sources& sources)
      : request_(request),
        console_(console),
        interrupt_(host.interrupt),
        ranks_(host.ranks),
        sources_(sources),
        human_(for_people(request, console)),
        start_(request.start.empty() ? StartValues{} : read_start(sources, request.start)),
        checkpoints_({request.checkpoint, request.resume, [this] { return fingerprint(); },
                      [this](const std::string& message) {
                        console_.errors(render({{}, message, {}, Severity::warning}, sources_, console_.colour));
                      }}),
        session_(sources, {human_, request.flags, host.interrupt,
                           request.action == Request::Action::check || request.action == Request::Action::compile,
                           start_, ranks_, &checkpoints_}) {
    if (!request.checkpoint.empty() && host.catch_termination) host.catch_termination();
  }

  bool interact() {
    std::atomic<bool> never{false};
    return run_repl(sources_, session_, request_.files, console_, interrupt_ != nullptr ? *interrupt_ : never);
  }

  void perform() {
    const auto compiled = std::find_if(request_.files.begin(), request_.files.end(), is_problem_file);
    if (compiled != request_.files.end() && request_.files.size() > 1)
      fail({}, "{} is a whole problem, so it cannot be combined with other files", *compiled);
    // An unwritable result is reported before the solve, not after it.
    for (const std::string& path : {request_.json, request_.solution, request_.report}) {
      if (!path.empty() && path != "-") const OutputFile trial(path);
    }
    if (compiled != request_.files.end() && request_.why)
      fail({}, "--why speaks in a model's names, so it needs a .mod file");
    if (compiled != request_.files.end()) {
      on_problem_file(*compiled);
    } else {
      on_model();
    }
    checkpoints_.finish();
  }

 private:
  /// When standard output carries JSON or CBF, text for people goes to standard error.
  static Console for_people(const Request& request, Console console) {
    if (request.json == "-" || request.output == "-" || request.solution == "-" || request.report == "-")
      console.out = console.errors;
    return console;
  }

  [[nodiscard]] int digits() const { return static_cast<int>(session_.options().display_precision); }

  /// Of all that decides what the problem means.
  [[nodiscard]] std::uint64_t fingerprint() const {
    if (request_.checkpoint.empty() && request_.resume.empty()) return 0;
    Fingerprint print;
    if (is_problem_file(request_.files.front())) {
      print.add(read_bytes(request_.files.front(), {}, true));
      return print.value();
    }
    for (const SourceFile& file : sources_.files()) {
      if (file.text.find("gmtime") != std::string::npos) return 0;
      if (file.name != request_.start) print.add(file.text);
    }
    print.add(to_bytes(session_.options().seed, session_.options().strict_margin));
    return print.value();
  }

  void on_problem_file(const std::string& path) {
    ProblemFile file = read_problem_file(path);
    for (const FileMessage& warning : file.warnings) console_.errors(render(warning, "warning", console_.colour));
    if (request_.action != Request::Action::solve) {
      Labels labels;
      if (!file.variable_names.empty()) labels.variable = [&](int j) { return file.variable_names[j]; };
      return translate(file.problem, labels);
    }
    const Answer answer =
        solve_file(std::move(file), {session_.options(), human_, interrupt_, start_, ranks_, &checkpoints_});
    human_.out(status_line(answer, digits()));
    conclude(answer, false);
  }

  void on_model() {
    session_.run(read_script(sources_, request_.files));
    if (request_.action == Request::Action::solve) {
      if (const auto& answer = session_.answer()) return conclude(*answer, session_.reported());
      if (!request_.json.empty()) fail({}, "the script quit before any solve, so there is no result for --json");
      return;
    }
    const Instance instance = session_.instance();
    const Options options = session_.options();
    if (request_.explain) console_.out(explain(instance, options));
    const bool compiles = request_.action == Request::Action::compile;
    const Formulation formulation = formulate(instance, compiles ? options.for_a_file() : DiscreteSettings(options));
    translate(formulation.problem, labels_of(instance));
    if (!compiles) console_.out(construct_listing(formulation.constructs, sources_));
  }

  void translate(const ConicProblem& problem, const Labels& labels) const {
    if (request_.action == Request::Action::compile)
      return write_problem_file(problem, labels, request_.output, console_.out);
    console_.out(fmt::format("The model is convex: {}.\n", summary(problem)));
    Settings brief = session_.options();
    brief.time_limit = std::min(brief.time_limit, 10.0);
    if (const std::string account = describe_strengthening(problem, brief); !account.empty())
      console_.out(account + ".\n");
  }

  void conclude(const Answer& answer, bool reported) const {
    const SolveContext context{session_.options(), human_, interrupt_};
    if (!reported && request_.json != "-") human_.out(variable_listing(answer, digits()));
    save(request_.json, [&](const TextSink& sink) { write_json(answer, sink); });
    save(request_.solution, [&](const TextSink& sink) { write_solution_csv(answer, sink); });
    save(request_.report,
         [&](const TextSink& sink) { sink(report_page(answer, request_.files.front(), sources_, context)); });
    if (request_.why) human_.out(why(answer, sources_, context));
  }

  void save(const std::string& path, const std::function<void(const TextSink&)>& write) const {
    if (path.empty()) return;
    if (path == "-") return write(console_.out);
    OutputFile file(path);
    write([&](std::string_view text) { file.write(text); });
    file.commit();
  }

  const Request& request_;
  const Console& console_;
  std::atomic<bool>* interrupt_;
  Transport* ranks_;
  Sources& sources_;
  Console human_;
  StartValues start_;
  Checkpoints checkpoints_;
  Session session_;
};

}  // namespace

ExitCode perform(const Request& request, const Console& console, const Host& host) {
  Sources sources;
  try {
    Run run(request, console, host, sources);
    if (request.action == Request::Action::repl) return run.interact() ? exit_success : exit_bad_input;
    run.perform();
    return exit_success;
  } catch (const InputError& error) {
    for (const Diagnostic& diagnostic : error.diagnostics())
      console.errors(render(diagnostic, sources, console.colour));
  } catch (const FileError& error) {
    console.errors(render(error.detail, "error", console.colour));
  } catch (const std::bad_alloc&) {
    console.errors(render(Location{.file = request.files.empty() ? "" : request.files.front(), .text = {}}, "error",
                          "this problem needs more memory than there is", console.colour));
  }
  return exit_bad_input;
}

}  // namespace conifer
