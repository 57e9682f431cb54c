// Reads the nodes, elements, sets and surfaces of an Abaqus or CalculiX input
// file, and passes over materials, steps and loads.

#include <monofsi/mesh/readers/abaqus/deck.h>
#include <monofsi/mesh/readers/abaqus/element_names.h>
#include <monofsi/mesh/readers/abaqus/placement.h>
#include <monofsi/mesh/readers/abaqus/scope.h>
#include <monofsi/mesh/readers/readers.h>

#include <fmt/core.h>

#include <algorithm>

namespace monofsi::readers
{
  namespace
  {
    using Blocks = std::vector<AbaqusBlock>;

    /// What would change the mesh must not be passed over in silence.
    void
    refuse_unsupported(const AbaqusBlock &block)
    {
      for (const char *keyword : {"Ngen",
                                  "Nfill",
                                  "Ncopy",
                                  "Nmap",
                                  "Elgen",
                                  "Elcopy",
                                  "Import",
                                  "Imperfection",
                                  "Symmetric Model Generation"})
        if (block.is(keyword))
          block.fail(fmt::format("*{} is not supported. Export the mesh with "
                                 "all its nodes and elements written out.",
                                 keyword));
    }

    /// The node numbers of an element, from the rest of its first @p line on.
    /// There are at least @p n_needed, and they may go on in further lines.
    std::vector<long>
    read_node_numbers(AbaqusBlock       &block,
                      Scanner            line,
                      const unsigned int n_needed,
                      const bool         may_have_more)
    {
      // A line of an Abaqus file is full with so many numbers.
      constexpr unsigned int full_line = 16;

      std::vector<long> numbers;
      for (unsigned int n_on_line = 1;; n_on_line = 0)
        {
          const std::string_view text = Scanner(line).rest_of_line();
          for (; !line.at_end(); ++n_on_line)
            if (numbers.size() < n_needed)
              numbers.push_back(integer_field(line, "a node number"));
            else if (const std::string_view field = line.field().rest_of_line();
                     !field.empty())
              numbers.push_back(parse_integer(field).value_or(0));

          // Many files end each line with a comma, so a comma alone does not
          // say that the element goes on.
          const bool goes_on = (numbers.size() > n_needed || may_have_more) &&
                               n_on_line >= full_line && text.back() == ',';
          if (numbers.size() >= n_needed && !goes_on)
            return numbers;

          const std::optional<Scanner> next = block.next_line();
          if (next)
            line = *next;
          else if (goes_on)
            return numbers;
          else
            integer_field(line, "a node number"); // Says what is missing.
        }
    }

    class AbaqusReader
    {
    public:
      explicit AbaqusReader(RawMesh &mesh)
        : mesh(mesh)
      {}

      void
      read(const Blocks &blocks)
      {
        sort_blocks(blocks);

        // The first instance keeps its numbers, and so does a file without any.
        for (Instance &instance : instances)
          read_mesh(instance,
                    AbaqusScope::id_range * (&instance - instances.data()));
        for (RawMesh::Node &node : mesh.nodes)
          node.body =
            instances.size() > 2 ? node.id / AbaqusScope::id_range : 0;

        if (instances.size() == 2)
          instances[1].scope->only_instance = &*instances[0].scope;

        const IdMap node_index            = mesh.index_nodes(),
                    element_index         = mesh.index_elements();
        const AbaqusScope::Instances find = [&](const std::string &name) {
          return find_instance(name);
        };

        // Surfaces are built from sets, and those of the assembly from the
        // instances'.
        for (Instance &instance : instances)
          for (const bool surfaces : {false, true})
            for (AbaqusBlock &block : instance.blocks)
              if (surfaces ? block.is("Surface") :
                             block.is("Nset") || block.is("Elset"))
                instance.scope->read_set(
                  block, node_index, element_index, find);
        for (Instance &instance : instances)
          instance.scope->drop_helpers();

        // From here on an element's number only serves messages.
        for (RawMesh::Element &element : mesh.elements)
          if (instances.size() > 1)
            element.id %= AbaqusScope::id_range;
      }

