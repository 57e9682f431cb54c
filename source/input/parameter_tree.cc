#include <monofsi/input/expression.h>
#include <monofsi/input/input_limits.h>
#include <monofsi/input/names.h>
#include <monofsi/input/parameter_tree.h>
#include <monofsi/input/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

namespace monofsi::prm
{
  namespace fs = std::filesystem;

  namespace
  {
    void
    copy_settings(const Node &from, Node &to)
    {
      to.place    = from.place;
      to.settings = from.settings;
      for (const Node &child : from.children)
        if (child.place.source != nullptr)
          copy_settings(child, to.child(child.title));
    }
  } // namespace

  std::string
  Place::text() const
  {
    return line > 0 ? source->name + ":" + std::to_string(line) : source->name;
  }

  Node &
  Node::child(const std::string_view title)
  {
    Node *&found = child_index[name_key(title)];
    if (!found)
      {
        found         = &children.emplace_back();
        found->parent = this;
        found->title  = replace_all(title, "\u00a0", " ");
      }
    return *found;
  }

  const Setting *
  Node::setting(const std::string_view name) const
  {
    const auto found = settings.find(name_key(name));
    return found == settings.end() ? nullptr : &found->second.back();
  }

  Declaration *
  Node::declaration(const std::string_view name)
  {
    for (Declaration &candidate : declarations)
      if (same_name(candidate.name, name) && candidate.choice == present_choice)
        return &candidate;
    return nullptr;
  }

  std::string
  Node::path(const std::string_view name) const
  {
    if (!parent)
      return std::string(name);
    return parent->path(name.empty() ? title : title + "/" + std::string(name));
  }

  std::shared_ptr<Tree>
  unread_copy(const std::shared_ptr<const Tree> &original)
  {
    auto copy       = std::make_shared<Tree>();
    copy->read_file = original->read_file;
    copy->original  = original;
    copy->n_layers  = original->n_layers;
    copy_settings(original->root, copy->root);
    return copy;
  }

  std::optional<std::string_view>
  label_after(const std::string_view kind, std::string_view title)
  {
    for (const std::string_view word : split(kind, " "))
      {
        const std::string_view first =
          title.substr(0, title.find_first_of(" \t"));
        if (!same_name(first, word))
          return std::nullopt;
        title = trim(title.substr(first.size()));
      }
    return title;
  }

  fs::path
  resolve_path(const std::string_view value, const fs::path &directory)
  {
    std::string name(unquote(value));
    if (name.size() > input_limits::path_length)
      throw BadValue(fmt::format("the path has {} bytes; the limit is {}.",
                                 name.size(),
                                 input_limits::path_length));

    // No shell expands the tilde in a file, or in --set "Mesh/File=~/a.msh".
    const char *const home = std::getenv("HOME");
    if (home && name.compare(0, 2, "~/") == 0)
      name.replace(0, 1, home);

    // A backslash separates directories, unless a file is really named so.
    std::error_code ignored;
    if (name.find('\\') != std::string::npos &&
        !fs::exists(directory / name, ignored))
      std::replace(name.begin(), name.end(), '\\', '/');
    return directory / name;
  }

  fs::path
  full_path(const fs::path &path)
  {
    // A link to the file itself stays, as its extension may tell the format.
    std::error_code error;
    fs::path        absolute = fs::absolute(path, error);
    const fs::path  directory =
      fs::weakly_canonical(absolute.parent_path(), error);
    if (error)
      return absolute;
    return (directory / absolute.filename()).lexically_normal();
  }
} // namespace monofsi::prm
