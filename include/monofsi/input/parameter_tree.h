#pragma once

#include <monofsi/input/constants.h>
#include <monofsi/input/parameters.h>

#include <list>
#include <map>
#include <set>

/// What lies behind Parameters and Section: a tree of subsections that holds
/// both what the user wrote and what the program asked for. deal.II's
/// ParameterHandler must know all names before it reads a file, which rules
/// out labelled subsections, and it forgets where a value came from.
namespace monofsi::prm
{
  /// The first line of the parameters.prm that a run writes.
  inline const std::string record_mark =
    "# Written by monofsi: every parameter as used.";

  /// A parameter file, or one override on the command line.
  struct Source
  {
    std::string           name;
    std::filesystem::path directory; ///< Absolute; its paths start here.
    unsigned int          layer;     ///< Included files share it.

    /// Whether the program wrote it, as the record of a run.
    bool is_record = false;
  };

  struct Place
  {
    const Source *source = nullptr;
    unsigned int  line   = 0; ///< 0 on the command line.

    /// "FILE:LINE"
    std::string
    text() const;
  };

  /// One `set` statement.
  struct Setting
  {
    std::string name;
    std::string value;
    Place       place;
  };

  /// A parameter that the program asked for.
  struct Declaration
  {
    std::string                name;
    std::string                help;
    std::string                values;   ///< What it accepts, in words.
    std::optional<std::string> fallback; ///< None: required. Empty: optional.

    /// The text that gives the same value again.
    std::string as_used = {};

    /// In the reference: the choice to which it belongs, such as "Model =
    /// Yeoh". Empty if it belongs to all.
    std::string choice = {};
  };

  /// How the value of a parameter follows from the constants.
  struct Computation
  {
    enum class Kind
    {
      number,
      integer,
      point,
      formula
    } kind = Kind::formula;

    /// A number has one component, and a point one for each coordinate.
    Formula formula;
    Range   range;
  };

  /// One value of a parameter that brings parameters of its own.
  struct Choice
  {
    std::string name, description;
  };

  /// A subsection. Its maps and sets are indexed by name_key().
  struct Node
  {
    Node       *parent = nullptr;
    std::string title; ///< All that follows the word `subsection`.

    // What the user wrote.
    Place                                       place; ///< No source if absent.
    std::map<std::string, std::vector<Setting>> settings; ///< The last wins.
    std::list<Node>                             children;
    std::map<std::string, Node *>               child_index;

    // What the program asked for.
    bool                     declared = false;
    std::string              kind; ///< The title without the label.
    std::string              label;
    std::string              help;
    std::vector<Declaration> declarations;
    std::vector<Node *>      declared_children;
    std::vector<std::string> labelled_kinds;

    /// By the name as it was declared, each parameter that is more than a plain
    /// number.
    std::map<std::string, Computation> computations;

    /// Values that stand in for those of numbers and formulas as the user wrote
    /// them; see DependentParameter::linearize().
    std::map<std::string, Formula> replacements;

    // In the reference: all choices so far, and the one that is being read.
    std::vector<Choice> choices;
    std::string         present_choice;

    // Writing out a default would change the run if the program has looked at
    // whether the user gave it.
    bool                  absence_matters = false;
    std::set<std::string> absent_parameters;

    /// The last layer that switched a choice here, such as the Model. What
    /// earlier layers set for the former choice is then not a mistake.
    unsigned int layer_of_switch = 0;

    /// Makes the child if it is new.
    Node &
    child(std::string_view title);

    const Setting *
    setting(std::string_view name) const;

    Declaration *
    declaration(std::string_view name);

    /// "Solver/Newton/NAME"
    std::string
    path(std::string_view name = "") const;
  };

  struct Tree
  {
    Node                   root;
    std::list<Source>      sources;
    unsigned int           n_layers = 0;
    Constants              constants;
    bool                   describing = false;
    Parameters::FileReader read_file;

    /// The tree from which this one was copied, and in whose sources its places
    /// lie.
    std::shared_ptr<const Tree> original;

    /// See Section::note_idle().
    std::vector<std::string> idle;
  };

  /// A tree with what the user wrote in the @p original, and nothing asked for.
  std::shared_ptr<Tree>
  unread_copy(const std::shared_ptr<const Tree> &original);

  /// The rest of @p title if it begins with the words of @p kind.
  std::optional<std::string_view>
  label_after(std::string_view kind, std::string_view title);

  /// The file that the user means by @p value, as a path from @p directory.
  /// One that is too long is a BadValue.
  std::filesystem::path
  resolve_path(std::string_view value, const std::filesystem::path &directory);

  /// Without `..` and links among its directories.
  std::filesystem::path
  full_path(const std::filesystem::path &path);

  /// Throws if a plain misspelling stands in @p node or around it. A fault
  /// that shows while the parameters are read is then its likely consequence.
  void
  refuse_typos(const Node &node);

  /// Sentences that may explain why @p name is missing, each after a blank.
  std::string
  hints_for_missing(const Node &node, const std::string &name);
} // namespace monofsi::prm
