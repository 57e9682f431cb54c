#include <monofsi/input/table.h>
#include <monofsi/input/text.h>
#include <monofsi/input/text_files.h>

#include <random>

#include "support.h"

namespace monofsi::testing
{
  namespace
  {
    std::string
    table_error(const std::string          &text,
                const std::optional<double> period = {})
    {
      return refusal_of([&] { Table(text, "q.csv", period); });
    }

    std::vector<double>
    numbers_of(const std::string &text)
    {
      std::vector<double> numbers;
      for (const TableRow &row : read_table_rows(decode_text(text), "q.csv"))
        numbers.insert(numbers.end(), {row.time, row.value});
      return numbers;
    }
  } // namespace

  TEST(Table, IsLinearBetweenRowsAndConstantBeyond)
  {
    const Scratch scratch;
    const Table   table(scratch.write("débit 1.csv", "1,2\n2,6\n4,0"), {});
    EXPECT_EQ(table.value(0), 2);
    EXPECT_EQ(table.value(1.25), 3);
    EXPECT_EQ(table.value(2), 6);
    EXPECT_EQ(table.value(3), 3);
    EXPECT_EQ(table.value(9), 0);
  }

  TEST(Table, RepeatsAndBridgesTheGap)
  {
    const Table table("1,2\n2,6", "", 3);
    EXPECT_EQ(table.value(3), 4);
    EXPECT_EQ(table.value(0), 4);
    EXPECT_EQ(table.value(4), 2);
    EXPECT_EQ(table.value(31.5), 4);
    EXPECT_EQ(table.value(-1), 6);

    EXPECT_NEAR(Table("0.1,0\n0.4,3", "", 0.3).value(0.5), 1, 1e-12);
    EXPECT_THAT(table_error("0,1\n1,1", 0.8),
                says("from 0 to 1", "Period of 0.8"));
  }

  TEST(Table, ReadsWhatSpreadsheetsSave)
  {
    for (const char *text :
         {"0,-1.5\n0.25,1234.5",
          "\xef\xbb\xbftime,flow\r\n0, -1.5\r\n\r\n0.25, 1234.5\r\n,\r\n",
          "2024 inflow\nPeriod;0,8\n\nt;Q\ns;ml/s\n0;-1,5\n0,25;1234,5\n",
          "sep=;\n;0;-1,5;;\n;0,25;1.234,5;;\n",
          "0;\u22121,5\n0,25;1\u00a0234,5",
          "\"t, s\",\"Q\"\n\"0\",\"-1,5\"\n\"0,25\",\"1234,5\"",
          "0,-1.5\n0.25,\"1,234.5\"",
          "0,-1.5,checked\n0.25,1234.5,",
          "0\t-1,5\n0,25\t1 234,5",
          "0\t-1.5\n0.25 1234.5",
          "Run 3\n0\t-1,5\n0,250\t1234,500",
          "# t Q\n  0.0E+00   -1.5 # start\n#0.1 7\n+.25\t1.2345e3\n"})
      EXPECT_THAT(numbers_of(text),
                  ::testing::ElementsAre(0, -1.5, 0.25, 1234.5))
        << text;
  }

  TEST(Table, SettlesThreeDecimalsByTheOtherCells)
  {
    EXPECT_EQ(numbers_of("0;1,234\n0,5;2")[1], 1.234);
    EXPECT_EQ(numbers_of("0;1.234\n0.5;2")[1], 1.234);
    EXPECT_EQ(numbers_of("0,1.234\n1,2")[1], 1.234);
    for (const char *text : {"0;1,234\n1;2",
                             "0;1.234\n1;2",
                             "0;1.234\n0,5;2",
                             "0,\"1,234\"\n0.5,2"})
      EXPECT_THAT(table_error(text), says("q.csv:1", "234' is ambiguous"))
        << text;
  }

  TEST(Table, ExplainsWhatItCannotRead)
  {
    EXPECT_THAT(table_error("0,0,1,5\n0,5,2,5"),
                says("q.csv:1", "decimal commas"));
    EXPECT_THAT(table_error("t u v\n0 1 2\n1 2 3"),
                says("q.csv:2", "3 columns"));
    EXPECT_THAT(table_error("0;1;\n1;;2"), says("q.csv:2", "same columns"));
    EXPECT_THAT(table_error("0,1\n2,1\n2,3"), says("q.csv:3", "must increase"));
    EXPECT_THAT(table_error("0,1\n1,nan"), says("q.csv:2", "'nan'"));
    EXPECT_THAT(table_error("0,1\n#REF!,#REF!\n2,1"), says("q.csv:2", "#REF!"));
    EXPECT_THAT(table_error("0,1\n1,\n2,1"), says("q.csv:2"));
    EXPECT_THAT(table_error("0,1\n1,2\nTotal,3"), says("q.csv:3", "'Total'"));
    EXPECT_THAT(table_error("t,Q\n0,n/a\n1,2\n2,3"),
                says("q.csv:2", "missing"));
    EXPECT_THAT(table_error("NaN 0\n1 2\n2 3"), says("q.csv:1", "missing"));
    EXPECT_THAT(table_error("#DIV/0!,0\n1,2\n2,3"), says("q.csv:1", "missing"));
    EXPECT_THAT(table_error("Q,Time [s]\n1,2\n2,3"), says("q.csv:1", "Swap"));
    EXPECT_THAT(table_error(std::string(10001, '1')), says("limit is 10000"));
    EXPECT_THAT(table_error("?,0,a\n1,2,b\n2,3"), says("q.csv:1", "missing"));
    EXPECT_THAT(table_error("0,1"), says("only one row"));
    EXPECT_THAT(table_error(""), says("no row"));
    EXPECT_THAT(table_error("PK\3\4"), says("save it as CSV"));
  }

  TEST(Table, GivesTheSameRowsInEveryDress)
  {
    std::mt19937 random(4);
    const auto   pick = [&](const std::vector<std::string> &options) {
      return options[random() % options.size()];
    };
    for (int trial = 0; trial < 500; ++trial)
      {
        const std::string separator = pick({",", ", ", ";", " ; ", "\t", "  "});
        const std::string quote     = pick({"", "\""});
        const std::string end       = pick({"\n", "\r\n", "\r", "\n\n"});
        const std::string mark =
          separator[0] == ',' && quote.empty() ? "." : pick({".", ","});

        std::string text = pick({"", "Inflow" + end}) +
                           pick({"", join({"t", "Q" + end}, separator)});
        std::vector<double> expected;
        for (int row = 0; row < 5; ++row)
          for (const bool is_time : {true, false})
            {
              const double x =
                is_time ? row + 0.5 :
                          static_cast<double>(random() % 100000) / 8 - 5000;
              expected.push_back(x);
              text +=
                join({quote, quote}, replace_all(exact_text(x), ".", mark));
              text += is_time ? separator : end;
            }
        ASSERT_EQ(numbers_of(text), expected) << text;
      }
  }
} // namespace monofsi::testing
