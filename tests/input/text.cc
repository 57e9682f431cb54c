#include <monofsi/input/names.h>
#include <monofsi/input/text.h>
#include <monofsi/input/text_files.h>

#include <sys/stat.h>

#include <cmath>
#include <cstring>
#include <random>

#include "support.h"

namespace monofsi::testing
{
  namespace
  {
    std::string
    bytes_of(const std::u16string &text, const bool big_endian)
    {
      std::string bytes;
      for (const char16_t unit : text)
        for (const bool high : {big_endian, !big_endian})
          bytes += static_cast<char>(high ? unit >> 8 : unit & 0xff);
      return bytes;
    }
  } // namespace

  TEST(Text, DecodesEveryEncoding)
  {
    const std::string text = "set Région = 5 €\n";
    EXPECT_EQ(decode_text(text), text);
    EXPECT_EQ(decode_text("\xef\xbb\xbf" + text), text);
    EXPECT_EQ(decode_text("set R\xe9gion = 5 \x80\r\n"), text);
    for (const bool big_endian : {false, true})
      {
        EXPECT_EQ(decode_text(bytes_of(u"set Région = 5 €\r\n", big_endian)),
                  text);
        EXPECT_EQ(decode_text(bytes_of(u"\ufeff𝜇=1", big_endian)), "𝜇=1");
      }
  }

  TEST(Text, UnifiesLineEnds)
  {
    EXPECT_EQ(decode_text("a\r\nb\rc\n\r\rd\r\r\ne\x1a"), "a\nb\nc\n\n\nd\ne");
  }

  TEST(Text, DecodingGivesTextThatNeedsNoMore)
  {
    std::mt19937 random(1);
    for (int trial = 0; trial < 2000; ++trial)
      {
        std::string bytes = "a";
        for (int i = 0; i < 20; ++i)
          bytes += static_cast<char>(0x20 + random() % 0xe0);
        const std::string text = decode_text(bytes);
        ASSERT_EQ(decode_text(text), text);
      }
  }

  TEST(Text, RefusesWhatIsNoReadableFile)
  {
    const Scratch scratch;
    const auto    refusal = [&](const std::string &name) {
      return refusal_of([&] { read_bytes(scratch.path / name, "table", 4); });
    };
    ASSERT_EQ(mkfifo((scratch.path / "pipe").c_str(), 0600), 0);
    scratch.write("inflow.csv", "12345");

    EXPECT_THAT(refusal("pipe"), says("The table", "pipe or a device"));
    EXPECT_THAT(refusal("."), says("is a directory"));
    EXPECT_THAT(refusal("inflow.csv"), says("5 bytes", "limit is 4"));
    EXPECT_THAT(refusal("Inflw.csv"), says("not exist", "mean 'inflow.csv'"));
    EXPECT_EQ(read_bytes(scratch.write("empty", ""), "table", 4), "");
  }

  TEST(Text, ComparesNames)
  {
    EXPECT_TRUE(same_name(" Shear \t MODULUS", "shear\u00a0modulus"));
    EXPECT_TRUE(same_name("ENTRÉE", "entrée"));
    EXPECT_TRUE(same_name("Crank–Nicolson", "crank-nicolson"));
    EXPECT_FALSE(same_name("1 12", "11 2"));
  }

  TEST(Text, SuggestsTheNearestName)
  {
    const std::vector<std::string> valid = {"Density", "Poisson ratio", "File"};
    EXPECT_EQ(suggest("Desnity", valid), "Did you mean 'Density'?");
    EXPECT_EQ(suggest("poisson", valid), "Did you mean 'Poisson ratio'?");
    EXPECT_EQ(suggest("rho", valid),
              "Choose from 'Density', 'Poisson ratio', 'File'.");

    EXPECT_TRUE(is_typo("Young's modulus", "Young modulus"));
    EXPECT_FALSE(is_typo("Distal resistance", "Proximal resistance"));
    EXPECT_FALSE(is_typo("Fiber direction 2", "Fiber direction 1"));
  }

  TEST(Text, ParsesOnlyWholeFiniteNumbers)
  {
    EXPECT_EQ(parse_number(" +1.5E3 "), 1500);
    EXPECT_EQ(parse_number("-.5"), -0.5);
    for (const char *bad :
         {"", "+", "1,5", "1 2", "+-1", "nan", "inf", "1e999"})
      EXPECT_EQ(parse_number(bad), std::nullopt) << bad;
  }

  TEST(Text, WritesNumbersExactly)
  {
    EXPECT_EQ(exact_text(0.1), "0.1");
    EXPECT_EQ(exact_text(5e5), "500000");

    std::mt19937_64 random(2);
    for (int trial = 0; trial < 10000; ++trial)
      {
        const double x =
          std::ldexp(static_cast<double>(random()), trial % 200 - 160);
        ASSERT_EQ(parse_number(exact_text(x)), x);
      }
  }
} // namespace monofsi::testing
