#include <monofsi/input/expression.h>
#include <monofsi/input/names.h>
#include <monofsi/input/text_files.h>
#include <monofsi/mesh/readers/data_names.h>

#include <algorithm>
#include <cctype>
#include <map>

namespace monofsi::readers
{
  namespace
  {
    /// muParser takes names of up to 100 characters.
    constexpr std::size_t longest_name = 100;

    /// A label that is too long is cut to this, which leaves room for suffixes.
    constexpr std::size_t shortened_label = 80;

    /// Puts an underscore for each byte that is no letter or digit, and one
    /// before a leading digit.
    std::string
    with_underscores(std::string text)
    {
      for (char &c : text)
        if (std::isalnum(static_cast<unsigned char>(c)) == 0)
          c = '_';
      const bool needs_prefix =
        text.empty() || std::isdigit(static_cast<unsigned char>(text[0])) != 0;
      return needs_prefix ? "_" + text : text;
    }

    /// The same with one underscore for each such character.
    std::string
    spelling_of(const std::string &label)
    {
      // In UTF-8, all bytes of a character but the first begin with bits 10.
      std::string text = decode_text(label);
      text.erase(std::remove_if(text.begin(),
                                text.end(),
                                [](const char c) {
                                  return (c & 0xc0) == 0x80;
                                }),
                 text.end());
      return with_underscores(text);
    }

    std::vector<std::string>
    names_of_components(const std::string &stem, const long n_components)
    {
      std::vector<std::string> names;
      for (long k = 0; k < n_components; ++k)
        names.push_back(n_components == 1 ? stem :
                        n_components <= 3 ? stem + "_" + "xyz"[k] :
                                            stem + "_" + std::to_string(k + 1));
      return names;
    }

    /// Whether a formula would take this name for something other than data.
    bool
    is_reserved(const std::string &name)
    {
      // Formulas ignore the case of their own words, but not of single letters.
      const std::string key       = name.size() > 1 ? name_key(name) : name;
      const auto       &variables = Expression::variable_names;

      // The last two are constants of muParser.
      return std::count(variables.begin(), variables.end(), key) > 0 ||
             Expression::functions().count(key) > 0 || key == "pi" ||
             key == "free" || name == "_pi" || name == "_e";
    }

    class FieldNamer
    {
    public:
      /// A name by bytes that only one field has is kept for that field, so
      /// that no parameter file changes its meaning.
      explicit FieldNamer(std::vector<DataField> &fields)
        : fields(fields)
      {
        std::map<std::string, unsigned int> n_uses;
        for (DataField &field : fields)
          {
            field.byte_names =
              names_of_components(with_underscores(field.label),
                                  field.n_components);
            for (const std::string &name : field.byte_names)
              ++n_uses[name];
          }
        for (std::size_t f = 0; f < fields.size(); ++f)
          for (std::string &name : fields[f].byte_names)
            if (n_uses[name] == 1 && !is_reserved(name))
              owners[name] = f;
            else
              name.clear();
      }

      void
      name(const std::size_t f)
      {
        DataField  &field = fields[f];
        std::string stem  = spelling_of(field.label);
        if (names_of_components(stem, field.n_components).back().size() >
            longest_name)
          stem.resize(shortened_label);

        const auto is_taken = [&](const std::string &name) {
          const auto owner = owners.find(name);
          if (owner == owners.end() || owner->second == f)
            return is_reserved(name);
          if (field.rival < 0)
            field.rival = static_cast<int>(owner->second);
          return true;
        };
        field.names = names_of_components(stem, field.n_components);
        while (std::any_of(field.names.begin(), field.names.end(), is_taken))
          field.names =
            names_of_components(stem.substr(0, shortened_label) + "_" +
                                  std::to_string(++n_suffixes[stem] + 1),
                                field.n_components);
        for (const std::string &name : field.names)
          owners[name] = f;
      }

    private:
      std::vector<DataField> &fields;

      /// The position of the field that has each name.
      std::map<std::string, std::size_t> owners;

      /// How many suffixes have been tried on each stem.
      std::map<std::string, unsigned int> n_suffixes;
    };
  } // namespace

  void
  name_data_fields(std::vector<DataField> &fields)
  {
    FieldNamer namer(fields);
    for (const bool is_unchanged : {true, false})
      for (std::size_t f = 0; f < fields.size(); ++f)
        if ((with_underscores(fields[f].label) == fields[f].label) ==
            is_unchanged)
          namer.name(f);
  }
} // namespace monofsi::readers
