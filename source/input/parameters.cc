// From parameter files and overrides to the tree.

#include <monofsi/base/errors.h>
#include <monofsi/input/expression.h>
#include <monofsi/input/input_limits.h>
#include <monofsi/input/names.h>
#include <monofsi/input/parameter_tree.h>
#include <monofsi/input/text.h>
#include <monofsi/input/text_files.h>

#include <fmt/core.h>

#include <algorithm>

namespace monofsi
{
  namespace
  {
    namespace fs = std::filesystem;
    using namespace prm;

    [[noreturn]] void
    fail(const Place &place, const std::string &message)
    {
      throw InputError(place.text() + ": " + message);
    }

    void
    check_limit(const Place      &place,
                const std::size_t count,
                const std::size_t limit,
                const char       *what)
    {
      if (count > limit)
        fail(place,
             fmt::format(
               "this makes {} {}; the limit is {}.", count, what, limit));
    }

    void
    check_name(const Place &place, const std::string_view name)
    {
      if (name_key(name).empty())
        fail(place, "a name is missing.");
      check_limit(
        place, name.size(), input_limits::name_length, "bytes in a name");
    }

    bool
    is_control(const char c)
    {
      return static_cast<unsigned char>(c) < ' ' && c != '\t' && c != '\f';
    }

    Node &
    enter(Node &parent, const std::string_view title, const Place &place)
    {
      check_name(place, title);
      std::size_t depth = 0;
      for (const Node *node = &parent; node; node = node->parent)
        ++depth;
      check_limit(
        place, depth, input_limits::subsection_depth, "nested subsections");

      Node &node = parent.child(title);
      if (!node.place.source)
        node.place = place;
      return node;
    }

    /// @p assignment is "Name = value".
    void
    assign(Node &node, const std::string_view assignment, const Place &place)
    {
      const std::size_t equals = assignment.find('=');
      if (equals == std::string_view::npos)
        fail(place,
             in_quotes(assignment) + " has no '='. Write 'Name = value'.");

      const std::string_view name = trim(assignment.substr(0, equals));
      check_name(place, name);
      node.settings[name_key(name)].push_back(
        {std::string(name),
         std::string(trim(assignment.substr(equals + 1))),
         place});
    }

    /// Takes a line from @p text, with the lines that continue it and without
    /// comments. Unlike in deal.II, a comment that ends in a backslash does
    /// not swallow the next line.
    std::string
    take_statement(std::string_view &text, Place &place)
    {
      std::string statement;
      for (bool continues = true; continues && !text.empty();)
        {
          ++place.line;
          std::string_view line = text.substr(0, text.find('\n'));
          text.remove_prefix(std::min(line.size() + 1, text.size()));

          std::size_t end = 0;
          while (end < line.size() &&
                 (line[end] != '#' || (end > 0 && line[end - 1] == '\\')))
            ++end;
          line = trim(line.substr(0, end));
          if (std::any_of(line.begin(), line.end(), is_control))
            fail(place, "this is not plain text. Save the file as text.");

          continues = !line.empty() && line.back() == '\\';
          line.remove_suffix(continues ? 1 : 0);
          statement += replace_all(line, "\\#", "#");
        }
      return statement;
    }

    /// Reads one file, with all that it includes, as the tree's next layer.
    class Reader
    {
    public:
      explicit Reader(Tree &tree)
        : tree(tree)
      {
        ++tree.n_layers;
      }

      void
      read(std::string     bytes,
           const fs::path &name,
           const fs::path &directory,
           Node           &top)
      {
        const Source &source =
          tree.sources.emplace_back(Source{name.string(),
                                           full_path(directory / "."),
                                           tree.n_layers,
                                           bytes.rfind(record_mark, 0) == 0});
        n_bytes += bytes.size();
        check_limit({&source},
                    n_bytes,
                    input_limits::parameter_bytes,
                    "bytes of parameters");

        const std::string text = decode_text(std::move(bytes));
        if (const std::string_view start = trim(text).substr(0, 1);
            start == "{" || start == "<")
          fail({&source},
               fmt::format(
                 "this looks like {}, but monofsi reads parameters in "
                 "deal.II's text form, with 'subsection' and 'set'. "
                 "ParameterHandler::print_parameters() writes that with the "
                 "style PRM, and 'monofsi --print-parameters' lists our names.",
                 start == "{" ? "JSON" : "XML"));

        std::string_view   rest = text;
        Node              *node = &top;
        std::vector<Place> openings;
        for (Place cursor{&source}; !rest.empty();)
          {
            const Place       place{&source, cursor.line + 1};
            const std::string statement = take_statement(rest, cursor);
            if (trim(statement).empty())
              continue;

            const auto [keyword, argument] = split_keyword(trim(statement));
            if (keyword == "set")
              assign(*node, argument, place);
            else if (keyword == "include")
              include(argument, directory, *node, place);
            else if (keyword == "subsection")
              {
                node = &enter(*node, argument, place);
                openings.push_back(place);
              }
            else if (keyword != "end" || !argument.empty())
              refuse_statement(statement, keyword, place);
            else if (openings.empty())
              fail(place, "this 'end' closes no subsection. Remove it.");
            else
              {
                node = node->parent;
                openings.pop_back();
              }
          }
        if (!openings.empty())
          fail(openings.back(),
               "the subsection " + in_quotes(node->title) + " has no 'end'.");
      }

