// A section's place in the tree. Its values are in section_values.cc.

#include <monofsi/base/errors.h>
#include <monofsi/input/names.h>
#include <monofsi/input/parameter_tree.h>

#include <fmt/core.h>

#include <algorithm>

namespace monofsi
{
  namespace
  {
    void
    declare(prm::Node         &node,
            const std::string &kind,
            const std::string &label,
            const std::string &help)
    {
      if (!node.declared)
        node.parent->declared_children.push_back(&node);
      node.declared = true;
      node.kind     = kind;
      node.label    = label;
      node.title    = label.empty() ? kind : kind + " " + label;
      if (node.help.empty())
        node.help = help;
    }
  } // namespace

  Section::Section(std::shared_ptr<prm::Tree> tree, prm::Node &node)
    : tree(std::move(tree))
    , node(&node)
  {}

  Section
  Section::subsection(const std::string &name, const std::string &help) const
  {
    prm::Node &child = node->child(name);
    declare(child, name, "", help);
    return {tree, child};
  }

  std::vector<Section>
  Section::labelled(const std::string &kind, const std::string &help) const
  {
    std::vector<std::string> &kinds = node->labelled_kinds;
    if (std::count(kinds.begin(), kinds.end(), kind) == 0)
      kinds.push_back(kind);

    std::vector<Section> sections;
    for (prm::Node &child : node->children)
      if (const auto label = prm::label_after(kind, child.title);
          label && (!child.declared || child.kind == kind))
        {
          const Section section(tree, child);
          if (name_key(*label).empty())
            section.fail(
              "",
              fmt::format("this subsection needs a label of your choice, "
                          "as in 'subsection {} NAME'.",
                          kind));
          declare(child, kind, std::string(*label), help);
          sections.push_back(section);
        }
    return sections;
  }

  const std::string &
  Section::label() const
  {
    return node->label;
  }

  bool
  Section::given() const
  {
    const bool written    = !node->parent || node->place.source;
    node->absence_matters = !written;
    return written;
  }

  bool
  Section::given(const std::string &name) const
  {
    const prm::Setting *setting = node->setting(name);
    if (setting && !setting->value.empty())
      return true;
    node->absent_parameters.insert(name_key(name));
    return false;
  }

  void
  Section::read_constants() const
  {
    const std::string name = "Constants";
    if (node->declaration(name))
      return;

    // Unlike any other parameter, it keeps something of what was overridden.
    // A linearized copy of the parameters has its constants already.
    if (node->setting(name) && tree->constants.names().empty())
      for (const prm::Setting &list : node->settings.at(name_key(name)))
        tree->constants.define(list.value,
                               list.place.text() + ": " + node->path(name));
    tree->constants.evaluate();

    node->declarations.push_back(
      {name,
       "Named numbers that every number and formula may use.",
       "name = value, with commas",
       "",
       tree->constants.as_list()});
  }

  std::string
  Section::where(const std::string &name) const
  {
    // What the user left out belongs in the nearest thing that they wrote.
    const prm::Setting *setting = node->setting(name);
    prm::Place          place   = setting ? setting->place : prm::Place();
    for (const prm::Node *n = node; n && !place.source; n = n->parent)
      place = n->place;
    if (!place.source && !tree->sources.empty())
      place.source = &tree->sources.front();

    const std::string file = place.source ? place.text() : "parameters";
    const std::string path = node->path(name);
    return path.empty() ? file : file + ": " + path;
  }

  void
  Section::fail(const std::string &name, const std::string &message) const
  {
    prm::refuse_typos(*node);
    throw InputError(
      where(name) + ": " + message +
      (node->setting(name) ? "" : prm::hints_for_missing(*node, name)));
  }

  bool
  Section::describing() const
  {
    return tree->describing;
  }

  void
  Section::describe_choice(const std::string           &choice,
                           const std::function<void()> &read) const
  {
    node->choices.push_back({choice, ""});
    node->present_choice = choice;
    read();
    node->present_choice.clear();
  }

  void
  Section::describe(const std::string &sentence) const
  {
    if (!node->present_choice.empty())
      node->choices.back().description = sentence;
  }
} // namespace monofsi
