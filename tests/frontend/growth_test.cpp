// What is computed in other ways when it is large means the same.

#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

TEST(Growth, LongDefinitionsAddUpAsWritten) {
  // f[i] counts x[k] with the weight of f[i - k + 1] in the same recursion over numbers.
  const std::string model = R"(
    param n := 300; param r default 0.3; var x{i in 1..n} >= 1 / i;
    var f{i in -1..n} = if i > 0 then x[i] + 1 + 0.7 * f[i - 1] + r * f[i - 2];
    param g{i in -1..n} := if i > 0 then 1 / i + 1 + 0.7 * g[i - 1] + r * g[i - 2];
    minimize o: f[n] + f[200]^2;
    solve; check abs(o / (g[n] + g[200]^2) - 1) < 1e-6; check abs(f[150] / g[150] - 1) < 1e-6;
    let r := 0.2; solve; check abs(o / (g[n] + g[200]^2) - 1) < 1e-6; print 'checked';)";
  EXPECT_TRUE(contains(output(model), "checked"));
}

TEST(Growth, ASetThatGrowsInPlaceLeavesItsCopiesAlone) {
  EXPECT_EQ(output("set S default {}; set T; param size := card(S);"
                   "for {k in 1..3} let S := S union {k}; let T := S; print size;"
                   "for {k in S} let S := S union {10 * k, 1}; print size, card(T); printf{k in S} '%d ', k;"),
            "3\n6 3\n1 2 3 10 20 30 ");
  EXPECT_TRUE(contains(refusal("set S within 1..3 default {}; for {k in 1..4} let S := S union {k};"),
                       "S has the member 4, which is not in `1..3`"));
}

}  // namespace
}  // namespace conifer::test
