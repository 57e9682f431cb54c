// Gmsh's own library is not used, because it runs any file that is not a mesh
// as a script. The format is described in chapter 9 of Gmsh's manual.

#include <monofsi/input/names.h>
#include <monofsi/input/text_files.h>
#include <monofsi/mesh/readers/gmsh_stream.h>
#include <monofsi/mesh/readers/readers.h>

#include <climits>
#include <map>

namespace monofsi::readers
{
  namespace
  {
    class GmshReader
    {
    public:
      GmshReader(const std::string_view text, RawMesh &mesh)
        : in(text, mesh.file.c_str())
        , mesh(mesh)
      {}

      void
      read()
      {
        while (!in.at_end())
          {
            const std::string_view heading = in.word("a section");
            if (heading[0] != '$')
              in.fail("expected a section such as $Nodes, but found " +
                      excerpt(heading) + ".");
            const std::string name(heading.substr(1));
            in.rest_of_line();
            if (is_version_1(name))
              read_version_1(name);
            else if (!repeats_the_mesh(name) && read_section(name))
              in.expect("$End" + name);
            else
              in.skip_past("$End" + name);
          }
        if (!has_elements)
          in.fail("the file ends without an $Elements section. Either it is "
                  "cut short, or it was saved before meshing.");
        if (n_headers > 1 && IdMap(mesh.nodes).repeated())
          mesh.fail("the file holds several different meshes, one after the "
                    "other. Keep the one that you need.");

        apply_names_without_dimension();
        note_empty_groups();
        read_gmsh_data(data_sections, mesh);
      }

    private:
      /// A dimension and a number, which identify an entity or a group.
      using Key = std::pair<long, long>;

      /// Gmsh writes the whole mesh again with each view that it appends to a
      /// file. Tells whether the section that begins here is such a copy.
      bool
      repeats_the_mesh(const std::string &name)
      {
        if (name != "Entities" && name != "Nodes" &&
            name != "ParametricNodes" && name != "Elements")
          return false;
        const auto [first, is_new] = first_sections.try_emplace(name, in);
        return !is_new && Scanner(first->second).skip_past("$End" + name) ==
                            Scanner(in).skip_past("$End" + name);
      }

      /// Data are read last, since their names depend on one another.
      bool
      put_off_data(const std::string &name, const RawMesh::Data::Place place)
      {
        data_sections.push_back({name, place, in});
        return false;
      }

      /// Returns false for a section that is to be skipped.
      bool
      read_section(const std::string &name)
      {
        const auto is = [&](const char *other) {
          return same_name(name, other);
        };
        const bool old = in.major_version == 2;

        if (is("MeshFormat"))
          {
            in.read_format();
            ++n_headers;
          }
        else if (in.major_version == 0 && !is("Comments"))
          in.fail("$MeshFormat must come before this section.");
        else if (is("PhysicalNames"))
          read_names();
        else if (is("Entities") && !old)
          read_entities();
        else if (is("Nodes") || is("ParametricNodes"))
          old ? read_nodes_2(!is("Nodes")) : read_nodes_4();
        else if (is("Elements"))
          {
            old ? read_elements_2() : read_elements_4();
            has_elements = true;
          }
        else if (is("NodeData"))
          return put_off_data(name, RawMesh::Data::Place::node);
        else if (is("ElementData"))
          return put_off_data(name, RawMesh::Data::Place::element);
        else if (is("ElementNodeData"))
          return put_off_data(name, RawMesh::Data::Place::element_node);
        else if (is("PartitionedEntities"))
          in.fail("the mesh is partitioned. Save it whole: monofsi divides it "
                  "among the ranks itself.");
        else
          return false;
        return true;
      }

      static bool
      is_version_1(const std::string &section)
      {
        return same_name(section, "NOD") || same_name(section, "ELM");
      }

      void
      read_version_1(const std::string &section)
      {
        if (same_name(section, "NOD"))
          read_nodes_2(false);
        else
          {
            for (auto n = in.count("the number of elements"); n > 0; --n)
              {
                const long         id = in.integer("an element number");
                const ElementType &type =
                  in.element_type(in.integer("an element type"));
                const long group = in.integer("a physical group");
                in.integer("an entity's number");
                if (in.integer("a number of nodes") != type.n_nodes)
                  in.fail(fmt::format("an element of this type has {} nodes.",
                                      type.n_nodes));

                const unsigned int element = read_element(id, type);
                if (group != 0)
                  mesh.sets[physical_group(type.dim, group)].elements.push_back(
                    element);
              }
            has_elements = true;
          }
        in.expect("$END" + section);
      }

