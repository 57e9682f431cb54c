#include <monofsi/input/names.h>
#include <monofsi/input/text.h>
#include <monofsi/starter/partition.h>

#include <algorithm>
#include <numeric>
#include <set>

namespace monofsi::starter
{
  namespace
  {
    /// Whether a name means itself as a subsection's label, as an item in a
    /// list of names, and in the path of a `--set`.
    bool
    is_writable(const std::string &name)
    {
      // A label must stay well below the limit on the length of a name.
      constexpr std::size_t longest = 200;

      const std::string list  = name + ",next";
      const auto        items = split_outer(list, ",");
      return !name_key(name).empty() && name.size() <= longest &&
             name.find_first_of("#\\\"/=") == std::string::npos &&
             !mentions(name, {" without "}) && items.size() == 2 &&
             unquote(items[0]) == name;
    }

    /// For each group, a text that stands for it alone in a parameter file: its
    /// name if possible, or else its number, or else its tag. The name
    /// @p reserved has another meaning there.
    template <typename Member>
    std::vector<std::string>
    references_to(const std::vector<Group<Member>> &groups,
                  const std::vector<long>          &tags,
                  const std::string                &reserved)
    {
      std::map<std::string, unsigned int> n_named = {{reserved, 1}}, n_numbered;
      for (const Group<Member> &group : groups)
        {
          std::set<std::string> keys = {name_key(group.name)};
          for (const std::string &alias : group.aliases)
            keys.insert(name_key(alias));
          for (const std::string &key : keys)
            ++n_named[key];
          if (group.number)
            ++n_numbered[std::to_string(*group.number)];
        }

      std::vector<std::string> references;
      for (const Group<Member> &group : groups)
        {
          const std::string tag = std::to_string(tags[references.size()]);
          if (is_writable(group.name) && n_named[name_key(group.name)] == 1)
            references.push_back(group.name);
          else if (group.number == tags[references.size()] &&
                   n_numbered[tag] == 1 && n_named.count(tag) == 0)
            references.push_back(tag);
          else
            references.push_back("tag " + tag);
        }
      return references;
    }

    /// Hands out cells or faces, each to the first part that asks for it.
    template <typename Member>
    class Partitioner
    {
    public:
      /// Gives the members that a list of names stands for.
      using Lookup =
        std::function<std::vector<Member>(const std::vector<std::string> &names,
                                          const std::string &where)>;

      /// The @p groups have only the members that need a part. @p parameter is
      /// "Regions" or "Surfaces".
      Partitioner(const std::vector<Group<Member>> &groups,
                  std::vector<std::string>          references,
                  std::string                       parameter)
        : groups(groups)
        , references(std::move(references))
        , parameter(std::move(parameter))
      {}

      /// Makes a part for each of the user's subsections that has a list of its
      /// own. The others only change values in a subsection that we will guess.
      void
      serve_user(const std::vector<Section> &own, const Lookup &lookup)
      {
        for (const Section &section : own)
          {
            const std::string &label      = section.label();
            const bool         is_guessed = std::any_of(references.begin(),
                                                references.end(),
                                                [&](const std::string &r) {
                                                  return same_name(r, label);
                                                });
            sections.emplace(name_key(label), section);
            if (is_guessed && !section.given(parameter))
              continue;

            const std::vector<std::string> names =
              section.names(parameter, label, "");
            listed_labels.insert(name_key(label));
            add({label,
                 label,
                 "",
                 lookup(names, section.where(parameter)),
                 section},
                join(names, " without "));
          }
      }

      /// Serves the groups by ascending @p priority, and those of equal
      /// priority by ascending size.
      Partition<Member>
      serve_groups(const std::vector<int> &priority)
      {
        std::vector<std::size_t> order(groups.size());
        std::iota(order.begin(), order.end(), 0);
        std::stable_sort(order.begin(),
                         order.end(),
                         [&](const std::size_t a, const std::size_t b) {
                           return std::pair(priority[a],
                                            groups[a].members.size()) <
                                  std::pair(priority[b],
                                            groups[b].members.size());
                         });

        Partition<Member>                  result{parts, {}};
        std::map<std::size_t, std::size_t> part_of_group;
        for (const std::size_t g : order)
          if (serve(g))
            part_of_group[g] = parts.size() - 1;
          else if (!groups[g].members.empty())
            result.covered.push_back(groups[g].name);
        for (const auto &[g, part] : part_of_group)
          result.parts.push_back(std::move(parts[part]));
        return result;
      }