    private:
      /// The last one stands for all that is outside parts and instances.
      struct Instance
      {
        std::vector<std::string>   names;
        UnitCell::Placement        placement;
        Blocks                     blocks;
        std::optional<AbaqusScope> scope = {};
      };

      /// Gives each instance the blocks of its part, followed by its own.
      void
      sort_blocks(const Blocks &blocks)
      {
        std::map<std::string, Blocks> parts;
        std::vector<std::string>      part_names;
        Instance                      model{{}, no_placement(), {}};
        Blocks                       *target = &model.blocks;

        for (std::size_t b = 0; b < blocks.size(); ++b)
          {
            AbaqusBlock block = blocks[b];
            refuse_unsupported(block);
            has_cavities |= block.is("Part") || block.is("Fluid Property");
            if (block.is("Part"))
              target = &parts[upper_case(
                part_names.emplace_back(block.required_option("name")))];
            else if (block.is("Instance"))
              {
                const bool has_own_nodes =
                  b + 1 < blocks.size() && blocks[b + 1].is("Node");
                read_instance(block, parts, has_own_nodes);
                target = &instances.back().blocks;
              }
            else if (block.is("End Part") || block.is("End Instance"))
              target = &model.blocks;
            else if (block.is("Assembly"))
              model.names = {block.option("name").value_or("Assembly")};
            else
              target->push_back(block);
          }

        // A file that ends before its assembly means each part once.
        for (std::size_t k = 0, n = instances.empty() ? part_names.size() : 0;
             k < n;
             ++k)
          add_instance({part_names[k]},
                       no_placement(),
                       parts[upper_case(part_names[k])]);

        if (model.names.empty() && !instances.empty())
          model.names = {"Assembly"};
        if (!model.names.empty())
          by_name.emplace(upper_case(model.names[0]), instances.size());
        instances.push_back(std::move(model));
      }

      /// An instance that lists its own nodes needs no part.
      void
      read_instance(AbaqusBlock                         &block,
                    const std::map<std::string, Blocks> &parts,
                    const bool                           has_own_nodes)
      {
        if (block.option("library") ||
            (!block.option("part") && !has_own_nodes))
          block.fail("an instance from another analysis is not supported. "
                     "Export the mesh with all its nodes and elements written "
                     "out.");
        std::vector<std::string> names = {block.required_option("name")};
        if (block.option("part"))
          names.push_back(block.required_option("part"));

        const auto part     = parts.find(upper_case(names.back()));
        const bool has_part = names.size() > 1 && part != parts.end();
        if (!has_part && !has_own_nodes)
          block.fail("no part named " + excerpt(names.back()) +
                     " is defined before this line.");
        if (!add_instance(names,
                          read_instance_placement(block),
                          has_part ? part->second : Blocks()))
          block.fail("two instances have this name.");
        defines_instances = true;
      }

      /// Returns false if the name is taken.
      bool
      add_instance(const std::vector<std::string> &names,
                   const UnitCell::Placement      &placement,
                   const Blocks                   &blocks)
      {
        if (!by_name.emplace(upper_case(names[0]), instances.size()).second)
          return false;
        mesh.allow_members(blocks.size());
        instances.push_back({names, placement, blocks});
        return true;
      }

      void
      read_mesh(Instance &instance, const long offset)
      {
        AbaqusScope &scope =
          instance.scope.emplace(mesh, instance.names, offset);
        UnitCell::Placement system = no_placement();
        for (AbaqusBlock &block : instance.blocks)
          if (block.is("System"))
            system = read_system(block);
          else if (block.is("Node"))
            read_nodes(block,
                       scope,
                       {instance.placement(system.origin),
                        instance.placement.axes * system.axes});
          else if (block.is("Element"))
            read_elements(block, scope);
      }

      void
      read_nodes(AbaqusBlock               &block,
                 AbaqusScope               &scope,
                 const UnitCell::Placement &placement)
      {
        const std::string system =
          upper_case(block.option("system").value_or("R"));
        std::optional<unsigned int> set;
        if (const auto name = block.option("nset"))
          set = scope.set_named(AbaqusScope::nodes, *name);

        while (auto line = block.next_line())
          {
            const long id =
              scope.id_of(integer_field(*line, "a node number"), *line);
            mesh.add_node(id, placement(read_node_position(*line, system)));
            if (set)
              mesh.sets[*set].nodes.push_back(id);
          }
      }