      void
      read_file(std::string bytes, const fs::path &path, Node &top)
      {
        open_files.push_back(path);
        read(std::move(bytes), path, path.parent_path(), top);
        open_files.pop_back();
      }

    private:
      static std::pair<std::string, std::string_view>
      split_keyword(const std::string_view statement)
      {
        const std::size_t length = identifier_length(statement);
        return {name_key(statement.substr(0, length)),
                trim(statement.substr(length))};
      }

      [[noreturn]] static void
      refuse_statement(const std::string &statement,
                       const std::string &keyword,
                       const Place       &place)
      {
        const auto nearest =
          nearest_name(keyword, {"set", "subsection", "end", "include"});
        fail(place,
             in_quotes(statement) + " is not understood. " +
               (keyword == "end" ?
                  "Nothing may follow 'end'." :
                nearest ?
                  "Did you mean '" + *nearest + "'?" :
                  "A line is 'set Name = value', 'subsection Name', 'end', "
                  "'include FILE' or a '#' comment."));
      }

      void
      include(const std::string_view name,
              const fs::path        &directory,
              Node                  &node,
              const Place           &place)
      {
        fs::path    path;
        std::string bytes;
        try
          {
            path  = resolve_path(name, directory);
            bytes = tree.read_file(path);
          }
        catch (const std::runtime_error &error)
          {
            fail(place, error.what());
          }

        for (const fs::path &open : open_files)
          if (open.filename() == path.filename() &&
              full_path(open) == full_path(path))
            fail(place,
                 "'" + open.string() +
                   "' includes itself by way of this line. "
                   "Remove an 'include' to break the cycle.");
        check_limit(place,
                    open_files.size(),
                    input_limits::include_depth,
                    "nested includes");
        check_limit(
          place, ++n_included, input_limits::included_files, "included files");

        read_file(std::move(bytes), path, node);
      }

      Tree                 &tree;
      std::vector<fs::path> open_files;
      std::size_t           n_bytes    = 0;
      std::size_t           n_included = 0;
    };
  } // namespace

  Parameters::Parameters()
    : Parameters([](const fs::path &path) {
      return read_bytes(path, "parameter file", input_limits::parameter_bytes);
    })
  {}

  Parameters::Parameters(FileReader reader)
    : tree(std::make_shared<Tree>())
  {
    tree->read_file = std::move(reader);
  }

  Parameters
  Parameters::for_reference()
  {
    Parameters parameters;
    parameters.tree->describing = true;
    return parameters;
  }

  void
  Parameters::read_file(const fs::path &path)
  {
    Reader(*tree).read_file(tree->read_file(path), path, tree->root);
  }

  void
  Parameters::read_text(const std::string &text, const std::string &origin)
  {
    Reader(*tree).read(text, origin, "", tree->root);
  }

  void
  Parameters::set(const std::string &assignment)
  {
    const Place place{&tree->sources.emplace_back(
      Source{"--set", full_path("."), ++tree->n_layers})};

    std::string text = decode_text(assignment);
    std::replace_if(text.begin(), text.end(), is_control, ' ');
    std::string_view rest = text;
    if (rest.find('=') == std::string_view::npos)
      fail(place,
           in_quotes(rest) + " has no '='. Write it like \"Mesh/Levels=4\".");
    check_name(place, rest.substr(0, rest.find('=')));

    Node *node = &tree->root;
    while (rest.find('/') < rest.find('='))
      {
        // A slash may also be part of a label that the files have brought in.
        std::size_t end = rest.find('/');
        for (std::size_t i = end; i < rest.find('='); i = rest.find('/', i + 1))
          if (node->child_index.count(name_key(rest.substr(0, i))) > 0)
            end = i;
        node = &enter(*node, trim(rest.substr(0, end)), place);
        rest.remove_prefix(end + 1);
      }
    assign(*node, rest, place);
  }

  std::vector<std::string>
  Parameters::constant_names() const
  {
    return tree->constants.names();
  }

  double
  Parameters::constant(const std::string &name) const
  {
    return tree->constants.value(name);
  }

  Parameters
  Parameters::with_constant(const std::string &name, const double value) const
  {
    Parameters copy;
    copy.tree = unread_copy(tree);
    copy.set("Constants=" + name + "=" + exact_text(value));
    return copy;
  }

  Section
  Parameters::root() const
  {
    return {tree, tree->root};
  }
} // namespace monofsi
