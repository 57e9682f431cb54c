#pragma once

#include <monofsi/base/coordinates.h>

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace monofsi
{
  class Constants;
  class Table;

  /// What a formula may hold besides x, y, z, t and the constants.
  struct FormulaOptions
  {
    bool                         allows_free = false;
    std::shared_ptr<const Table> table;

    /// Whether `moved_x`, `moved_y` and `moved_z` name the point to which
    /// `x`, `y` and `z` have been displaced.
    bool allows_moved_point = false;

    /// Whether other names are those of data in the mesh file.
    bool allows_mesh_data = false;
  };

  /// Gives the value at one point of the mesh's data with some name.
  using DataAtPoint = std::function<double(const std::string &)>;

  /// A scalar or vector function of x, y, z and t from the parameter file.
  /// Copies share their state; evaluation is not thread-safe.
  class Formula
  {
  public:
    /// Zero in every component.
    Formula() = default;

    /// As Section::formula() makes it. Messages begin with @p where.
    Formula(std::string_view      text,
            unsigned int          n_components,
            Constants            &constants,
            const FormulaOptions &options,
            const std::string    &where);

    /// Throws an InputError that names the formula's file and line, the point
    /// and the time if the value is not finite. A `free` component gives zero.
    double
    value(const Coordinates &x, double t, unsigned int component = 0) const;

    /// All components; those that the formula lacks are zero.
    Coordinates
    vector(const Coordinates &x, double t) const;

    /// The same for a point that has been displaced from @p x to @p moved.
    Coordinates
    vector(const Coordinates &x, const Coordinates &moved, double t) const;

    /// The same at t = 0, for a formula that may name the mesh's data.
    Coordinates
    vector_from_data(const Coordinates &x, const DataAtPoint &data) const;

    /// The names that must be those of the mesh's data.
    std::vector<std::string>
    data_names() const;

    /// Whether the component is the word `free`.
    bool
    is_free(unsigned int component) const;

    /// Whether it uses the undeformed point or the moved one.
    bool
    depends_on_space() const;

    bool
    depends_on_space(unsigned int component) const;

    bool
    depends_on_moved_point() const;

    bool
    uses_table() const;

    /// Whether it uses `t` or `table`.
    bool
    depends_on_time() const;

    /// Whether every component is the constant zero.
    bool
    is_zero() const;

  private:
    friend class FormulaCalculus;

    struct Data;
    std::shared_ptr<const Data> data;
  };
} // namespace monofsi
