// Reads the nodes, elements, sets and surfaces of an Abaqus or CalculiX input
// file, and passes over materials, steps and loads.

#include <monofsi/input/names.h>
#include <monofsi/mesh/readers/abaqus_sets.h>
#include <monofsi/mesh/readers/readers.h>

#include <fmt/core.h>

namespace monofsi::readers
{
  namespace
  {
    /// Three numbers, of which blank or missing ones are zero.
    Coordinates
    coordinate_fields(Scanner &line)
    {
      Coordinates x{};
      for (double &coordinate : x)
        if (Scanner field = line.field(); !field.at_end())
          {
            coordinate = field.real("a coordinate");
            field.expect_end();
          }
      return x;
    }

    class AbaqusReader
    {
    public:
      explicit AbaqusReader(RawMesh &mesh)
        : mesh(mesh)
        , sets(mesh)
      {}

      void
      read(const std::string_view text)
      {
        // Sets are read when all elements are known, and surfaces last.
        std::vector<AbaqusBlock> set_blocks, surface_blocks;
        for (Scanner in(text, mesh.file.c_str()); AbaqusBlock::follows(in);)
          {
            AbaqusBlock block(in);
            refuse_unsupported(block);
            if (block.is("Node"))
              read_nodes(block);
            else if (block.is("Element"))
              read_elements(block);
            else if (block.is("Instance"))
              read_instance(block);
            else if (block.is("Elset") || block.is("Nset"))
              set_blocks.push_back(block);
            else if (block.is("Surface"))
              surface_blocks.push_back(block);
          }

        for (RawMesh::Node &node : mesh.nodes)
          for (unsigned int k = 0; k < 3; ++k)
            node.position[k] += shift[k];

        const IdMap elements = mesh.index_elements();
        for (AbaqusBlock &block : set_blocks)
          sets.read_set(block, elements);
        for (AbaqusBlock &block : surface_blocks)
          sets.read_surface(block, elements);
        sets.drop_helpers();
      }

    private:
      /// What would change the mesh must not be passed over in silence.
      void
      refuse_unsupported(AbaqusBlock &block)
      {
        const bool is_mesh = block.is("Node") || block.is("Element") ||
                             block.is("Nset") || block.is("Elset");
        if (block.is("Include") || (is_mesh && block.option("input")))
          block.fail("a mesh cannot include other files. Put their text in "
                     "place of this line.");

        for (const char *keyword :
             {"Ngen", "Nfill", "Ncopy", "Nmap", "Elgen", "Elcopy"})
          if (block.is(keyword))
            block.fail(
              fmt::format("*{} is not supported. Export the mesh with all "
                          "its nodes and elements written out.",
                          keyword));

        if ((block.is("System") && block.next_line()) ||
            (block.is("Node") &&
             !same_name(block.option("system").value_or("R"), "R")))
          block.fail("local coordinate systems are not supported. Export the "
                     "nodes in global Cartesian coordinates.");

        n_parts += block.is("Part");
        n_instances += block.is("Instance");
        if (n_parts > 1 || n_instances > 1)
          block.fail("the file has several parts or instances, which cannot "
                     "share their nodes. Merge them into one part, with a set "
                     "for each region.");
      }

      void
      read_nodes(AbaqusBlock &block)
      {
        std::optional<unsigned int> set;
        if (const auto name = block.option("nset"))
          set = sets.get(AbaqusSets::nodes, *name);

        while (auto line = block.next_line())
          {
            const long id = integer_field(*line, "a node number");
            mesh.nodes.push_back({id, coordinate_fields(*line)});
            if (set)
              mesh.sets[*set].nodes.push_back(id);

            if (!line->at_end())
              line->fail("this node has more than three coordinates. Write "
                         "numbers with a decimal point, and no normals.");
          }
      }

      void
      read_elements(AbaqusBlock &block)
      {
        const ElementType          &type = block.element_type();
        std::optional<unsigned int> set;
        if (const auto name = block.option("elset"))
          set = sets.get(AbaqusSets::elements, *name);

        while (auto line = block.next_line())
          {
            const long         id = integer_field(*line, "an element number");
            const unsigned int element = mesh.add_element(id, type);
            for (unsigned int n = 0; n < type.n_nodes; ++n)
              {
                if (line->at_end())
                  line = block.next_line().value_or(*line);
                mesh.element_nodes.push_back(
                  integer_field(*line, "a node number"));
              }
            line->expect_end();
            if (set)
              mesh.sets[*set].elements.push_back(element);
          }
      }

      void
      read_instance(AbaqusBlock &block)
      {
        if (auto translation = block.next_line())
          shift = coordinate_fields(*translation);
        if (block.next_line())
          block.fail("a rotated instance is not supported. Export the model "
                     "without parts and assemblies.");
      }

      RawMesh     &mesh;
      AbaqusSets   sets;
      Coordinates  shift{};
      unsigned int n_parts = 0, n_instances = 0;
    };
  } // namespace

  void
  read_abaqus(const std::string_view text, RawMesh &mesh)
  {
    AbaqusReader(mesh).read(text);
  }
} // namespace monofsi::readers
