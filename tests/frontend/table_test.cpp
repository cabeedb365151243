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
           {"city,unit_cost\na,$5\n", "`$5` is not a number"},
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

TEST(Tables, RefuseOtherDriversByName) {
  for (const std::string driver : {"ODBC", "iODBC", "MySQL", "xBASE"}) {
    EXPECT_TRUE(contains(refusal("set S; table t IN '" + driver + "' 'x': S <- [a];"),
                         "the table driver " + driver + " is not supported"));
  }
}

}  // namespace
}  // namespace conifer::test
