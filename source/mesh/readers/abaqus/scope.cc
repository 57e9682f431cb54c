#include <monofsi/input/names.h>
#include <monofsi/mesh/readers/abaqus/element_names.h>
#include <monofsi/mesh/readers/abaqus/scope.h>

#include <fmt/core.h>

#include <algorithm>

namespace monofsi::readers
{
  namespace
  {
    /// Appends by position, because a set may name itself.
    template <typename Member>
    void
    append(const std::vector<Member> &from, std::vector<Member> &to)
    {
      for (std::size_t i = 0, n = from.size(); i < n; ++i)
        to.push_back(from[i]);
    }

    /// Keeps the members of @p from that are in @p other, or those that are
    /// not.
    template <typename Member>
    void
    filter(std::vector<Member> &from,
           std::vector<Member>  other,
           const bool           keep_common)
    {
      std::sort(other.begin(), other.end());
      from.erase(std::remove_if(from.begin(),
                                from.end(),
                                [&](const Member &member) {
                                  return std::binary_search(other.begin(),
                                                            other.end(),
                                                            member) !=
                                         keep_common;
                                }),
                 from.end());
    }
  } // namespace

  AbaqusScope::AbaqusScope(RawMesh                 &mesh,
                           std::vector<std::string> names,
                           const long               offset)
    : mesh(mesh)
    , names(std::move(names))
    , offset(offset)
  {}

  long
  AbaqusScope::id_of(const long number, const Scanner &line) const
  {
    if (offset > 0 && (number < 0 || number >= id_range))
      line.fail(fmt::format("the number {} is out of Abaqus's range.", number));
    return offset + number;
  }

  unsigned int
  AbaqusScope::set_named(const Kind kind, const std::string &name)
  {
    const std::string key    = upper_case(name);
    const auto [set, is_new] = positions[kind].try_emplace(key);
    if (is_new)
      {
        set->second =
          mesh.add_set(spellings.try_emplace(key, name).first->second,
                       gmsh_number(name, "Physical"));
        mesh.sets[set->second].scopes = names;
      }
    return set->second;
  }

  void
  AbaqusScope::add_members(const Kind     kind,
                           Scanner        field,
                           const Context &context,
                           RawMesh::Set  &to) const
  {
    const std::string whole = upper_case(Scanner(field).rest_of_line());
    std::string       name(without_quotes(whole));
    if (name.empty())
      return;

    // meshio may write the number 12 as "12.0".
    if (const std::size_t dot = name.rfind(".0");
        dot != name.npos && dot + 2 == name.size() &&
        context.home.positions[kind].count(name) == 0 &&
        parse_integer(name.substr(0, dot)))
      name.erase(dot);

    // An instance may stand before a name or a number, as in "Part-1-1.5", and
    // the assembly before that.
    const AbaqusScope *scope = &context.home;
    for (std::size_t start = 0, dot = 0;
         scope->positions[kind].count(name) == 0 &&
         (dot = whole.find('.', dot + 1)) != whole.npos;)
      if (const AbaqusScope *instance = context.instances(
            std::string(without_quotes(whole.substr(start, dot - start)))))
        {
          scope = instance;
          start = dot + 1;
          name  = without_quotes(whole.substr(start));
        }

    const auto number = parse_integer(name);
    if (scope->only_instance != nullptr &&
        (number ? !(kind == nodes ? context.node_index : context.element_index)
                     .find(scope->id_of(*number, field)) :
                  scope->positions[kind].count(name) == 0))
      scope = scope->only_instance;

    if (number && kind == nodes)
      return to.nodes.push_back(scope->id_of(*number, field));
    else if (number && kind == elements)
      return to.elements.push_back(find_element(
        context.element_index, scope->id_of(*number, field), field));

    const auto set = scope->positions[kind].find(name);
    if (set == scope->positions[kind].end())
      field.fail("no set named " + excerpt(field.rest_of_line()) +
                 " is defined before this line.");
    const RawMesh::Set &from = mesh.sets[set->second];
    mesh.allow_members(from.nodes.size() + from.elements.size() +
                       from.faces.size());
    append(from.nodes, to.nodes);
    append(from.elements, to.elements);
    append(from.faces, to.faces);
  }

  void
  AbaqusScope::add_range(const Kind     kind,
                         Scanner        line,
                         const Context &context,
                         RawMesh::Set  &to) const
  {
    const Scanner whole_line = line;
    const long    first = integer_field(line, "the first number of a range");
    const long    last  = integer_field(line, "the last number of a range");
    const long    step  = line.at_end() || Scanner(line).field().at_end() ?
                            1 :
                            integer_field(line, "a step");
    if (first < 1 || last < first || step < 1)
      line.fail("a range needs positive numbers: first, last and step.");

    // A range may run over numbers that nothing has, so we go through those
    // that exist.
    const long start  = context.home.id_of(first, line);
    const long length = context.home.offset > 0 || !names.empty() ?
                          std::min(last, id_range - 1) - first :
                          last - first;
    const auto [begin, end] =
      (kind == nodes ? context.node_index : context.element_index)
        .between(start, start + length);
    if (begin == end && context.home.only_instance != nullptr)
      return add_range(kind,
                       whole_line,
                       {context.node_index,
                        context.element_index,
                        context.instances,
                        *context.home.only_instance},
                       to);

    mesh.allow_members(std::min<long>(end - begin, length / step + 1));
    for (auto item = begin; item != end; ++item)
      if ((item->first - start) % step == 0)
        {
          if (kind == nodes)
            to.nodes.push_back(item->first);
          else
            to.elements.push_back(item->second);
        }
  }

