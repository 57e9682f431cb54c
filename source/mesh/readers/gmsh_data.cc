#include <monofsi/base/errors.h>
#include <monofsi/input/text.h>
#include <monofsi/input/text_files.h>
#include <monofsi/mesh/readers/data_names.h>
#include <monofsi/mesh/readers/gmsh_stream.h>

#include <fmt/core.h>

namespace monofsi::readers
{
  namespace
  {
    /// A section of data whose header has been read.
    struct DataBlock
    {
      /// Reads the header, which is text even in a binary file.
      explicit DataBlock(GmshDataSection unread)
        : section(std::move(unread))
      {
        GmshStream &in = section.in;
        for (std::size_t i = 0, n = in.count("a number of names"); i < n; ++i)
          if (const std::string_view line = in.line("a name").rest_of_line();
              i == 0)
            label = unquote(line);
        for (std::size_t n = in.count("a number of times"); n > 0; --n)
          in.real("a time");

        const std::size_t n_integers = in.count("a number of tags");
        in.integer("a time step");
        n_components = in.integer("a number of components");
        if (n_components < 1 || n_components > 100)
          in.fail("data have 1 to 100 components.");
        n_entries = in.count("a number of values");
        for (std::size_t i = 3; i < n_integers; ++i)
          in.integer("a tag");
        in.rest_of_line();
      }

      /// Appends the values of each component k to all of @p targets[k].
      void
      read_values(const std::vector<std::vector<RawMesh::Data *>> &targets)
      {
        GmshStream &in = section.in;
        for (std::size_t n = n_entries; n > 0; --n)
          {
            const long id = in.int_value("the number of a node or an element");
            for (long n_nodes =
                   section.place == RawMesh::Data::Place::element_node ?
                     in.int_value("a number of nodes") :
                     1;
                 n_nodes > 0;
                 --n_nodes)
              for (const std::vector<RawMesh::Data *> &component : targets)
                {
                  const double value = in.double_value("a value");
                  for (RawMesh::Data *data : component)
                    data->values.emplace_back(id, value);
                }
          }
        in.expect("$End" + section.name);
      }

      GmshDataSection section;
      std::string     label;
      long            n_components = 0;
      std::size_t     n_entries    = 0;

      /// The position of its DataField. The blocks of several times share one.
      std::size_t field = 0;
    };

    bool
    is_wanted(const RawMesh &mesh, const std::string &name)
    {
      return std::count(mesh.wanted_data.begin(),
                        mesh.wanted_data.end(),
                        name) > 0;
    }

    /// Lists the block's data in the mesh, and reads those that are wanted.
    void
    read_block(DataBlock &block, const DataField &field, RawMesh &mesh)
    {
      std::vector<std::vector<RawMesh::Data *>> targets(field.n_components);
      bool                                      has_targets = false;
      for (long k = 0; k < field.n_components; ++k)
        {
          mesh.data.try_emplace(field.names[k]);
          for (const std::string &name :
               std::set{field.names[k], field.byte_names[k]})
            if (is_wanted(mesh, name))
              {
                RawMesh::Data &data = mesh.data[name];
                if (!data.values.empty())
                  block.section.in.fail(
                    "the file has data named " + in_quotes(name) +
                    " twice, as for several times. Keep one of them.");
                data.place = block.section.place;
                targets[k].push_back(&data);
                has_targets = true;
              }
        }
      if (has_targets)
        block.read_values(targets);
    }

    /// Notes the names that differ from the file's, and warns if the case uses
    /// one of two fields that are spelt alike.
    void
    explain_names(const std::vector<DataField> &fields, RawMesh &mesh)
    {
      const auto is_used = [&](const DataField &field) {
        return std::any_of(field.names.begin(),
                           field.names.end(),
                           [&](const std::string &name) {
                             return is_wanted(mesh, name);
                           });
      };
      for (const DataField &field : fields)
        {
          // The names of components end in an underscore and an axis or number.
          const std::string &first = field.names[0];
          if (first.substr(0,
                           field.n_components > 1 ? first.rfind('_') :
                                                    first.npos) != field.label)
            for (const std::string &name : field.names)
              mesh.data_labels[name] = decode_text(field.label);

          if (field.rival < 0)
            continue;
          if (const DataField &rival = fields[field.rival];
              is_used(field) || is_used(rival))
            mesh.warnings.push_back(fmt::format(
              "{}: formulas would spell the data {} and {} alike. So the first "
              "are {}, and the second are {}.",
              mesh.file.c_str(),
              in_quotes(decode_text(rival.label)),
              in_quotes(decode_text(field.label)),
              join(rival.names, ", "),
              join(field.names, ", ")));
        }
    }
  } // namespace

  void
  read_gmsh_data(const std::vector<GmshDataSection> &sections, RawMesh &mesh)
  {
    // Data that the case does not name must not keep the mesh from being read.
    std::vector<DataBlock> blocks;
    for (const GmshDataSection &section : sections)
      try
        {
          blocks.emplace_back(section);
        }
      catch (const InputError &)
        {
          mesh.note_left_out("data whose header cannot be read",
                             "$" + section.name);
        }

    std::vector<DataField>                              fields;
    std::map<std::pair<std::string, long>, std::size_t> positions;
    for (DataBlock &block : blocks)
      {
        const auto [position, is_new] =
          positions.try_emplace({block.label, block.n_components},
                                fields.size());
        if (is_new)
          fields.push_back({block.label, block.n_components});
        block.field = position->second;
      }

    name_data_fields(fields);
    for (DataBlock &block : blocks)
      read_block(block, fields[block.field], mesh);
    explain_names(fields, mesh);
  }
} // namespace monofsi::readers