      /// The position of a physical group in the mesh's sets. A minus sign
      /// only reverses the orientation of its elements.
      unsigned int
      physical_group(const long dim, const long signed_number)
      {
        const long number = std::abs(std::max(signed_number, -LONG_MAX));

        const auto [group, is_new] = groups.try_emplace({dim, number});
        if (is_new)
          group->second = mesh.add_set("", number);
        return group->second;
      }

      /// The name in the rest of a line of $PhysicalNames. Gmsh ignores what
      /// follows the closing quote. It does not escape quotes within a name, so
      /// a quote at the very end of the line is taken as the closing one.
      static std::string
      physical_name(std::string_view text)
      {
        if (text.size() >= 2 && text.front() == '"')
          {
            text.remove_prefix(1);
            text = text.substr(0,
                               text.back() == '"' ? text.size() - 1 :
                                                    text.find('"'));
          }
        return decode_text(std::string(text));
      }

      void
      read_names()
      {
        for (std::size_t n = in.count("the number of names"); n > 0; --n)
          {
            // Up to version 2.0, a line has the group's number but no
            // dimension.
            const long first = in.integer("a group's dimension");
            if (in.major_version == 2 && !parse_integer(in.peek()))
              names_by_number[first] = physical_name(in.rest_of_line());
            else
              {
                const unsigned int set =
                  physical_group(first, in.integer("a group's number"));
                mesh.sets[set].rename(physical_name(in.rest_of_line()));
              }
          }
      }

      /// Such a name holds for the groups of that number in every dimension.
      void
      apply_names_without_dimension()
      {
        for (const auto &[key, set] : groups)
          if (const auto name = names_by_number.find(key.second);
              name != names_by_number.end())
            mesh.sets[set].rename(name->second);
      }

      /// With 'Mesh.SaveAll', version 2 keeps the names of the groups but puts
      /// no element in them.
      void
      note_empty_groups()
      {
        long mesh_dim = 0;
        for (const RawMesh::Element &element : mesh.elements)
          mesh_dim = std::max<long>(mesh_dim, element.type->dim);
        for (const auto &[key, set] : groups)
          if ((key.first == mesh_dim || key.first == mesh_dim - 1) &&
              mesh.sets[set].elements.empty())
            mesh.note_left_out("physical groups that have no elements",
                               mesh.sets[set].name);
      }

      void
      read_entities()
      {
        std::array<long, 4> counts{};
        for (long &count : counts)
          count = in.size_value("a number of entities");

        for (long dim = 0; dim < 4; ++dim)
          for (long e = 0; e < counts[dim]; ++e)
            {
              auto &sets = entities[{dim, in.int_value("an entity's number")}];
              skip_reals(dim == 0 && !in.is_version_4_0 ? 3 : 6);
              for (long n = in.size_value("a number of groups"); n > 0; --n)
                sets.push_back(
                  physical_group(dim, in.int_value("a group's number")));
              if (dim > 0)
                for (long n = in.size_value("a number of sides"); n > 0; --n)
                  in.int_value("a side's number");
            }
      }

      /// Not parsed, because an empty entity has an infinite bounding box.
      void
      skip_reals(const long n)
      {
        for (long i = 0; i < n; ++i)
          in.is_binary ? in.bytes(8, "a coordinate") : in.word("a coordinate");
      }

      Coordinates
      read_position()
      {
        Coordinates x{};
        for (double &coordinate : x)
          coordinate = in.double_value("a coordinate");
        return x;
      }

      unsigned int
      read_element(const long id, const ElementType &type)
      {
        const unsigned int element = mesh.add_element(id, type);
        for (unsigned int n = 0; n < type.n_nodes; ++n)
          mesh.element_nodes.push_back(in.id_value("a node number"));
        return element;
      }

      /// Version 2 gives its totals as text even in a binary file.
      std::size_t
      read_total_2(const char *what)
      {
        const std::size_t total = in.count(what);
        if (in.is_binary)
          in.rest_of_line();
        return total;
      }

      void
      read_nodes_2(const bool parametric)
      {
        for (std::size_t n = read_total_2("the number of nodes"); n > 0; --n)
          {
            const long id = in.int_value("a node number");
            mesh.nodes.push_back({id, read_position()});
            if (parametric)
              {
                const long dim = in.int_value("an entity's dimension");
                in.int_value("an entity's number");
                skip_reals(dim % 3);
              }
          }
      }

