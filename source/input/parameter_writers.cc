// From the tree back to text: the record of a run, and the reference.

#include <monofsi/input/names.h>
#include <monofsi/input/parameter_tree.h>
#include <monofsi/input/text.h>

#include <fmt/core.h>

#include <algorithm>

namespace monofsi
{
  namespace
  {
    using namespace prm;

    /// A line that the reader takes back letter for letter.
    std::string
    statement(const std::string &indent, const std::string &text)
    {
      // A last backslash is kept by continuing the line into an empty one.
      const std::string_view line = trim(text);
      return indent + replace_all(line, "#", "\\#") +
             (line.back() == '\\' ? "\\\n\n" : "\n");
    }

    std::string
    comment(const std::string &indent, const std::string &text)
    {
      std::string lines, line;
      for (const std::string_view word : split(text, " \n"))
        {
          if (!line.empty() && indent.size() + line.size() + word.size() > 77)
            {
              lines.append(indent).append("#").append(line).append("\n");
              line.clear();
            }
          if (!word.empty())
            line.append(" ").append(word);
        }
      return line.empty() ? lines : lines + indent + "#" + line + "\n";
    }

    /// The user's own text for a parameter that is one number or several.
    std::string
    as_formula(const Node        &node,
               const Declaration &d,
               const Constants   &constants)
    {
      if (node.parent == nullptr && d.name == "Constants")
        return constants.as_list(true);
      const Setting *setting = node.setting(d.name);
      const bool     is_numbers =
        d.as_used.find_first_not_of("0123456789+-.e, ") == std::string::npos;
      return setting != nullptr && is_numbers && !setting->value.empty() ?
               setting->value :
               d.as_used;
    }

    /// With @p constants, numbers keep their formulas.
    void
    write_used(const Node        &node,
               const Constants   *constants,
               const std::string &indent,
               std::string       &out)
    {
      std::size_t                      width = 0;
      std::vector<const Declaration *> shown;
      for (const Declaration &d : node.declarations)
        if (!d.as_used.empty() &&
            node.absent_parameters.count(name_key(d.name)) == 0)
          {
            shown.push_back(&d);
            width = std::max(width, d.name.size());
          }
      for (const Declaration *d : shown)
        out +=
          statement(indent,
                    fmt::format("set {:<{}} = {}",
                                d->name,
                                width,
                                constants ? as_formula(node, *d, *constants) :
                                            d->as_used));

      for (const Node *child : node.declared_children)
        if (!child->absence_matters)
          {
            out += node.parent || out.empty() ? "" : "\n";
            out += statement(indent, "subsection " + child->title);
            write_used(*child, constants, indent + "  ", out);
            out += statement(indent, "end");
          }
    }

    void
    write_given(const Node        &node,
                const Constants   &constants,
                const std::string &indent,
                std::string       &out)
    {
      for (const Declaration &d : node.declarations)
        if (const Setting *setting = node.setting(d.name);
            setting != nullptr && !setting->value.empty())
          out += statement(indent,
                           "set " + d.name + " = " +
                             (d.values == "path" ? d.as_used :
                              node.parent        ? setting->value :
                                            as_formula(node, d, constants)));

      for (const Node *child : node.declared_children)
        if (child->place.source != nullptr)
          {
            out += (node.parent ? "" : "\n") +
                   statement(indent, "subsection " + child->title);
            write_given(*child, constants, indent + "  ", out);
            out += statement(indent, "end");
          }
    }

    void
    write_commented(const Node        &node,
                    const std::string &indent,
                    std::string       &out)
    {
      bool       is_first  = true;
      const auto set_apart = [&] {
        out += is_first ? "" : "\n";
        is_first = false;
      };

      const auto write_parameters = [&](const std::string &choice) {
        for (const Declaration &d : node.declarations)
          if (d.choice == choice)
            {
              set_apart();
              out += comment(indent, d.help);
              out += comment(indent,
                             (!d.fallback         ? "Required: " :
                              d.fallback->empty() ? "Optional: " :
                                                    "Values: ") +
                               d.values);

              // Only one choice can hold, so their lines are all comments.
              out +=
                d.as_used.empty() || !choice.empty() ?
                  indent +
                    std::string(trim("# set " + d.name + " = " + d.as_used)) +
                    "\n" :
                  statement(indent, "set " + d.name + " = " + d.as_used);
            }
      };
      write_parameters("");
      for (const Choice &choice : node.choices)
        {
          set_apart();
          out +=
            comment(indent,
                    "---- With '" + choice.name + "'. " + choice.description);
          write_parameters(choice.name);
        }

      for (const Node *child : node.declared_children)
        {
          set_apart();
          out += comment(indent, child->help);
          out += statement(indent, "subsection " + child->title);
          write_commented(*child, indent + "  ", out);
          out += statement(indent, "end");
        }
    }

    std::string
    default_in_words(const Node &node, const Declaration &d)
    {
      if (!d.fallback)
        return "required";
      if (d.fallback->empty())
        return "none";
      return *d.fallback == node.label ? "the label" : "`" + *d.fallback + "`";
    }

    /// The parameters of one choice, or with an empty @p choice those of all.
    std::string
    markdown_table(const Node &node, const std::string &choice)
    {
      const auto cell = [](const std::string &text) {
        return " " + replace_all(replace_all(text, "|", "\\|"), "\n", " ") +
               " |";
      };
      std::string rows;
      for (const Declaration &d : node.declarations)
        if (d.choice == choice)
          rows += "|" + cell("`" + d.name + "`") +
                  cell(default_in_words(node, d)) + cell(d.values) +
                  cell(d.help) + "\n";
      if (rows.empty())
        return rows;
      return "| Name | Default | Values | Meaning |\n| --- | --- | --- | --- "
             "|\n" +
             rows + "\n";
    }

    void
    write_markdown(const Node &node, std::string &out)
    {
      const auto paragraph = [](const std::string &text) {
        return text.empty() ? text : text + "\n\n";
      };
      const std::string body = paragraph(node.help) + markdown_table(node, "");
      if (node.parent && !body.empty())
        out += "## " + node.path() + "\n\n";
      out += body;

      for (const Choice &choice : node.choices)
        {
          const std::string table = markdown_table(node, choice.name);
          out +=
            "### " + choice.name + "\n\n" + paragraph(choice.description) +
            (table.empty() ? "It has no parameters of its own.\n\n" : table);
        }
      for (const Node *child : node.declared_children)
        write_markdown(*child, out);
    }
  } // namespace

  std::string
  Parameters::as_used() const
  {
    std::string out;
    write_used(tree->root, nullptr, "", out);
    return out;
  }

  std::string
  Parameters::as_used_with_formulas() const
  {
    std::string out;
    write_used(tree->root, &tree->constants, "", out);
    return out;
  }

  std::string
  Parameters::as_given() const
  {
    std::string out;
    write_given(tree->root, tree->constants, "", out);
    return out;
  }

  std::string
  Parameters::as_commented_file() const
  {
    std::string out;
    write_commented(tree->root, "", out);
    return out;
  }

  std::string
  Parameters::as_markdown() const
  {
    std::string out;
    write_markdown(tree->root, out);
    return out.empty() ? out : std::string(trim(out)) + "\n";
  }
} // namespace monofsi
