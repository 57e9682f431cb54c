#pragma once

#include <monofsi/input/formula.h>

#include <filesystem>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace monofsi
{
  namespace prm
  {
    struct Declaration;
    struct Node;
    struct Tree;
  } // namespace prm

  /// The values that a number may take.
  struct Range
  {
    double lower          = -std::numeric_limits<double>::infinity();
    double upper          = std::numeric_limits<double>::infinity();
    bool   excludes_lower = false;
    bool   excludes_upper = false;

    static Range
    any();
    static Range
    positive();
    static Range
    non_negative();
    static Range
    between(double lower, double upper); ///< Both ends allowed.

    bool
    contains(double x) const;

    /// Such as "above 0 and at most 1".
    std::string
    description() const;
  };

  /// In place of a default: the user must give the parameter.
  inline constexpr std::nullopt_t required = std::nullopt;

  /// A handle to one subsection of the parameters. Asking it for a parameter
  /// declares that parameter, so name, default, range and help stand once,
  /// where the value is used. Every fault is an InputError with file and line.
  class Section
  {
  public:
    /// Good only to be assigned to.
    Section() = default;

    Section
    subsection(const std::string &name, const std::string &help = "") const;

    /// Every `subsection KIND LABEL`, in the order of first appearance.
    std::vector<Section>
    labelled(const std::string &kind, const std::string &help) const;

    const std::string &
    label() const;

    /// Whether the user wrote this subsection.
    bool
    given() const;

    /// Whether the user set this parameter.
    bool
    given(const std::string &name) const;

    double
    number(const std::string    &name,
           std::optional<double> fallback,
           const Range          &range,
           const std::string    &help) const;

    /// A number that may be left out, or taken back by an empty value.
    std::optional<double>
    optional_number(const std::string &name,
                    const Range       &range,
                    const std::string &help) const;

    unsigned int
    integer(const std::string          &name,
            std::optional<unsigned int> fallback,
            unsigned int                min,
            unsigned int                max,
            const std::string          &help) const;

    bool
    flag(const std::string &name, bool fallback, const std::string &help) const;

    /// The position in @p choices of the user's choice.
    unsigned int
    choice(const std::string                &name,
           const std::optional<std::string> &fallback,
           const std::vector<std::string>   &choices,
           const std::string                &help) const;

    /// A comma-separated list of names. It may be empty only if @p fallback
    /// is the empty string.
    std::vector<std::string>
    names(const std::string                &name,
          const std::optional<std::string> &fallback,
          const std::string                &help) const;

    /// A required point with @p dim coordinates.
    Coordinates
    point(const std::string &name,
          unsigned int       dim,
          const std::string &help) const;

    /// An absolute path, or an empty one if the value is empty.
    std::filesystem::path
    path(const std::string                &name,
         const std::optional<std::string> &fallback,
         const std::string                &help) const;

    /// A lone `0` stands for zero in every component.
    Formula
    formula(const std::string                &name,
            const std::optional<std::string> &fallback,
            unsigned int                      n_components,
            const std::string                &help,
            const FormulaOptions             &options = {}) const;

    /// Reads `Constants`, which every later number and formula may use.
    void
    read_constants() const;

    /// "FILE:LINE: Path/Name" of a parameter, or of this subsection if
    /// @p name is empty or was not given. Messages begin with it.
    std::string
    where(const std::string &name = "") const;

    [[noreturn]] void
    fail(const std::string &name, const std::string &message) const;

    /// Notes that the parameter @p name has no effect, for a @p reason that
    /// follows the word "because". If the user has given it a value of their
    /// own, Parameters::idle_parameters() will tell.
    void
    note_idle(const std::string &name, const std::string &reason) const;

    /// The same where the reason is the value of @p cause in @p other. A
    /// later file that sets the cause is meant to switch earlier settings off,
    /// so that is not told. An empty @p name stands for all in this section.
    void
    note_idle(const std::string &name,
              const std::string &reason,
              const Section     &other,
              const std::string &cause) const;

    /// Whether the parameters are read only to be listed. Required values are
    /// then placeholders, and checks between parameters are to be skipped.
    bool
    describing() const;

    /// While describing(): calls @p read, and lists the parameters that it asks
    /// for under one @p choice, such as "Model = Yeoh".
    void
    describe_choice(const std::string           &choice,
                    const std::function<void()> &read) const;

    /// Gives the reference a sentence on the choice that is being read. A law
    /// or a boundary condition may call this to say what it is.
    void
    describe(const std::string &sentence) const;

  private:
    friend class Parameters;

    Section(std::shared_ptr<prm::Tree> tree, prm::Node &node);

    template <typename Value, typename Parser>
    Value
    get(const prm::Declaration &declaration,
        const Value            &placeholder,
        const Parser           &parse) const;

    std::shared_ptr<prm::Tree> tree;
    prm::Node                 *node = nullptr;
  };

  /// All parameters of a run: files in deal.II's syntax, and overrides.
  class Parameters
  {
  public:
    /// Gives the bytes of a file, or throws an InputError.
    using FileReader =
      std::function<std::string(const std::filesystem::path &)>;

    Parameters();

    /// Parameter files then come from @p reader and not from the disk.
    explicit Parameters(FileReader reader);

    /// Parameters that are read only to be listed; see Section::describing().
    static Parameters
    for_reference();

    /// Later files override earlier ones.
    void
    read_file(const std::filesystem::path &path);

    /// The same from a string, with paths relative to the working directory.
    void
    read_text(const std::string &text, const std::string &origin);

    /// An override such as "Mesh/Levels=4" or "Solid flag/Density=1".
    void
    set(const std::string &assignment);

    Section
    root() const;

    /// Refuses whatever the user wrote and nobody asked for.
    void
    check_all_used() const;

    /// A sentence on each parameter and constant that has no effect.
    std::vector<std::string>
    idle_parameters() const;

    std::vector<std::string>
    constant_names() const;

    /// The value of one of those.
    double
    constant(const std::string &name) const;

    /// What the user wrote, not yet read, but with another value for a
    /// constant.
    Parameters
    with_constant(const std::string &name, double value) const;

    /// A parameter file with every value as used.
    std::string
    as_used() const;

    /// The same, but numbers and constants keep the formulas that gave them.
    std::string
    as_used_with_formulas() const;

    /// A parameter file with only the values that were given and are used, as
    /// they were written. Paths are absolute.
    std::string
    as_given() const;

    /// A parameter file with every parameter's help, range and default.
    std::string
    as_commented_file() const;

    /// The same as Markdown tables.
    std::string
    as_markdown() const;

  private:
    friend class DependentParameter;

    std::shared_ptr<prm::Tree> tree;
  };
} // namespace monofsi