      void
      read_elements_2()
      {
        // A binary file gives type and number of tags once for a run of
        // elements, and an ASCII file for each.
        long type_number = 0, n_tags = 0, left_in_run = 0;
        for (auto n = read_total_2("the number of elements"); n > 0; --n)
          {
            while (in.is_binary && left_in_run == 0)
              {
                type_number = in.int_value("an element type");
                left_in_run = in.size_value("a number of elements");
                n_tags      = in.size_value("a number of tags");
              }
            const long id = in.int_value("an element number");
            if (in.is_binary)
              --left_in_run;
            else
              {
                type_number = in.int_value("an element type");
                n_tags      = in.size_value("a number of tags");
              }
            const ElementType &type = in.element_type(type_number);

            const long group = n_tags > 0 ? in.int_value("a tag") : 0;
            for (long tag = 1; tag < n_tags; ++tag)
              in.int_value("a tag");

            const unsigned int element = read_element(id, type);
            if (group != 0)
              mesh.sets[physical_group(type.dim, group)].elements.push_back(
                element);
          }
      }

      /// Returns the number of blocks. The totals after it are not needed.
      long
      read_totals_4()
      {
        const long n_blocks = in.size_value("a number of blocks");
        for (unsigned int i = 0; i < (in.is_version_4_0 ? 1 : 3); ++i)
          in.size_value("a count");
        return n_blocks;
      }

      /// The entity to which a block belongs. Version 4.0 gives its number
      /// first.
      Key
      read_entity()
      {
        const long first  = in.int_value("an entity"),
                   second = in.int_value("an entity");
        return in.is_version_4_0 ? Key(second, first) : Key(first, second);
      }

      void
      read_nodes_4()
      {
        for (long block = read_totals_4(); block > 0; --block)
          {
            const long dim        = read_entity().first;
            const bool parametric = in.int_value("0 or 1") != 0;

            const auto read_place = [&](RawMesh::Node &node) {
              node.position = read_position();
              skip_reals(parametric ? dim : 0);
            };

            // Version 4.1 lists all numbers of a block before the positions.
            const std::size_t first = mesh.nodes.size();
            for (long n = in.size_value("a number of nodes"); n > 0; --n)
              {
                mesh.nodes.push_back({in.id_value("a node number"), {}});
                if (in.is_version_4_0)
                  read_place(mesh.nodes.back());
              }
            for (std::size_t n = first;
                 !in.is_version_4_0 && n < mesh.nodes.size();
                 ++n)
              read_place(mesh.nodes[n]);
          }
      }

      void
      read_elements_4()
      {
        for (long block = read_totals_4(); block > 0; --block)
          {
            const auto &sets = entities[read_entity()];
            const auto &type = in.element_type(in.int_value("an element type"));
            for (long n = in.size_value("a number of elements"); n > 0; --n)
              {
                const unsigned int element =
                  read_element(in.id_value("an element number"), type);
                mesh.allow_members(sets.size());
                for (const unsigned int set : sets)
                  mesh.sets[set].elements.push_back(element);
              }
          }
      }

      GmshStream in;
      RawMesh   &mesh;
      bool       has_elements = false;

      /// The sets that each group is, and that each entity belongs to.
      std::map<Key, unsigned int>              groups;
      std::map<Key, std::vector<unsigned int>> entities;

      /// See apply_names_without_dimension().
      std::map<long, std::string> names_by_number;

      /// How often $MeshFormat has come, and where each section of the mesh
      /// first began.
      unsigned int                   n_headers = 0;
      std::map<std::string, Scanner> first_sections;

      std::vector<GmshDataSection> data_sections;
    };
  } // namespace

  bool
  is_binary_gmsh(const std::string_view bytes)
  {
    Scanner in(bytes.substr(0, 100), "");
    if (in.peek() != "$MeshFormat")
      return false;
    in.rest_of_line();
    if (in.at_end())
      return false;
    in.word("the version");
    return in.peek() == "1";
  }

  void
  read_gmsh(const std::string_view text, RawMesh &mesh)
  {
    mesh.advice = {
      "Gmsh saves only the elements of physical groups, so give each region a "
      "Physical Surface, or in 3D a Physical Volume, and mesh with 'gmsh -2' "
      "or 'gmsh -3'.",
      "export the volumes too: Gmsh needs a Physical Volume and 'gmsh -3'",
      "In Gmsh, build both sides from the same curves and surfaces, or join "
      "them with 'Coherence;' or BooleanFragments."};
    GmshReader(text, mesh).read();
  }
} // namespace monofsi::readers
