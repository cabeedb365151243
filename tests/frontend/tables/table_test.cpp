#include <fmt/core.h>

#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

Exit read_cities(const std::string& csv) {
  const Folder folder;
  write("data/c.csv", csv);
  write("data/m.mod",
        "set C; param cost{C} default -1; table t IN 'CSV' 'c.csv': C <- [city], cost ~ unit_cost; printf{c in C} "
        "'%s=%g;', c, cost[c];");
  return conifer({"solve", "data/m.mod"});
}

TEST(Tables, ReadWhatSpreadsheetsSave) {
  std::string utf16 = "\xFF\xFE";
  for (const char16_t c : std::u16string(u"city\tunit_cost\r\nKöln\t1234.5\r\nSt. Louis\t-2\r\n"))
    utf16 += {static_cast<char>(c), 0};
  const std::string untidy =
      "Costs by city, 2024\n,,\n Unit Cost , note, CITY \n\n 1234.5 ,\"a \"\"b\"\"\nc\", Köln\n,,\n-2,,St. "
      "Louis\n\n";
  for (const std::string& csv : std::vector<std::string>{
           "city,unit_cost\nKöln,1234.5\nSt. Louis,-2\n", "\uFEFFcity,unit_cost\r\nKöln,1234.5\r\nSt. Louis,-2",
           "city;unit_cost\nK\xF6ln;1234,5\nSt. Louis;-2\n", "sep=;\ncity;unit_cost;\nKöln;1.234,50;\nSt. Louis;−2;\n",
           "\"city\",\"unit_cost\"\n\"Köln\",\"1,234.5\"\n\"St. Louis\",\"-2\"\n", untidy, utf16}) {
    const Exit run = read_cities(csv);
    EXPECT_EQ(run.out, "Köln=1234.5;St. Louis=-2;") << csv << run.errors;
  }
  EXPECT_EQ(read_cities("city,unit_cost\na,\nb,.\n").out, "a=-1;b=-1;");
}

TEST(Tables, SayWhatIsAmbiguousAndWhere) {
  for (const auto& [csv, message] : std::vector<std::pair<std::string, std::string>>{
           {"city,unit_cost\na,\"1,234\"\n", "c.csv:2:3: error: `1,234` is ambiguous"},
           {"city;unit_cost\na;1.234\n", "in row 2, column `unit_cost`"},
           {"city;unit_cost\na;1,5\nb;2.5\n", "c.csv:3:3: error: `2.5` has another decimal mark"},
           {"city,unit_cost\na,1,5\n", "this row has 3 cells, but the header has 2"},
           {"city,unit_cost\na,5 pieces\n", "`5 pieces` is not a number"},
           {"city,unit_cost\n,5\n", "this key is empty"},
           {"city,unit_cost\na,1\na,2\n", "cost[a] is given twice"},
           {"city,unit_costs\na,1\n", "there is no column `unit_cost`; did you mean `unit_costs`?"},
           {"City,unit_cost,CITY\n", "columns 1 and 3 are both named"},
           {"city,unit_cost\n\"a,1\n", "never closed"},
           {"city,unit_cost\n\xCC\xE8\xED\xF1\xEA,1\n", "save the file as UTF-8"},
           {"", "no header row"}}) {
    const Exit run = read_cities(csv);
    EXPECT_TRUE(refused(run, message));
  }
}

TEST(Tables, WriteTextAsTextAndReadItBack) {
  const Folder folder;
  write("m.mod",
        "set S := {'=1+1', '-x', \"'@a\", 'a,\"b\"', '007', 7}; table out{s in S} OUT 'CSV' 'o.csv': s ~ key, "
        "-ord(s)/10 ~ value;"
        "set T; param row{T}; table back IN 'CSV' 'o.csv': T <- [key], row ~ RECNO; print card(S symdiff T), row[7];");
  EXPECT_EQ(conifer({"solve", "m.mod"}).out, "0 6\n");
  EXPECT_EQ(read("o.csv"),
            "key,value\n\"'=1+1\",-0.1\n\"'-x\",-0.2\n\"''@a\",-0.3\n\"a,\"\"b\"\"\",-0.4\n\"007\",-0.5\n7,-0.6\n");
}

