#pragma once

// What each part of the compiled solver holds. `prefix` is `template` in that part, and `extern template` elsewhere.

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are keywords and template arguments
#define PTCFEM_DETAIL_IN_1D_AND_2D(list, prefix) list(prefix, 1) list(prefix, 2)

#define PTCFEM_DETAIL_MESHES(prefix, Dim) prefix Mesh<Dim> detail::make_mesh(detail::RawMesh<Dim>);

// What other parts, and methods with a policy of one's own, share with the stock methods. An extern template saves
// nothing on an inline function, so the members among them are defined outside their classes.
#define PTCFEM_DETAIL_SHARED(prefix, Dim)                                                                  \
  prefix Estimate HierarchicalEstimator::estimate(const Iterate<Dim>&, const Goal&);                       \
  prefix void detail::Certifier<Dim>::certify(const P1Problem<Dim>&, const Goal&, Estimate&);              \
  prefix std::optional<Adapted<Dim>> Remeshing::refine(const Iterate<Dim>&, const Estimate&, const Goal&); \
  prefix detail::Remeshed<Dim> detail::remesh(const Mesh<Dim>&, const Eigen::VectorXd&,                    \
                                              const detail::MetricField<Dim>&, Index, Index);              \
  prefix std::optional<detail::ProblemData<Dim>> detail::fit_to_jumps(const detail::ProblemData<Dim>&, Index);

#define PTCFEM_DETAIL_LINEAR(prefix, Dim)                                                   \
  prefix Result<Dim> detail::solve_problem(const detail::ProblemData<Dim>&, const Options&, \
                                           const detail::DefaultMethod&);                   \
  prefix Result<Dim> detail::solve_problem(const detail::ProblemData<Dim>&, const Options&, \
                                           const detail::IsotropicMethod&);                 \
  prefix Result<Dim> detail::solve_problem(const detail::ProblemData<Dim>&, const Options&, \
                                           const detail::PaperMethod&);                     \
  prefix Result<Dim> detail::solve_problem(const detail::ProblemData<Dim>&, const Options&, \
                                           const detail::NewtonMethod&);

#define PTCFEM_DETAIL_DEGREE(prefix, Dim)                                                         \
  prefix Result<Dim> detail::solve_system(detail::SystemData<Dim>, const Options&, const Digits*, \
                                          detail::LagrangeMethod<Dim>);

#define PTCFEM_DETAIL_BRANCHES(prefix, Dim)                                                                         \
  prefix Stability<Dim> detail::stability_of(const detail::ProblemData<Dim>&, const Solution<Dim>&, int,            \
                                             const StabilityOptions&);                                              \
  prefix Search<Dim> detail::search_problem(const detail::ProblemData<Dim>&, const SearchOptions&,                  \
                                            const detail::NewtonMethod&);                                           \
  prefix std::optional<detail::NodalValues<Dim>> detail::move_walls(const detail::ProblemData<Dim>&, SearchOptions, \
                                                                    const detail::NewtonMethod&);                   \
  prefix Branch<Dim> detail::continue_family(const detail::Family<detail::ProblemData<Dim>>&, const BranchOptions&, \
                                             const detail::NewtonMethod&, const PointOnBranch<Dim>*, int);

#define PTCFEM_DETAIL_DEGREE_BRANCHES(prefix, Dim)                                                                 \
  prefix Stability<Dim> detail::system_stability(const detail::SystemData<Dim>&, const Result<Dim>&, int,          \
                                                 const StabilityOptions&);                                         \
  prefix Search<Dim> detail::search_system(const detail::SystemData<Dim>&, const SearchOptions&, const Digits*,    \
                                           const detail::SystemMethod<Dim>&, const detail::WallMover<Dim>&);       \
  prefix Branch<Dim> detail::continue_system(const detail::Family<detail::SystemData<Dim>>&, const BranchOptions&, \
                                             const Digits*, const detail::SystemMethod<Dim>&,                      \
                                             const PointOnBranch<Dim>*, int);

#define PTCFEM_DETAIL_WRITERS(prefix, Written)                                           \
  prefix void write_csv(const std::filesystem::path&, const Written&, std::string_view); \
  prefix void write_svg(const std::filesystem::path&, const Written&, const PictureOptions&);

#define PTCFEM_DETAIL_FILES(prefix, Dim)                                                       \
  prefix Mesh<Dim> read_mesh(const std::filesystem::path&);                                    \
  prefix void save(const std::filesystem::path&, const Solution<Dim>&, std::string_view);      \
  prefix void save(const std::filesystem::path&, const Fields<Dim>&, std::string_view);        \
  prefix Fields<Dim> load_fields(const std::filesystem::path&);                                \
  prefix Solution<Dim> load(const std::filesystem::path&);                                     \
  prefix void write_svg(const std::filesystem::path&, const Mesh<Dim>&, PictureOptions);       \
  prefix void write_vtu(const std::filesystem::path&, const Solution<Dim>&, std::string_view); \
  prefix void write_vtu(const std::filesystem::path&, const Fields<Dim>&, std::string_view);   \
  PTCFEM_DETAIL_WRITERS(prefix, Solution<Dim>)                                                 \
  PTCFEM_DETAIL_WRITERS(prefix, Fields<Dim>)                                                   \
  PTCFEM_DETAIL_WRITERS(prefix, Branch<Dim>) PTCFEM_DETAIL_WRITERS(prefix, std::vector<Branch<Dim>>)

// These are templates only so that they can stand here.
#define PTCFEM_DETAIL_PLAIN_FUNCTIONS(prefix)                                                        \
  prefix Mesh<2> polygon<>(const std::vector<Point<2>>&, const std::vector<std::vector<Point<2>>>&); \
  prefix Mesh<2> cut_hole<>(const Mesh<2>&, const std::string&, const Circle&);                      \
  prefix int detail::mesh_dimension<>(const std::filesystem::path&);                                 \
  prefix Series graph<>(const Solution<1>&, std::string);                                            \
  prefix void write_csv<>(const std::filesystem::path&, const History&, std::string_view);           \
  prefix void write_svg<>(const std::filesystem::path&, const History&, PictureOptions);             \
  prefix void write_svg<>(const std::filesystem::path&, const Plot&, const PictureOptions&);
// NOLINTEND(bugprone-macro-parentheses)
