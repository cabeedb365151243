// The public interface, through its own headers alone.

#include <future>

#include "conifer/conic.hpp"
#include "conifer/interactive.hpp"
#include "conifer/model.hpp"
#include "tests/support/harness.hpp"
#include "tests/support/market_split.hpp"

namespace conifer::test {
namespace {

const char* const shipping = R"(
set PLANTS; set ROUTES within PLANTS cross {1, 2};
param supply{PLANTS}; param cost{ROUTES}; param demand default 3;
check: demand > 0;
var ship{ROUTES} >= 0;
minimize total: sum{(p,m) in ROUTES} cost[p,m] * ship[p,m];
s.t. cap{p in PLANTS}: sum{(p,m) in ROUTES} ship[p,m] <= supply[p];
s.t. need{m in 1..2}: sum{(p,m) in ROUTES} ship[p,m] >= demand;
solve;
print 'cost', total;
)";

void give_routes(api::Model& model) {
  model.set_values("cost", {{{"a", 1}, 1}, {{"a", 2}, 2}, {{"b", 2}, 5}});
  model.set_members("ROUTES", {{"a", 1}, {"a", 2}, {"b", 2}});
  model.set_members("PLANTS", {"a", "b"});
}

template <typename Kind>
api::Diagnostic error_of(const std::function<void()>& step) {
  try {
    step();
  } catch (const Kind& error) {
    return error.diagnostics().front();
  }
  return {};
}

TEST(Api, DataFromMemoryGivesValuesAndDualsByName) {
  std::string printed;
  api::Model model = api::Model::from_text(shipping, "", {.output = [&](std::string_view text) { printed += text; }});
  give_routes(model);
  EXPECT_TRUE(contains(error_of<api::ModelError>([&] { model.solve(); }).message, "supply"));
  model.set_values("supply", {{"a", 4}, {"b", 9}});
  const api::Result first = model.solve();
  EXPECT_EQ(printed, "optimal: total = 15\ncost 15\n");

  model.set_value("demand", 2);
  model.execute("s.t. fair: ship['b', 2] >= 1;");
  EXPECT_EQ(model.solve().objective, 9);

  EXPECT_EQ(first.status, api::Status::optimal);
  EXPECT_EQ(first.value("ship", {"b", 2}), 2);
  EXPECT_EQ(first.values("ship"), (api::Result::Table{{{"a", 1}, 3}, {{"a", 2}, 1}, {{"b", 2}, 2}}));
  EXPECT_EQ(first.dual("cap", "a"), -3);
  EXPECT_EQ(first.duals("need"), (api::Result::Table{{1, 4}, {2, 5}}));
  EXPECT_EQ(first.constraints(), (std::vector<std::string>{"cap", "need"}));
}

TEST(Api, DataFromMemoryReplacesThatOfAFile) {
  api::Model model = api::Model::from_files({project_file("models/portfolio.mod")});
  model.set_value("max_assets", 1);
  const api::Result result = model.solve();
  // Of the assets whose risk is within the cap, this one returns most.
  EXPECT_EQ(result.value("hold", "Grocer"), 1);
  EXPECT_TRUE(close(result.objective.value_or(0), 0.058));
}

TEST(Api, DualsAreTakenWithTheIntegersFixed) {
  const api::Result result =
      api::Model::from_text("var n integer; var y; maximize o: 3 * n + 2 * y; s.t. a: n + y <= 4; s.t. b: 2 * n <= 5;")
          .solve();
  EXPECT_EQ(std::pair(result.dual("a"), result.dual("b")), std::pair(2.0, 0.0));
}

TEST(Api, ErrorsAreTypedAndHaveTheirPlace) {
  const api::Diagnostic syntax = error_of<api::SyntaxError>([] { api::Model::from_text("var x;\nvar y >= ;"); });
  EXPECT_EQ(std::tie(syntax.file, syntax.line, syntax.column), std::tuple("<model>", 2U, 10U));
  EXPECT_TRUE(contains(syntax.text, "var y >= ;"));
  EXPECT_EQ(error_of<api::ModelError>([] { api::Model::from_text("var x; minimize o: y;"); }).column, 20U);
  EXPECT_EQ(error_of<api::ConvexityError>([] { api::Model::from_text("var x; maximize o: x^2;").solve(); }).line, 1U);
  EXPECT_TRUE(contains(error_of<api::FileError>([] { api::Model::from_files({"absent.mod"}); }).message, "absent.mod"));
  EXPECT_EQ(error_of<api::FileError>([] { api::Model::from_files({"absent.cbf"}); }).file, "absent.cbf");
  EXPECT_TRUE(contains(error_of<api::OptionError>([] { api::Options().set("time_limt", 1); }).message, "time_limit"));
  EXPECT_TRUE(contains(error_of<api::OptionError>([] { api::Options().set("gap", -1); }).message, "not `-1`"));

  api::Model model = api::Model::from_text(shipping);
  const auto message = [](const std::function<void()>& step) { return error_of<api::ModelError>(step).message; };
  EXPECT_TRUE(contains(message([&] { model.set_value("demnd", 1); }), "did you mean `demand`"));
  EXPECT_TRUE(contains(message([&] { model.set_value("cost", 1); }), "has 2 components"));
  EXPECT_TRUE(contains(message([&] { model.set_value("demand", std::nan("")); }), "NaN"));
  EXPECT_TRUE(contains(message([&] { model.set_members("PLANTS", {"a", "a"}); }), "twice"));
  EXPECT_TRUE(contains(message([&] { model.set_members("cost", {}); }), "not a set"));
  give_routes(model);
  model.set_values("supply", {{"a", 1}, {"b", 1}, {"c", 1}});
  EXPECT_TRUE(contains(message([&] { model.solve(); }), "supply[c]"));
  model.set_values("supply", {{"a", 1}, {"b", 1}});
  const api::Result result = model.solve();
  EXPECT_TRUE(contains(message([&] { std::ignore = result.values("ship"); }), "infeasible"));
  EXPECT_TRUE(contains(message([&] { std::ignore = result.value("ship", {"z", 1}); }), "no member"));
  EXPECT_TRUE(contains(result.why(), "cannot all hold"));
}

TEST(Api, WritingCbfLeavesTheSolveForLater) {
  const Folder folder;
  api::Model model = api::Model::from_text(shipping, "param supply := a 4 b 9;");
  give_routes(model);
  model.write("m.cbf.gz");
  EXPECT_EQ(api::Model::from_files({"m.cbf.gz"}).solve().x(), (std::vector<double>{3, 1, 2}));
  EXPECT_EQ(model.solve().objective, 15);
  EXPECT_TRUE(model.has_reported());
}

TEST(Api, MatricesGiveTheOptimumAndItsCertificate) {
  using Kind = api::Cone::Kind;
  // The most of x + y in a disc of radius 2.5, with x <= 1.5.
  Eigen::MatrixXd a(4, 2);
  a << -1, 0, 0, 0, 1, 0, 0, 1;
  api::ConicProblem problem{Eigen::Vector2d(1, 1),
                            a.sparseView(),
                            Eigen::Vector4d(1.5, 2.5, 0, 0),
                            {{Kind::nonnegative, 1}, {Kind::second_order, 3}}};
  problem.maximize = true;
  const api::Result relaxed = api::Model::from_matrices(problem).solve();
  EXPECT_TRUE(close(relaxed.objective.value_or(0), 3.5));
  const std::vector<double> expected{0.25, 1.25, -0.75, -1};
  ASSERT_EQ(relaxed.conic_duals().size(), expected.size());
  for (std::size_t k = 0; k < expected.size(); ++k) EXPECT_TRUE(close(relaxed.conic_duals()[k], expected[k], 1e-4));

  problem.integers = {0};
  EXPECT_TRUE(close(api::Model::from_matrices(problem).solve().objective.value_or(0), 1 + std::sqrt(5.25)));

  const auto refusal_of = [&] {
    return error_of<api::ModelError>([&] { api::Model::from_matrices(problem); }).message;
  };
  problem.cones[1].kind = Kind::power;
  EXPECT_TRUE(contains(refusal_of(), "weights"));
  problem.cones[1].size = 2;
  EXPECT_EQ(refusal_of(), "the cones take 3 rows, but there are 4");
}

TEST(Api, MatricesHaveNoBoundFrom1e20) {
  api::ConicProblem problem{Eigen::VectorXd::Ones(1),
                            Eigen::MatrixXd::Ones(2, 1).sparseView(),
                            Eigen::Vector2d(1e20, HUGE_VAL),
                            {{api::Cone::Kind::nonnegative, 2}}};
  problem.lower = Eigen::VectorXd::Constant(1, -1e20);
  EXPECT_EQ(api::Model::from_matrices(problem).solve().status, api::Status::unbounded);
  problem.b[1] = 3;
  const api::Result result = api::Model::from_matrices(problem).solve();
  EXPECT_EQ(result.objective, -3);
  EXPECT_EQ(result.conic_duals(), (std::vector<double>{0, 1}));
  problem.b[1] = -1e20;
  EXPECT_TRUE(contains(error_of<api::ModelError>([&] { api::Model::from_matrices(problem); }).message,
                       "b has -1e+20 in row 1: no number meets this bound"));
}

TEST(Api, CallbacksSeeEachIncumbentAndCanStopTheSearch) {
  api::Model model = api::Model::from_text(MarketSplit(1, 50).model());
  std::vector<api::Result> incumbents;
  const api::Result result =
      model.solve({{"threads", 2}}, {[](const api::Progress& progress) { return progress.nodes < 20000; },
                                     [&](const api::Result& better) {
                                       incumbents.push_back(better);
                                       return true;
                                     }});
  EXPECT_EQ(result.status, api::Status::interrupted);
  ASSERT_GE(incumbents.size(), 2U);
  EXPECT_TRUE(std::ranges::is_sorted(incumbents, std::greater(), &api::Result::objective));
  EXPECT_EQ(incumbents.back().values("z"), result.values("z"));

  EXPECT_THROW(model.solve({}, {[](const api::Progress&) -> bool { throw std::domain_error("mine"); }}),
               std::domain_error);
  EXPECT_EQ(model.solve({{"node_limit", 5}}).status, api::Status::node_limit);
}

TEST(Api, ATimeLimitCountsFromTheStartOfTheRun) {
  api::Model model = api::Model::from_text(MarketSplit(1, 12).model());
  api::Options options{{"time_limit", 600}};
  EXPECT_EQ(model.solve(options).status, api::Status::optimal);
  options.started = std::chrono::steady_clock::now() - std::chrono::seconds(601);
  EXPECT_EQ(model.solve(options).status, api::Status::time_limit);
  EXPECT_EQ(model.solve().status, api::Status::optimal);
}

TEST(Api, OptionsKeepTheirValuesThroughACopyAndARefusal) {
  api::Options options{{"node_limit", 5}};
  api::Options copy = options;
  copy.set("node_limit", "7");
  EXPECT_EQ(options.try_set("node_limit", 1.5), "takes a whole number of at least 0, not `1.5`");
  EXPECT_TRUE(options.try_set("gap", std::nan("")));
  api::Model model = api::Model::from_text(MarketSplit(1, 50).model() + "option node_limit 9;");
  EXPECT_EQ(model.solve(options).nodes, 5);
  EXPECT_EQ(model.solve(copy).nodes, 7);
  EXPECT_EQ(model.solve().nodes, 9);
}

TEST(Api, AnInteractiveSessionGathersLinesAndGoesOnAfterErrors) {
  std::string out;
  std::string errors;
  api::InteractiveSession session({.output = [&](std::string_view text) { out += text; },
                                   .warnings = [&](std::string_view text) { errors += text; }});
  session.enter("var depth >= 2; minimize cost:");
  EXPECT_TRUE(session.is_mid_statement());
  session.enter("3 * depth;");
  session.enter("s.t. forgotten: depth >=");
  session.cancel();
  EXPECT_FALSE(session.is_mid_statement() || session.has_had_errors());
  session.enter("print dept; solve;");
  EXPECT_TRUE(session.has_had_errors());
  EXPECT_TRUE(contains(errors, "<stdin>:5:7: error: `dept` is not declared"));
  EXPECT_EQ(session.completions("dep"), std::vector<std::string>{"depth"});
  session.enter("if depth = 2 then print 'deep';");
  EXPECT_EQ(out, "optimal: cost = 6\n");
  session.enter("quit");
  EXPECT_TRUE(session.has_ended());
  session.enter("print 'late';");
  EXPECT_EQ(out, "optimal: cost = 6\ndeep\n");
}

TEST(Api, TwoModelsSolveAtOnceAndPrintNothing) {
  ::testing::internal::CaptureStdout();
  ::testing::internal::CaptureStderr();
  const std::array splits{MarketSplit(1, 18), MarketSplit(2, 18, true)};
  std::vector<std::future<api::Result>> results;
  for (const MarketSplit& split : splits)
    results.push_back(std::async(std::launch::async,
                                 [&] { return api::Model::from_text(split.model() + "solve; display z;").solve(); }));
  for (const auto& result : results) result.wait();
  EXPECT_EQ(::testing::internal::GetCapturedStdout() + ::testing::internal::GetCapturedStderr(), "");
  for (const std::size_t k : {0, 1}) EXPECT_TRUE(close(results[k].get().objective.value_or(0), splits[k].optimum()));
}

}  // namespace
}  // namespace conifer::test
