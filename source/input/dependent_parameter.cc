#include <monofsi/input/dependent_parameter.h>
#include <monofsi/input/formula_calculus.h>
#include <monofsi/input/names.h>

namespace monofsi
{
  namespace
  {
    /// The subsection under another @p root that has the same path as @p node.
    prm::Node &
    counterpart(const prm::Node &node, prm::Node &root)
    {
      return node.parent == nullptr ?
               root :
               counterpart(*node.parent, root).child(node.title);
    }
  } // namespace

  void
  DependentParameter::collect(const prm::Node                 &node,
                              std::vector<DependentParameter> &found)
  {
    const prm::Node *outermost = &node;
    while (outermost->parent != nullptr && outermost->parent->parent != nullptr)
      outermost = outermost->parent;

    for (const auto &[name, computation] : node.computations)
      {
        DependentParameter &parameter = found.emplace_back();
        parameter.section_kind        = outermost->kind;
        parameter.section_label       = outermost->label;
        parameter.path                = node.path(name);
        parameter.computation         = computation;
        parameter.node                = &node;
        parameter.name                = name;
      }
    for (const prm::Node *child : node.declared_children)
      collect(*child, found);
  }

  std::vector<DependentParameter>
  DependentParameter::list(const Parameters &parameters)
  {
    std::vector<DependentParameter> found;
    collect(parameters.tree->root, found);
    return found;
  }

  Parameters
  DependentParameter::linearize(const Parameters &parameters,
                                const std::vector<DependentParameter> &varied,
                                const std::string                     &constant,
                                const double                           step)
  {
    Parameters copy;
    copy.tree            = prm::unread_copy(parameters.tree);
    copy.tree->constants = parameters.tree->constants;
    for (const DependentParameter &parameter : varied)
      counterpart(*parameter.node, copy.tree->root)
        .replacements[name_key(parameter.name)] =
        FormulaCalculus(parameter.computation.formula)
          .linearized(constant, step);
    return copy;
  }
} // namespace monofsi
