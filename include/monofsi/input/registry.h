#pragma once

#include <monofsi/input/parameters.h>

#include <iterator>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace monofsi
{
  /// The named things of one kind that a parameter file can choose from. A
  /// source file adds one by defining a Registry::Entry outside any function,
  /// whether it belongs to monofsi or to a program that links to it.
  template <typename Thing>
  class Registry
  {
  public:
    struct Entry
    {
      Entry(const std::string &name, Thing thing)
      {
        things()[name] = std::move(thing);
      }
    };

    static std::map<std::string, Thing> &
    things()
    {
      static std::map<std::string, Thing> all;
      return all;
    }

    static std::vector<std::string>
    names()
    {
      std::vector<std::string> result;
      result.reserve(things().size());
      for (const auto &[name, thing] : things())
        result.push_back(name);
      return result;
    }

    /// The thing that a parameter names.
    static const Thing &
    choose(const Section                    &section,
           const std::string                &parameter,
           const std::optional<std::string> &fallback,
           const std::string                &help)
    {
      const unsigned int i = section.choice(parameter, fallback, names(), help);
      return std::next(things().begin(), i)->second;
    }

    /// Calls `use(thing)` for the thing that a parameter names. If the
    /// parameters are only being listed, it does so for all things, so that the
    /// reference shows the parameters of each.
    template <typename Use>
    static void
    read(const Section                    &section,
         const std::string                &parameter,
         const std::optional<std::string> &fallback,
         const std::string                &help,
         const Use                        &use)
    {
      const Thing &chosen = choose(section, parameter, fallback, help);
      if (!section.describing())
        return use(chosen);
      for (const auto &entry : things())
        section.describe_choice(parameter + " = " + entry.first,
                                [&] { use(entry.second); });
    }
  };
} // namespace monofsi
