#pragma once

#include <string>
#include <vector>

namespace monofsi::readers
{
  /// A scalar, a vector or a longer list of values that a mesh file gives at
  /// its nodes or elements.
  struct DataField
  {
    std::string label; ///< The file's name for it, byte for byte.
    long        n_components;

    /// The name by which formulas know each component.
    std::vector<std::string> names = {};

    /// A second name for each component, or an empty one. It has an underscore
    /// for each byte, and not each character, that is no letter or digit.
    /// Parameter files for version 2.0 have these names.
    std::vector<std::string> byte_names = {};

    /// If the field has had to give way to another: that one's position.
    int rival = -1;
  };

  /// Gives the components of all @p fields names that formulas accept, and that
  /// differ from one another.
  ///
  /// Each character that is no letter or digit becomes an underscore. If
  /// formulas reserve the result, or another field has it, then `_2` is
  /// appended, or `_3`, and so on. Labels that need no change are served first.
  void
  name_data_fields(std::vector<DataField> &fields);
} // namespace monofsi::readers
