// What the user wrote and the program read, but what has no effect on the run.

#include <monofsi/input/expression.h>
#include <monofsi/input/parameter_tree.h>
#include <monofsi/input/text.h>

#include <algorithm>

namespace monofsi
{
  namespace
  {
    /// How often each word stands in a value, the overridden ones included.
    void
    count_words(const prm::Node                     &node,
                std::map<std::string, unsigned int> &counts)
    {
      for (const auto &[key, history] : node.settings)
        for (const prm::Setting &setting : history)
          for (std::string_view rest = setting.value; !rest.empty();)
            {
              const std::size_t length = identifier_length(rest);
              const std::string word(rest.substr(0, length));
              rest = trim(rest.substr(std::max<std::size_t>(length, 1)));

              // A definition is no use. A record holds numbers in place of
              // the formulas, so there every constant counts as used.
              const bool is_defined =
                rest.substr(0, 1) == "=" && rest.substr(0, 2) != "==";
              if (length > 0 &&
                  (!is_defined || setting.place.source->is_record))
                ++counts[word];
            }
      for (const prm::Node &child : node.children)
        count_words(child, counts);
    }
  } // namespace

  void
  Section::note_idle(const std::string &name, const std::string &reason) const
  {
    const prm::Declaration *declaration = node->declaration(name);
    if (node->setting(name) && declaration && !declaration->as_used.empty() &&
        declaration->as_used != declaration->fallback)
      {
        // One reason is enough.
        const std::string start =
          where(name) + ": this has no effect, because ";
        if (std::none_of(tree->idle.begin(),
                         tree->idle.end(),
                         [&](const std::string &told) {
                           return told.rfind(start, 0) == 0;
                         }))
          tree->idle.push_back(start + reason);
      }
  }

  void
  Section::note_idle(const std::string &name,
                     const std::string &reason,
                     const Section     &other,
                     const std::string &cause) const
  {
    if (name.empty())
      {
        for (const prm::Declaration &declaration : node->declarations)
          note_idle(declaration.name, reason, other, cause);
        return;
      }
    const prm::Setting *setting = node->setting(name),
                       *later   = other.node->setting(cause);
    if (!setting || !later ||
        later->place.source->layer <= setting->place.source->layer)
      note_idle(name, reason);
  }

  std::vector<std::string>
  Parameters::idle_parameters() const
  {
    std::map<std::string, unsigned int> uses;
    count_words(tree->root, uses);

    std::vector<std::string> sentences = tree->idle;
    for (const std::string &name : tree->constants.unused())
      if (uses.count(name) == 0)
        sentences.push_back(root().where("Constants") + ": " + in_quotes(name) +
                            " has no effect, because nothing uses it.");
    return sentences;
  }
} // namespace monofsi
