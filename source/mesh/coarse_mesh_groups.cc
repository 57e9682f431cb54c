// How the names in a parameter file find the regions and surfaces of a mesh.

#include <monofsi/base/errors.h>
#include <monofsi/input/names.h>
#include <monofsi/input/text.h>
#include <monofsi/mesh/coarse_mesh.h>

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace monofsi
{
  namespace
  {
    template <typename Member>
    std::vector<long>
    tags_of(const std::vector<Group<Member>> &groups)
    {
      std::vector<std::optional<long>> chosen(groups.size());
      std::set<long>                   taken;
      const auto offer = [&](const std::size_t g, const long tag) {
        if (!chosen[g] && taken.insert(tag).second)
          chosen[g] = tag;
      };

      // A group takes the file's number, or else its place in the file, or else
      // the next free number after all places.
      for (std::size_t g = 0; g < groups.size(); ++g)
        if (groups[g].number)
          offer(g, *groups[g].number);
      for (std::size_t g = 0; g < groups.size(); ++g)
        offer(g, static_cast<long>(g) + 1);

      std::vector<long> tags;
      for (long next = static_cast<long>(groups.size());
           tags.size() < groups.size();)
        if (const std::size_t g = tags.size(); chosen[g])
          tags.push_back(*chosen[g]);
        else
          offer(g, ++next);
      return tags;
    }

    /// A name wins over a number, because Gambit's names are often numbers
    /// other than the group's own.
    template <typename Member>
    std::vector<const Group<Member> *>
    find_groups(const std::vector<Group<Member>> &groups,
                const std::string                &name)
    {
      const std::string key     = name_key(name);
      const auto        matches = [&](const std::string &other) {
        return name_key(other) == key;
      };

      std::vector<const Group<Member> *> named, numbered;
      for (const Group<Member> &group : groups)
        if (matches(group.name) ||
            std::any_of(group.aliases.begin(), group.aliases.end(), matches))
          named.push_back(&group);
        else if (group.number && std::to_string(*group.number) == key)
          numbered.push_back(&group);

      if (named.empty() && key.rfind("tag ", 0) == 0)
        {
          const std::vector<long> tags = tags_of(groups);
          for (std::size_t g = 0; g < groups.size(); ++g)
            if (key == fmt::format("tag {}", tags[g]))
              numbered.push_back(&groups[g]);
        }
      return named.empty() ? numbered : named;
    }

    /// The names in "A without B without C".
    std::vector<std::string>
    terms_of(std::string_view name)
    {
      constexpr std::string_view word = " without ";

      std::vector<std::string> terms;
      for (std::size_t at = 0; (at = name.find(word)) != name.npos;
           name.remove_prefix(at + word.size()))
        terms.emplace_back(trim(name.substr(0, at)));
      terms.emplace_back(trim(name));
      return terms;
    }

    /// Looks names up among the regions or among the surfaces. The groups of
    /// the other kind only serve to explain a mix-up.
    template <typename Member, typename Other>
    struct GroupLookup
    {
      const std::vector<Group<Member>> &groups;
      const char                       *kind;
      const std::vector<Group<Other>>  &other_groups;
      const char                       *other_kind;
      const std::string                &where;

      /// Gives the same for both sides of an interior face.
      std::function<Member(const Member &)> identity;

      /// The members of all that the @p names stand for, with repeats.
      std::vector<Member>
      members(const std::vector<std::string> &names) const
      {
        std::vector<Member> all;
        for (const std::string &name : names)
          {
            // A group's own name may hold the word "without".
            const std::vector<std::string> terms = terms_of(name);
            const std::vector<Member>      found =
              terms.size() > 1 && find_groups(groups, name).empty() ?
                     difference(terms, name) :
                     members_of_one(name);
            all.insert(all.end(), found.begin(), found.end());
          }
        return all;
      }

      std::vector<Member>
      difference(const std::vector<std::string> &terms,
                 const std::string              &name) const
      {
        const std::vector<Member> first = members_of_one(terms[0]);
        std::set<Member>          excluded;
        for (std::size_t k = 1; k < terms.size(); ++k)
          for (const Member &member : members_of_one(terms[k]))
            excluded.insert(identity(member));

        std::vector<Member> rest;
        for (const Member &member : first)
          if (excluded.count(identity(member)) == 0)
            rest.push_back(member);
        if (rest.empty())
          throw InputError(fmt::format(
            "{}: {} leaves nothing of that {}.", where, in_quotes(name), kind));
        return rest;
      }

      std::vector<Member>
      members_of_one(const std::string &name) const
      {
        const auto found = find_groups(groups, name);
        if (found.empty())
          refuse(name);
        std::vector<Member> all;
        for (const Group<Member> *group : found)
          all.insert(all.end(), group->members.begin(), group->members.end());
        return all;
      }

      [[noreturn]] void
      refuse(const std::string &name) const
      {
        std::vector<std::string> valid, namesakes;
        for (const Group<Member> &group : groups)
          {
            const std::string &full = valid.emplace_back(group.name);
            if (full.size() > name.size() &&
                same_name(full.substr(full.size() - name.size() - 1),
                          "." + name))
              namesakes.push_back(full);
          }
        if (namesakes.size() > 1)
          throw InputError(fmt::format("{}: the mesh has several {}s named "
                                       "'{}'. Write one or more of: {}.",
                                       where,
                                       kind,
                                       name,
                                       join(namesakes, ", ")));

        const std::string mix_up = find_groups(other_groups, name).empty() ?
                                     "" :
                                     fmt::format(", only a {}", other_kind);
        throw InputError(fmt::format("{}: the mesh has no {} '{}'{}. {}",
                                     where,
                                     kind,
                                     name,
                                     mix_up,
                                     suggest(name, valid)));
      }
    };
  } // namespace

  std::vector<long>
  CoarseMesh::region_tags() const
  {
    return tags_of(regions);
  }

  std::vector<long>
  CoarseMesh::surface_tags() const
  {
    return tags_of(surfaces);
  }

  std::vector<unsigned int>
  CoarseMesh::cells_of(const std::vector<std::string> &names,
                       const std::string              &where) const
  {
    const GroupLookup<unsigned int, CellFace> lookup{
      regions, "region", surfaces, "surface", where, [](unsigned int cell) {
        return cell;
      }};
    std::vector<unsigned int> all = lookup.members(names);
    std::sort(all.begin(), all.end());
    all.erase(std::unique(all.begin(), all.end()), all.end());
    return all;
  }

  std::vector<CellFace>
  CoarseMesh::faces_of(const std::vector<std::string> &names,
                       const std::string              &where) const
  {
    const GroupLookup<CellFace, unsigned int> lookup{
      surfaces, "surface", regions, "region", where, [&](const CellFace &face) {
        return std::min(face, neighbor(face).value_or(face));
      }};
    std::vector<CellFace> all = lookup.members(names);
    remove_repeats(all);
    return all;
  }
} // namespace monofsi
