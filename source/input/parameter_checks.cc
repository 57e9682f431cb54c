// What the user wrote and the program did not ask for.

#include <monofsi/base/errors.h>
#include <monofsi/input/names.h>
#include <monofsi/input/parameter_tree.h>
#include <monofsi/input/text.h>

#include <algorithm>

namespace monofsi
{
  namespace
  {
    using namespace prm;
    using Names = std::vector<std::string>;

    Names
    parameter_names(const Node &node)
    {
      Names names;
      names.reserve(node.declarations.size());
      for (const Declaration &declaration : node.declarations)
        names.push_back(declaration.name);
      return names;
    }

    Names
    unlabelled_kinds(const Node &node)
    {
      Names names;
      for (const Node *child : node.declared_children)
        if (child->label.empty())
          names.push_back(child->kind);
      return names;
    }

    bool
    contains(const Names &names, const std::string &name)
    {
      return std::any_of(names.begin(), names.end(), [&](const std::string &n) {
        return same_name(n, name);
      });
    }

    /// In the order in which the user wrote them.
    std::vector<const Setting *>
    unused_settings(const Node &node)
    {
      const Names                  names = parameter_names(node);
      std::vector<const Setting *> unused;
      for (const auto &[key, history] : node.settings)
        if (!contains(names, key))
          unused.push_back(&history.back());
      std::stable_sort(unused.begin(), unused.end(), [](auto *a, auto *b) {
        return std::pair(a->place.source->layer, a->place.line) <
               std::pair(b->place.source->layer, b->place.line);
      });
      return unused;
    }

    /// A subsection under @p node with a parameter or a subsection @p name.
    const Node *
    find_owner(const Node &node, const std::string &name)
    {
      if (contains(parameter_names(node), name) ||
          contains(unlabelled_kinds(node), name))
        return &node;
      for (const Node *child : node.declared_children)
        if (const Node *owner = find_owner(*child, name))
          return owner;
      return nullptr;
    }

    /// For a name that is right but stands in the wrong subsection.
    std::string
    hint_of_place(const Node &node, const std::string &name)
    {
      const Node *root = &node;
      while (root->parent)
        root = root->parent;
      const Node *owner = find_owner(*root, name);
      if (!owner || owner == &node || owner->kind == node.kind)
        return "";
      return owner->parent ? " It exists in " + in_quotes(owner->path()) + "." :
                             " It belongs outside all subsections.";
    }

    [[noreturn]] void
    refuse(const Node &node, const Setting &setting, const std::string &advice)
    {
      throw InputError(setting.place.text() + ": " + node.path(setting.name) +
                       ": there is no such parameter here. " + advice);
    }

    [[noreturn]] void
    refuse(const Node &child, const std::string &advice)
    {
      throw InputError(child.place.text() + ": " + child.path() +
                       ": there is no such subsection here. " + advice);
    }

    std::string
    advice_for_subsection(const Node &child)
    {
      const Node &node  = *child.parent;
      Names       kinds = unlabelled_kinds(node);
      for (const std::string &kind : kinds)
        if (label_after(kind, child.title))
          return "Did you mean " + in_quotes(kind) + "? It takes no label.";

      kinds.insert(kinds.end(),
                   node.labelled_kinds.begin(),
                   node.labelled_kinds.end());
      if (nearest_name(child.title, kinds))
        return suggest(child.title, kinds);

      // The rest may be a label, which would hide the likeness.
      const std::string first(split(child.title, " \t").front());
      return suggest(first, kinds) + hint_of_place(node, child.title);
    }

    void
    refuse_unused(const Node &node)
    {
      const Names names = parameter_names(node);
      for (const Setting *setting : unused_settings(node))
        {
          const bool superseded =
            setting->place.source->layer < node.layer_of_switch &&
            std::none_of(names.begin(), names.end(), [&](const std::string &n) {
              return is_typo(setting->name, n);
            });
          if (!superseded)
            refuse(node,
                   *setting,
                   suggest(setting->name, names) +
                     hint_of_place(node, setting->name));
        }

      for (const Node &child : node.children)
        if (child.declared)
          refuse_unused(child);
        else
          refuse(child, advice_for_subsection(child));
    }
  } // namespace

  void
  prm::refuse_typos(const Node &node)
  {
    for (const Setting *setting : unused_settings(node))
      for (const std::string &name : parameter_names(node))
        if (!node.setting(name) && is_typo(setting->name, name))
          refuse(node, *setting, suggest(setting->name, {name}));

    const Names kinds = unlabelled_kinds(node);
    for (const Node &child : node.children)
      if (!child.declared)
        for (const std::string &kind : kinds)
          if (is_typo(child.title, kind))
            refuse(child, suggest(child.title, {kind}));

    if (node.parent)
      refuse_typos(*node.parent);
  }

  std::string
  prm::hints_for_missing(const Node &node, const std::string &name)
  {
    // A name that nobody has asked for may yet be asked for, so these hints
    // state facts and accuse nothing.
    std::string hints;
    for (const Setting *setting : unused_settings(node))
      if (hints.empty() && nearest_name(setting->name, {name}))
        hints = " " + setting->place.text() + " sets " +
                in_quotes(setting->name) + ", which is not the same.";

    if (node.parent && (!node.place.source || node.place.line == 0))
      {
        Names written;
        for (const Node &other : node.parent->children)
          if (other.place.line > 0 && (other.kind == node.kind ||
                                       (!other.declared && node.label.empty())))
            written.push_back(other.title);
        if (const auto nearest = nearest_name(node.title, written))
          hints += " No file has " + in_quotes("subsection " + node.title) +
                   ", but one has " + in_quotes("subsection " + *nearest) + ".";
      }
    return hints;
  }

  void
  Parameters::check_all_used() const
  {
    refuse_unused(tree->root);
    tree->constants.check_overrides();
  }
} // namespace monofsi