TEST(Tables, WaitForReadAndWriteInAmplScripts) {
  const Folder folder;
  write("in.csv", "i,low\n1,3\n2,4\n");
  write("m.mod",
        "set I; param low{I}; var x{i in I} >= low[i]; minimize o: sum{i in I} x[i];"
        "table given IN 'amplcsv' 'in.csv': I <- [i], low; table found OUT 'amplcsv' 'out.csv': [k ~ item], x, x.rc ~ "
        "rc, 2*x[k] ~ twice;"
        "read table given; solve; write table found;");
  EXPECT_EQ(conifer({"solve", "m.mod"}).code, 0);
  EXPECT_EQ(read("out.csv"), "item,x,rc,twice\n1,3,1,6\n2,4,1,8\n");
}

TEST(Tables, AMatrixNeedsNoStatementAndTakesAmountsAsTheyAreTyped) {
  const Folder folder;
  write("m.mod", "set I; set J; param cost{I, J}; printf {i in I, j in J} '%s%s=%g;', i, j, cost[i,j];");
  write("cost.csv", "item,x,y\na,\"$1,250.00\",12.5\nb,(30),１２\n");
  EXPECT_EQ(conifer({"solve", "m.mod", "cost.csv"}).out, "ax=1250;ay=12.5;bx=-30;by=12;");
  write("cost.csv", "item,x,y\n,1,2\n,3,4\n");
  EXPECT_TRUE(refused(conifer({"solve", "m.mod", "cost.csv"}), "this key is empty"));
}

TEST(Tables, RefuseOtherDriversByName) {
  for (const std::string driver : {"ODBC", "iODBC", "MySQL", "xBASE"}) {
    EXPECT_TRUE(contains(refusal("set S; table t IN '" + driver + "' 'x': S <- [a];"),
                         "the table driver " + driver + " is not supported"));
  }
}

TEST(Tables, JudgeTheDecimalMarkFromTheWholeFile) {
  for (const auto& [csv, printed] : std::vector<std::pair<std::string, std::string>>{
           {"city;unit_cost;rate\na;1,234;2.5\n", "a=1234;"},
           {"city;unit_cost;rate\na;1.234;2,5 %\n", "a=1234;"},
           {"city,unit_cost,rate\na,\"1,234\",0.25\n", "a=1234;"},
           {"city\tunit_cost\trate\na\t1.234\t2,50\n", "a=1234;"},
           {"city;unit_cost;day\na;1,234;24.12.2024\n", "a=1.234;"},
           {"city;unit_cost;note\na;1,234;2.5\nb;1;new\nc;2;old\n", "a=1.234;b=1;c=2;"},
           {"city;unit_cost;section\na;1,234;2.5\nb;1,5;2.6\n", "a=1.234;b=1.5;"}})
    EXPECT_EQ(read_cities(csv).out, printed) << csv;
  EXPECT_TRUE(contains(read_cities("city;unit_cost;rate\na;1,234;2.5\n").errors,
                       "c.csv:2:3: warning: `1,234` is read as 1234, since `2.5` in another column"));
  EXPECT_TRUE(refused(read_cities("city;unit_cost;x;y\na;1,234;2.5;2,5\n"), "`1,234` is ambiguous"));
}

TEST(Tables, GiveKeysBackAsWritten) {
  EXPECT_EQ(read_cities("city,unit_cost\n00501,1\n501,2\n12E3,3\n12000,4\n123456789012345678,5\n123456789012345679,6\n"
                        "+4930,7\n1.10,8\n1.1,9\n")
                .out,
            "00501=1;501=2;12E3=3;12000=4;123456789012345678=5;123456789012345679=6;+4930=7;1.10=8;1.1=9;");
  EXPECT_EQ(read_cities("city;unit_cost\n1.200;1,5\n").out, "1.200=1.5;");
}

