#pragma once

#include <monofsi/mesh/readers/abaqus/block.h>
#include <monofsi/mesh/readers/raw_mesh.h>

#include <functional>
#include <map>

namespace monofsi::readers
{
  /// An instance of a part, or the model outside all parts. Each has its own
  /// numbers for nodes and elements, and its own names for sets.
  class AbaqusScope
  {
  public:
    /// Each kind has names of its own.
    enum Kind
    {
      nodes,
      elements,
      surfaces
    };

    /// Finds the instance with a name, or gives null.
    using Instances = std::function<const AbaqusScope *(const std::string &)>;

    /// Its sets may be named after any of the @p names, as in `Part-1-1.Set-1`.
    /// Its numbers are raised by @p offset in the mesh.
    AbaqusScope(RawMesh &mesh, std::vector<std::string> names, long offset);

    /// A number of the file as one of the mesh. @p line says where it stood.
    long
    id_of(long number, const Scanner &line) const;

    /// The set's position in the mesh's sets, where it is added if it is new.
    unsigned int
    set_named(Kind kind, const std::string &name);

    /// An *Nset, an *Elset or a *Surface. All nodes and elements must be known.
    void
    read_set(AbaqusBlock     &block,
             const IdMap     &node_index,
             const IdMap     &element_index,
             const Instances &instances);

    /// Empties the sets that a program wrote for its own use.
    void
    drop_helpers();

    /// Where to look for a name or a number that this scope does not have.
    /// Files written by hand leave out the instance when there is only one.
    const AbaqusScope *only_instance = nullptr;

    /// The step from one scope's numbers to those of the next.
    static constexpr long id_range = 1'000'000'000;

  private:
    /// What the lines of one block refer to.
    struct Context
    {
      const IdMap     &node_index, &element_index;
      const Instances &instances;

      /// This scope, or the one that the block's option `instance` names.
      const AbaqusScope &home;
    };

    /// Adds to @p to what a field names: one member, or those of a set.
    void
    add_members(Kind           kind,
                Scanner        field,
                const Context &context,
                RawMesh::Set  &to) const;

    void
    add_range(Kind           kind,
              Scanner        line,
              const Context &context,
              RawMesh::Set  &to) const;

    void
    read_surface(AbaqusBlock &block, const Context &context);

    void
    combine_surfaces(AbaqusBlock   &block,
                     const Context &context,
                     RawMesh::Set  &to) const;

    RawMesh                       &mesh;
    const std::vector<std::string> names;
    const long                     offset;

    /// By name in upper case.
    std::array<std::map<std::string, unsigned int>, 3> positions;
    std::map<std::string, std::string>                 spellings;

    std::vector<unsigned int> internal;
    bool                      has_elset_blocks = false;
  };
} // namespace monofsi::readers
