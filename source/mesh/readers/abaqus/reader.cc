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
      if (block.is("Instance") && !block.option("part"))
        block.fail("an instance from another analysis is not supported. Export "
                   "the mesh with all its nodes and elements written out.");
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

        const IdMap node_index    = mesh.index_nodes(),
                    element_index = mesh.index_elements();
        const AbaqusScope::Instances find =
          [&](const std::string &name) -> const AbaqusScope * {
          const auto found = by_name.find(name);
          return found == by_name.end() ? nullptr :
                                          &*instances[found->second].scope;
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

        for (AbaqusBlock block : blocks)
          {
            refuse_unsupported(block);
            has_cavities |= block.is("Part") || block.is("Fluid Property");
            if (block.is("Part"))
              target = &parts[upper_case(
                part_names.emplace_back(block.required_option("name")))];
            else if (block.is("Instance"))
              {
                const std::string part = block.required_option("part");
                if (parts.count(upper_case(part)) == 0)
                  block.fail("no part named " + excerpt(part) +
                             " is defined before this line.");
                if (!add_instance({block.required_option("name"), part},
                                  read_instance_placement(block),
                                  parts[upper_case(part)]))
                  block.fail("two instances have this name.");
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

        while (auto line = block.next_line())
          {
            const unsigned int element = mesh.add_element(
              scope.id_of(integer_field(*line, "an element number"), *line),
              *type);
            mesh.elements[element].type_name = label;
            if (set)
              mesh.sets[*set].elements.push_back(element);

            // A connector's nodes may belong to any instance, or be left out.
            if (type == &element_types::connector)
              {
                while (!line->at_end())
                  if (const auto number =
                        parse_integer(line->field().rest_of_line()))
                    mesh.element_nodes.push_back(scope.id_of(*number, *line));
                continue;
              }

            for (unsigned int n = 0; n < type->n_nodes; ++n)
              {
                if (line->at_end())
                  line = block.next_line().value_or(*line);
                mesh.element_nodes.push_back(
                  scope.id_of(integer_field(*line, "a node number"), *line));
              }
            if (!line->at_end())
              mesh.note_left_out(
                "node numbers beyond those that a type of element has", name);
          }
      }

      RawMesh                           &mesh;
      std::vector<Instance>              instances;
      std::map<std::string, std::size_t> by_name;
      bool                               has_cavities = false;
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