  void
  AbaqusScope::read_set(AbaqusBlock     &block,
                        const IdMap     &node_index,
                        const IdMap     &element_index,
                        const Instances &instances)
  {
    const AbaqusScope *home = this;
    if (const auto name = block.option("instance");
        name && (home = instances(upper_case(*name))) == nullptr)
      block.fail("there is no instance named " + excerpt(*name) + ".");
    const Context context{node_index, element_index, instances, *home};
    if (block.is("Surface"))
      return read_surface(block, context);

    const Kind         kind = block.is("Nset") ? nodes : elements;
    const unsigned int position =
      set_named(kind, block.required_option(kind == nodes ? "nset" : "elset"));
    RawMesh::Set &set = mesh.sets[position];
    if (block.option("internal") && kind == elements)
      internal.push_back(position);
    has_elset_blocks |= kind == elements;

    // A set of nodes may be given as those of some elements.
    RawMesh::Set given;
    const auto   elset = kind == nodes ? block.option("elset") : std::nullopt;
    if (elset && !elset->empty())
      {
        const auto found = home->positions[elements].find(upper_case(*elset));
        if (found == home->positions[elements].end())
          block.fail("no element set named " + excerpt(*elset) +
                     " is defined before this line.");
        given.elements = mesh.sets[found->second].elements;
      }

    while (auto line = block.next_line())
      if (block.option("generate"))
        add_range(kind, *line, context, set);
      else
        while (!line->at_end())
          add_members(elset ? elements : kind,
                      line->field(),
                      context,
                      elset ? given : set);

    for (const unsigned int e : given.elements)
      {
        const auto [begin, end] = mesh.nodes_of(e);
        mesh.allow_members(end - begin);
        set.nodes.insert(set.nodes.end(), begin, end);
      }
  }

  void
  AbaqusScope::read_surface(AbaqusBlock &block, const Context &context)
  {
    const std::string name     = block.required_option("name");
    const std::string type     = block.option("type").value_or("element");
    const bool        of_nodes = same_name(type, "node");
    if ((!of_nodes && !same_name(type, "element")) || block.option("crop"))
      {
        // It must exist, since another surface may name it.
        set_named(surfaces, name);
        return mesh.note_left_out(
          "surfaces that are cropped, or not made of the mesh's faces", name);
      }

    RawMesh::Set &surface = mesh.sets[set_named(surfaces, name)];
    if (block.option("combine"))
      return combine_surfaces(block, context, surface);

    while (auto line = block.next_line())
      {
        RawMesh::Set named;
        add_members(of_nodes ? nodes : elements, line->field(), context, named);
        append(named.nodes, surface.nodes);

        const std::string label = upper_case(line->field().rest_of_line());
        for (const unsigned int e : named.elements)
          {
            const RawMesh::Element &element = mesh.elements[e];
            if (label == "SPOS" || label == "SNEG" || element.type->dim < 2)
              surface.elements.push_back(e);
            else if (label.empty())
              {
                surface.faces.push_back({e, RawMesh::outer_faces});
              }
            else if (const auto face = abaqus_face(label, *element.type))
              surface.faces.push_back({e, *face});
            else
              line->fail(fmt::format("element {} has no face {}.",
                                     element.id % id_range,
                                     excerpt(label)));
          }
      }
  }

  void
  AbaqusScope::combine_surfaces(AbaqusBlock   &block,
                                const Context &context,
                                RawMesh::Set  &to) const
  {
    const std::string how = upper_case(block.required_option("combine"));
    if (how != "UNION" && how != "INTERSECTION" && how != "DIFFERENCE")
      block.fail("surfaces are combined by union, intersection or difference.");

    bool is_first = true;
    while (auto line = block.next_line())
      while (!line->at_end())
        if (std::exchange(is_first, false) || how == "UNION")
          add_members(surfaces, line->field(), context, to);
        else
          {
            RawMesh::Set other;
            add_members(surfaces, line->field(), context, other);
            filter(to.faces, other.faces, how == "INTERSECTION");
            filter(to.elements, other.elements, how == "INTERSECTION");
            filter(to.nodes, other.nodes, how == "INTERSECTION");
          }
  }

  void
  AbaqusScope::drop_helpers()
  {
    // Abaqus builds the surface NAME from internal sets "_NAME_S1" and so on.
    for (const unsigned int position : internal)
      if (RawMesh::Set &set = mesh.sets[position];
          set.name.find('_', 1) != std::string::npos)
        set.elements.clear();

    // Gmsh writes a set for each entity beside those for the physical groups.
    for (const auto &[key, position] : positions[elements])
      if (RawMesh::Set &set = mesh.sets[position]; gmsh_number(set.name, ""))
        {
          mesh.has_only_tags = true;
          if (has_elset_blocks)
            set.elements.clear();
        }
  }
} // namespace monofsi::readers
