#include <monofsi/input/names.h>
#include <monofsi/input/text.h>
#include <monofsi/mesh/readers/abaqus_sets.h>

#include <fmt/core.h>

namespace monofsi::readers
{
  namespace
  {
    /// The number in a name such as "Surface12", after this @p prefix. Gmsh
    /// names its entities so, and physical groups that have only a number.
    std::optional<long>
    gmsh_number(const std::string &name, const std::string &prefix)
    {
      for (const char *entity : {"Line", "Surface", "Volume"})
        if (const std::string start = prefix + entity;
            name.compare(0, start.size(), start) == 0)
          return parse_integer(name.substr(start.size()));
      return {};
    }

    /// The face that a label such as S3 names. Shells have edges E1 to E4.
    std::optional<unsigned int>
    face_number(const std::string &label, const unsigned int dim)
    {
      constexpr std::array<unsigned int, 4> of_quad{2, 1, 3, 0};
      constexpr std::array<unsigned int, 6> of_hex{4, 5, 2, 1, 3, 0};

      if (label.empty())
        return RawMesh::outer_faces;
      const unsigned int side = label.back() - '1';
      if (label.size() != 2 || (label[0] != 'S' && label[0] != 'E') ||
          side >= 2 * dim)
        return {};
      return dim == 3 ? of_hex[side] : of_quad[side];
    }

    /// Appends by position, because a set may name itself.
    template <typename Member>
    void
    append(const std::vector<Member> &from, std::vector<Member> &to)
    {
      for (std::size_t i = 0, n = from.size(); i < n; ++i)
        to.push_back(from[i]);
    }
  } // namespace

  AbaqusSets::AbaqusSets(RawMesh &mesh)
    : mesh(mesh)
  {}

  unsigned int
  AbaqusSets::get(const Kind kind, const std::string &name)
  {
    const std::string key    = upper_case(name);
    const auto [set, is_new] = positions[kind].try_emplace(key);
    if (is_new)
      set->second = mesh.add_set(spellings.try_emplace(key, name).first->second,
                                 gmsh_number(name, "Physical"));
    return set->second;
  }

  void
  AbaqusSets::add_members(const Kind    kind,
                          Scanner       field,
                          const IdMap  &element_index,
                          RawMesh::Set &to)
  {
    std::string name = upper_case(unquote(Scanner(field).rest_of_line()));
    if (name.empty())
      return;

    // The only instance may stand before a name or a number: "Part-1-1.5".
    if (positions[kind].count(name) == 0)
      name = unquote(name.substr(name.rfind('.') + 1));

    if (const auto id = parse_integer(name))
      {
        if (kind == nodes)
          to.nodes.push_back(*id);
        else
          to.elements.push_back(find_element(element_index, *id, field));
        return;
      }

    const auto set = positions[kind].find(name);
    if (set == positions[kind].end())
      field.fail("no set named " + excerpt(field.rest_of_line()) +
                 " is defined before this line.");
    const RawMesh::Set &from = mesh.sets[set->second];
    mesh.allow_members(from.nodes.size() + from.elements.size());
    append(from.nodes, to.nodes);
    append(from.elements, to.elements);
  }

  void
  AbaqusSets::add_range(const Kind    kind,
                        Scanner       line,
                        const IdMap  &element_index,
                        RawMesh::Set &to)
  {
    const long first = integer_field(line, "the first number of a range");
    const long last  = integer_field(line, "the last number of a range");
    const long step  = line.at_end() ? 1 : integer_field(line, "a step");
    if (first < 1 || last < first || step < 1)
      line.fail("a range needs positive numbers: first, last and step.");

    const long n = (last - first) / step + 1;
    mesh.allow_members(n);
    for (long i = 0; i < n; ++i)
      if (kind == nodes)
        to.nodes.push_back(first + i * step);
      else if (const auto element = element_index.find(first + i * step))
        to.elements.push_back(*element);
  }

  void
  AbaqusSets::read_set(AbaqusBlock &block, const IdMap &element_index)
  {
    const Kind         kind = block.is("Nset") ? nodes : elements;
    const unsigned int set =
      get(kind, block.required_option(kind == nodes ? "nset" : "elset"));
    if (block.option("internal"))
      internal.insert(set);
    has_elset_blocks |= kind == elements;

    const bool is_range = block.option("generate").has_value();
    while (auto line = block.next_line())
      if (is_range)
        add_range(kind, *line, element_index, mesh.sets[set]);
      else
        while (!line->at_end())
          add_members(kind, line->field(), element_index, mesh.sets[set]);
  }

  void
  AbaqusSets::read_surface(AbaqusBlock &block, const IdMap &element_index)
  {
    // Other types are rigid shapes, and no part of the mesh.
    const std::string type = block.option("type").value_or("element");
    if (!same_name(type, "element") && !same_name(type, "node"))
      return;
    if (block.option("combine") || block.option("crop"))
      return;

    const Kind    kind = same_name(type, "node") ? nodes : elements;
    RawMesh::Set &surface =
      mesh.sets[get(surfaces, block.required_option("name"))];
    while (auto line = block.next_line())
      {
        RawMesh::Set named;
        add_members(kind, line->field(), element_index, named);
        append(named.nodes, surface.nodes);

        const std::string label = upper_case(line->field().rest_of_line());
        for (const unsigned int e : named.elements)
          {
            const RawMesh::Element &element = mesh.elements[e];
            if (label == "SPOS" || label == "SNEG")
              surface.elements.push_back(e);
            else if (const auto face = face_number(label, element.type->dim))
              surface.faces.push_back({e, *face});
            else
              line->fail(fmt::format(
                "element {} has no face {}.", element.id, excerpt(label)));
          }
      }
  }

  void
  AbaqusSets::drop_helpers()
  {
    // Abaqus builds the surface NAME from internal sets "_NAME_S1" and so on.
    // Gmsh writes a set for each entity beside those for the physical groups.
    for (const auto &[key, position] : positions[elements])
      {
        RawMesh::Set     &set  = mesh.sets[position];
        const std::size_t tail = key.rfind('_');
        if ((internal.count(position) > 0 && tail != key.npos && tail > 0) ||
            (has_elset_blocks && gmsh_number(set.name, "")))
          set.elements.clear();
      }
  }
} // namespace monofsi::readers