    private:
      /// Makes a part of what is left of a group. Returns false if nothing is.
      bool
      serve(const std::size_t g)
      {
        Part<Member> part{groups[g].name, references[g], references[g], {}};
        std::set<std::size_t> overlapped;
        for (const Member &member : groups[g].members)
          if (const auto owner = owners.find(member); owner != owners.end())
            overlapped.insert(owner->second);
          else
            part.members.push_back(member);
        if (part.members.empty())
          return false;

        for (const std::size_t other : overlapped)
          part.list += " without " + exclusions[other];
        if (listed_labels.count(name_key(part.label)) > 0)
          part.label += " (rest)";
        if (const auto own = sections.find(name_key(part.label));
            own != sections.end())
          part.section = own->second;
        add(std::move(part), references[g]);
        return true;
      }

      void
      add(Part<Member> part, std::string exclusion)
      {
        for (const Member &member : part.members)
          owners.emplace(member, parts.size());
        parts.push_back(std::move(part));
        exclusions.push_back(std::move(exclusion));
      }

      const std::vector<Group<Member>> &groups;
      const std::vector<std::string>    references;
      const std::string                 parameter;

      /// The user's subsections, and the labels of those that have their own
      /// list. Both are by name_key().
      std::map<std::string, Section> sections;
      std::set<std::string>          listed_labels;

      /// The parts so far, and what must follow "without" to exclude each.
      std::vector<Part<Member>> parts;
      std::vector<std::string>  exclusions;

      /// The position in `parts` of the one that has each member.
      std::map<Member, std::size_t> owners;
    };
  } // namespace

  bool
  mentions(const std::string &name, const std::vector<const char *> &words)
  {
    const std::string key = " " + name_key(name) + " ";
    return std::any_of(words.begin(), words.end(), [&](const char *word) {
      return key.find(word) != std::string::npos;
    });
  }

  bool
  is_named_fluid(const std::string &name)
  {
    return mentions(name, {"fluid", "lumen", "blood", "water"});
  }

  bool
  is_named_solid(const std::string &name)
  {
    return mentions(name, {"solid"});
  }

  Partition<unsigned int>
  partition_cells(const CoarseMesh &mesh, const std::vector<Section> &own)
  {
    // Abaqus/CAE adds a set of the cells along each set of faces, under the
    // same name. Such a set stands for no material, and is served last.
    std::set<std::string> surface_names;
    for (const Group<CellFace> &surface : mesh.surfaces)
      surface_names.insert(surface.name);
    std::vector<int> priority;
    priority.reserve(mesh.regions.size());
    for (const Group<unsigned int> &region : mesh.regions)
      priority.push_back(
        is_named_fluid(region.name) || is_named_solid(region.name) ? 0 :
        region.number || surface_names.count(region.name) == 0     ? 1 :
                                                                     2);

    Partitioner<unsigned int> partitioner(
      mesh.regions,
      references_to(mesh.regions, mesh.region_tags(), ""),
      "Regions");
    partitioner.serve_user(own, [&](const auto &names, const auto &where) {
      return mesh.cells_of(names, where);
    });
    return partitioner.serve_groups(priority);
  }

  Partition<CellFace>
  partition_boundary(const CoarseMesh &mesh, const std::vector<Section> &own)
  {
    const auto on_boundary = [&](std::vector<CellFace> faces) {
      faces.erase(std::remove_if(faces.begin(),
                                 faces.end(),
                                 [&](const CellFace &face) {
                                   return mesh.neighbor(face).has_value();
                                 }),
                  faces.end());
      return faces;
    };
    std::vector<Group<CellFace>> surfaces = mesh.surfaces;
    for (Group<CellFace> &surface : surfaces)
      surface.members = on_boundary(std::move(surface.members));

    // In a parameter file, "interface" means the faces between fluid and solid.
    Partitioner<CellFace> partitioner(
      surfaces,
      references_to(surfaces, mesh.surface_tags(), "interface"),
      "Surfaces");
    partitioner.serve_user(own, [&](const auto &names, const auto &where) {
      return on_boundary(mesh.faces_of(names, where));
    });
    return partitioner.serve_groups(std::vector<int>(surfaces.size()));
  }
} // namespace monofsi::starter
