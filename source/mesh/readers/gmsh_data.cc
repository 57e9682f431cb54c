#include <monofsi/base/errors.h>
#include <monofsi/input/text.h>
#include <monofsi/mesh/readers/gmsh_stream.h>

#include <cctype>

namespace monofsi::readers
{
  namespace
  {
    /// The name by which a formula knows each component of some data.
    std::vector<std::string>
    names_of_components(std::string name, const long n_components)
    {
      for (char &c : name)
        if (std::isalnum(static_cast<unsigned char>(c)) == 0)
          c = '_';
      if (name.empty() ||
          std::isdigit(static_cast<unsigned char>(name[0])) != 0)
        name = "_" + name;

      std::vector<std::string> names;
      for (long k = 0; k < n_components; ++k)
        names.push_back(n_components == 1 ? name :
                        n_components <= 3 ? name + "_" + "xyz"[k] :
                                            name + "_" + std::to_string(k + 1));
      return names;
    }

    struct Header
    {
      /// Reads it. This part is text even in a binary file.
      explicit Header(GmshStream &in)
      {
        std::string name;
        for (std::size_t i = 0, n = in.count("a number of names"); i < n; ++i)
          if (const std::string_view line = in.line("a name").rest_of_line();
              i == 0)
            name = unquote(line);
        for (std::size_t n = in.count("a number of times"); n > 0; --n)
          in.real("a time");

        const std::size_t n_integers = in.count("a number of tags");
        in.integer("a time step");
        const long n_components = in.integer("a number of components");
        if (n_components < 1 || n_components > 100)
          in.fail("data have 1 to 100 components.");
        n_entries = in.count("a number of values");
        for (std::size_t i = 3; i < n_integers; ++i)
          in.integer("a tag");
        in.rest_of_line();
        names = names_of_components(name, n_components);
      }

      std::vector<std::string> names;
      std::size_t              n_entries = 0;
    };
  } // namespace

  bool
  read_gmsh_data(GmshStream                &in,
                 const RawMesh::Data::Place place,
                 RawMesh                   &mesh)
  {
    // Data that the case does not name must not keep the mesh from being read.
    std::optional<Header> header;
    try
      {
        GmshStream ahead = in;
        header.emplace(ahead);
      }
    catch (const InputError &)
      {
        return false;
      }

    std::vector<RawMesh::Data *> wanted;
    for (const std::string &name : header->names)
      {
        RawMesh::Data &data = mesh.data[name];
        if (!data.values.empty())
          in.fail("the file has data named " + in_quotes(name) +
                  " twice, as for several times. Keep one of them.");
        data.place = place;
        const bool is_wanted =
          std::count(mesh.wanted_data.begin(), mesh.wanted_data.end(), name) >
          0;
        wanted.push_back(is_wanted ? &data : nullptr);
      }
    if (std::all_of(wanted.begin(), wanted.end(), std::logical_not<>()))
      return false;

    for (std::size_t n = Header(in).n_entries; n > 0; --n)
      {
        const long id = in.int_value("the number of a node or an element");
        for (long n_nodes = place == RawMesh::Data::Place::element_node ?
                              in.int_value("a number of nodes") :
                              1;
             n_nodes > 0;
             --n_nodes)
          for (RawMesh::Data *data : wanted)
            if (const double value = in.double_value("a value");
                data != nullptr)
              data->values.emplace_back(id, value);
      }
    return true;
  }
} // namespace monofsi::readers