      void
      read_elements(AbaqusBlock &block, AbaqusScope &scope)
      {
        const std::string  name = upper_case(block.required_option("type"));
        const ElementType *type = abaqus_element(name, has_cavities);
        if (type == nullptr)
          block.fail("elements of type " + excerpt(name) +
                     " cannot be used, since monofsi does not know their "
                     "shape. Give cells a type such as CPE4, CPE8, C3D8 or "
                     "C3D20, and delete any others.");

        std::optional<unsigned int> set;
        if (const auto set_name = block.option("elset"))
          set = scope.set_named(AbaqusScope::elements, *set_name);
        const std::string *label = &*mesh.type_names.insert(name).first;

        const bool is_from_gmsh =
          gmsh_number(block.option("elset").value_or(""), "").has_value();

        while (auto line = block.next_line())
          {
            const long id =
              scope.id_of(integer_field(*line, "an element number"), *line);
            const ElementType *actual = type;
            std::vector<long>  numbers;

            // A connector's nodes may belong to any instance, or be left out.
            if (type == &element_types::connector)
              {
                while (!line->at_end())
                  if (const auto number =
                        parse_integer(line->field().rest_of_line()))
                    numbers.push_back(*number);
              }
            else
              {
                numbers = read_node_numbers(
                  block, *line, type->n_nodes, has_optional_nodes(name));
                actual =
                  &settle_type(name, *type, is_from_gmsh, *line, numbers);
              }

            const unsigned int element       = mesh.add_element(id, *actual);
            mesh.elements[element].type_name = label;
            if (set)
              mesh.sets[*set].elements.push_back(element);
            for (const long number : numbers)
              mesh.element_nodes.push_back(scope.id_of(number, *line));
          }
      }

      /// The type of an element that may list more node @p numbers than its
      /// @p named type has. Drops the numbers that have no meaning.
      const ElementType &
      settle_type(const std::string &name,
                  const ElementType &named,
                  const bool         is_from_gmsh,
                  const Scanner     &line,
                  std::vector<long> &numbers)
      {
        const ElementType *type = abaqus_element_with_more_nodes(
          name, named, numbers.size(), is_from_gmsh);
        if (type == nullptr)
          line.fail(fmt::format(
            "this element of type {} has {} nodes, so its order is above 2. "
            "monofsi needs cells of order 1 or 2: in Gmsh, set "
            "'Mesh.ElementOrder = 2;'.",
            name,
            numbers.size()));
        if (numbers.size() > type->n_nodes)
          mesh.note_left_out(
            "node numbers beyond those that a type of element has", name);
        numbers.resize(type->n_nodes);
        return *type;
      }

      /// The scope that a set names, or null. A mesh that was copied out of an
      /// assembly may still name its instance, though the file defines none.
      /// If the file has just one body, that is the one meant.
      const AbaqusScope *
      find_instance(const std::string &name)
      {
        if (const auto found = by_name.find(name); found != by_name.end())
          return &*instances[found->second].scope;
        if (defines_instances || instances.size() > 2 || parse_integer(name))
          return nullptr;
        mesh.note_left_out(
          "the names of instances that the file does not define", name);
        return &*instances[0].scope;
      }

      RawMesh                           &mesh;
      std::vector<Instance>              instances;
      std::map<std::string, std::size_t> by_name;
      bool                               has_cavities      = false;
      bool                               defines_instances = false;
    };
  } // namespace

  void
  read_abaqus(const std::string_view text, RawMesh &mesh)
  {
    mesh.has_only_tags = false;
    mesh.advice = {"Check that the file has *Element lines of solid or plane "
                   "elements, or includes the file that has them.",
                   "export the solid elements too",
                   "In Abaqus/CAE, merge the instances or partition one part; "
                   "a *Tie is not enough."};

    const AbaqusDeck deck(text, mesh);
    AbaqusReader(mesh).read(deck.blocks);
  }
} // namespace monofsi::readers