TEST(Tables, ReadPaddedKeysAsNumbersWhereTheModelHasNumbers) {
  const Folder folder;
  write("d.csv", "month,demand\n01,5\n02,7\n3.0,9\n");
  for (const std::string declarations :
       {"param demand{1..3}; table t IN 'CSV' 'd.csv': [month], demand;",
        "set M within 1..12; param demand{M}; table t IN 'CSV' 'd.csv': M <- [month], demand;"}) {
    write("m.mod", declarations + "print demand[1], demand[2], demand[3];");
    EXPECT_EQ(conifer({"solve", "m.mod"}).out, "5 7 9\n") << declarations;
  }
}

TEST(Tables, WarnWhenAKeyThatIsKeptAsWrittenServesAsANumber) {
  const Folder folder;
  write("d.csv", "month\n01\n02\n11\n");
  const auto count = [](const std::string& attribute, const std::string& test) {
    write("m.mod",
          "set M " + attribute + "; table t IN 'CSV' 'd.csv': M <- [month]; print card({m in M: " + test + "});");
    return conifer({"solve", "m.mod"});
  };
  for (const std::string test : {"m <= 1", "m + 1 in M", "m = 1"}) {
    EXPECT_TRUE(contains(count("", test).errors, "d.csv:2:1: warning: `01` is kept as written")) << test;
    const Exit cured = count("within Reals", test);
    EXPECT_EQ(cured.out + cured.errors, "1\n") << test;
  }
  EXPECT_EQ(count("", "m = 11").errors, "");
}

TEST(Tables, ReadTheirOwnOutput) {
  const Folder folder;
  for (const auto& [members, value] :
       std::vector<std::pair<std::string, std::string>>{{"'1', '2'", "'3'"},
                                                        {"'1,5', '2,5'", "1.234"},
                                                        {"'key|value', 'a;b'", "''"},
                                                        {"1e-5, 1e15, 1234567890123456, 2^60, 1/3", "'.'"},
                                                        {"'00501', '12E3', 501", "-Infinity"}}) {
    const bool is_text = value.starts_with('\'');
    write("m.mod", fmt::format("set S := {{{0}}}; table out{{s in S}} OUT 'CSV' 'o.csv': s ~ key, {1} ~ value;"
                               "set T; param p{{T}} {2}; table back IN 'CSV' 'o.csv': T <- [key], p ~ value;"
                               "print card(S symdiff T), card({{t in T: p[t] not in {{{1}}}}});",
                               members, value, is_text ? "symbolic" : ""));
    const Exit run = conifer({"solve", "m.mod"});
    EXPECT_EQ(run.out + run.errors, "0 0\n") << read("o.csv");
  }
}

TEST(Tables, WarnOfTotalsAndFooters) {
  const std::string data = "city,unit_cost\na,1\nb,2\nc,4\n";
  for (const auto& [rest, warning] : std::vector<std::pair<std::string, std::string>>{
           {"Total,7\n", "c.csv:5:1: warning: this looks like a row of totals"},
           {"North total,7\nd,1\n", "c.csv:5:1: warning: this looks like a row of totals"},
           {"Yhteensä,7\n", "c.csv:5:1: warning: this row is the sum of those above it"},
           {"\nExported by Ann,\n", "c.csv:6:1: warning: this looks like a footer"},
           {"Source: census,2020\n", "c.csv:5:1: warning: this looks like a footer"},
           {"(3 rows)\n", "c.csv:5:1: warning: this looks like a footer"}}) {
    const Exit run = read_cities(data + rest);
    EXPECT_TRUE(contains(run.errors, warning)) << rest;
    EXPECT_TRUE(run.out.starts_with("a=1;b=2;c=4;")) << rest;
  }
  for (const std::string rest : {"", "St. Louis,\n", "\nd,8\n", "Totalville,3\n"})
    EXPECT_EQ(read_cities(data + rest).errors, "") << rest;
}

}  // namespace
}  // namespace conifer::test
